// Compiles a Machine to an ISO place/transition net.
#pragma once

#include "Export/Common/Survey.h"

namespace reknit {

/// Throws a Fault at a construct that no plain net has, and warns of properties and rewards.
std::string exportPnml(const Machine &machine, Surveyor survey, Diagnostics &diagnostics);

} // namespace reknit
