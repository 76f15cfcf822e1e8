// The targets have no exact reals, so each becomes a pair of integers.
#pragma once

#include "Machine/Machine.h"

namespace reknit::exporting {

struct Fractions {
  std::vector<ExprId> numerators;
  /// It is positive.
  ExprId denominator;
};

/// Throws a Fault, at `loc` unless it knows better, for a number that has no such form.
Fractions overCommonDenominator(Ir &ir, llvm::ArrayRef<ExprId> numbers, Loc loc);

/// A comparison, `floor` or `ceil` of reals in integers alone, or none if it is something else.
ExprId inIntegers(Ir &ir, ExprId id, Loc loc);

/// Throws a Fault at a product that the declared ranges let grow beyond 32 bits.
void checkWidth(const Machine &machine, ExprId id, Loc loc);

} // namespace reknit::exporting
