// The limits that every reader keeps to.
#pragma once

#include "Support/Budget.h"
#include "Support/Diagnostic.h"

namespace reknit {

constexpr int64_t maxElements = 10'000'000;

[[noreturn]] inline void refuseElements(Loc loc) {
  throw Fault(Code::InputLimit, loc, "this takes the model past the limit of 10 million elements");
}

/// Throws LimitReached if the time or the memory is used up.
inline void checkBudget(const Budget &budget) {
  budget.poll();
  budget.claim(1 << 20);
}

/// Counts elements before they are made, and looks at the budget now and then, if there is one.
inline void spendElements(int64_t &spent, int64_t elements, Loc loc, const Budget *budget) {
  if (elements > maxElements - spent)
    refuseElements(loc);
  if (budget && (spent + elements) / 4096 != spent / 4096)
    checkBudget(*budget);
  spent += elements;
}

/// Each suggestion takes a look at all names, so a flood of errors goes without.
inline bool wantsSuggestions(const Diagnostics &diagnostics) { return diagnostics.errors() <= 200; }

} // namespace reknit
