// The result of a property, and arithmetic on results that are known only within bounds.
#pragma once

#include "Markov/Analysis.h"

namespace reknit {

/// A Boolean, a number or infinity.
struct Value {
  /// Of a number that floating point gave.
  struct Interval {
    Rational low;
    Rational high;
  };

  /// Throws Undecided if the bounds leave open whether it is infinite.
  static Value within(Type type, const markov::Bounds &bounds);

  bool isTrue() const { return number != 0; }
  const Rational &low() const { return interval ? interval->low : number; }
  const Rational &high() const { return interval ? interval->high : number; }
  std::string text() const;

  Type type = Type::Int;
  /// With an interval, the shortest decimal in it.
  Rational number;
  bool isInfinite = false;
  std::optional<Interval> interval;
};

/// These throw Undecided where the answer depends on the place within an interval.
Value apply(const Expr &expr, const Value &left, const Value &right);
bool matches(const Value &value, const Value &expected, const std::optional<Rational> &tolerance);

} // namespace reknit
