// Naive readings of what the reference says of edits, concurrent rules and coordinators.
#pragma once

#include "RandomNet.h"

namespace reknit::test {

Structure edited(Structure structure, const std::vector<Edit> &edits);

/// The target's settings, where the source has others. `all` has every key of the net.
Structure differences(const RandomNet &net, const Structure &all, int subsystem, int source,
                      int target);

/// Each has its minor rules first.
std::vector<std::vector<int>> maximalSets(const RandomNet &net, const Structure &all,
                                          const std::vector<int> &enabled);
std::set<int> forbiddenBy(const RandomNet &net, const Structure &all,
                          const std::vector<int> &rules);

std::vector<Combination> bestCombinations(const RandomNet &net, Combination current,
                                          const std::set<int> &pending);

} // namespace reknit::test
