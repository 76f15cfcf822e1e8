// What only a search can tell an exporter.
#pragma once

#include "Machine/Machine.h"

namespace reknit {

struct Survey {
  /// The least and the greatest value of each slot that was asked for.
  std::vector<Window> ranges;
  /// If that was asked for: no state leaves a scheduler a choice.
  bool isChain = false;
};

/// It throws a Fault if the search for a range does not end.
using Surveyor =
    llvm::function_ref<Survey(const Machine &, llvm::ArrayRef<SlotId> slots, bool asksForChain)>;

} // namespace reknit
