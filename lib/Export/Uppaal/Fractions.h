// UPPAAL's symbolic engine has no reals, so each becomes a pair of integers.
#pragma once

#include "Model/Ir.h"

namespace reknit::exporting::uppaal {

struct Fractions {
  std::vector<ExprId> numerators;
  /// It is positive.
  ExprId denominator;
};

/// Throws a Fault, at `loc` unless it knows better, for a number that has no such form.
Fractions overCommonDenominator(Ir &ir, llvm::ArrayRef<ExprId> numbers, Loc loc);

} // namespace reknit::exporting::uppaal
