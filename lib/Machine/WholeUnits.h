// When a run in whole units of time says as much as one over the reals.
//
// If no guard or invariant is strict or compares two clocks, and no move depends on a window being
// missed, every run can be rounded to one in whole units that takes the same edges (Henzinger,
// Manna and Pnueli). The functions here tell the first, and which questions rounding keeps.
#pragma once

#include "Machine/Machine.h"

namespace reknit {

/// A constraint of the model, or of `question`, that whole units get wrong.
std::optional<Note> findOpenConstraint(const Machine &machine, ExprId question);

/// Whether the answer can change if a run ends early.
bool dependsOnEnds(const Ir &ir, ExprId question);

/// Whether rounding the runs keeps the answer.
bool survivesRounding(const Machine &machine, ExprId question);

} // namespace reknit
