// Brings tests of clocks into the forms that UPPAAL takes.
#pragma once

#include "Model/Ir.h"

namespace reknit::exporting::uppaal {

/// Only `&&` and `||` then stand above a clock test, whose sides are clocks and whose bound is
/// finite.
ExprId withPlainClockTests(Ir &ir, ExprId id);

/// Conjunctions, of which one holds exactly where `guard` does. Throws a Fault if they are too
/// many.
std::vector<ExprId> casesOf(Ir &ir, ExprId guard, Loc loc);

} // namespace reknit::exporting::uppaal
