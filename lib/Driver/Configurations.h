// Checks each configuration as a system of its own, with the rules off.
#pragma once

#include "Driver/Check.h"

namespace reknit {

/// Each run has the constant `configuration`. `model` is that of `machine`, or null if it has none.
/// These drop from `machine` what belongs to the whole system.

/// Every reachable structure, from the states in which it is entered.
std::vector<Run> checkEachConfiguration(const std::shared_ptr<Machine> &machine, const Model *model,
                                        const Budget &budget, const CheckOptions &options);
/// Every declared configuration, from its initial marking.
std::vector<Run> checkByLayers(const std::shared_ptr<Machine> &machine, const Model &model,
                               const Budget &budget, const CheckOptions &options);

} // namespace reknit
