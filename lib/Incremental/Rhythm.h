// When an event can happen: the timed abstraction of all that lies upstream of it.
#pragma once

#include "Machine/StateGraph.h"

namespace reknit::incremental {

struct Rhythm {
  /// The time from the start to its first occurrence, from that to the second, and so on. A window
  /// without an end also allows that it never comes.
  std::vector<Window> gaps;
  /// Otherwise there are no more occurrences than gaps.
  bool repeatsLast = false;
};

/// Of the edges whose labels are in `event`. All delays are 0 or 1.
Rhythm rhythmOf(const StateGraph &graph, const llvm::BitVector &event);

} // namespace reknit::incremental
