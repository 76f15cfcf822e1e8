#include "Driver/Value.h"

namespace reknit {
namespace {

using markov::Undecided;

Rational shortestDecimalIn(const Rational &low, const Rational &high) {
  if (low <= 0 && high >= 0)
    return 0;
  Rational middle = (low + high) / 2;
  Rational unit = 1;
  while (unit < abs(middle))
    unit *= 10;
  for (;; unit /= 10)
    if (Rational rounded = floorOf(middle / unit + Rational(1, 2)) * unit;
        rounded >= low && rounded <= high)
      return rounded;
}

} // namespace

Value Value::within(Type type, const markov::Bounds &bounds) {
  if (!bounds.low)
    return {type, 0, true};
  if (!bounds.high)
    throw Undecided(
        fmt::format("it is at least {}, and no upper bound was found", roundedDown(*bounds.low)));
  if (*bounds.low == *bounds.high)
    return {type, *bounds.low};
  // The last digits within the bounds are noise, so the bounds give way to a shorter number.
  Rational noise = abs(*bounds.low) / 2'000'000'000'000;
  Rational number = shortestDecimalIn(*bounds.low - noise, *bounds.high + noise);
  return {type, number, false, {{std::min(*bounds.low, number), std::max(*bounds.high, number)}}};
}

std::string Value::text() const {
  if (isInfinite)
    return "inf";
  if (type == Type::Bool)
    return isTrue() ? "true" : "false";
  std::string decimal = fmt::format("{}", nearestDouble(number));
  bool isShort = number.get_den() != 1 && parseDecimal(decimal.substr(number < 0)) == abs(number);
  return interval || isShort ? decimal : number.get_str();
}

/// Infinity can be compared, and added to; other arithmetic on it has no value.
Value apply(const Expr &expr, const Value &left, const Value &right) {
  if (left.isInfinite || right.isInfinite) {
    if (expr.type == Type::Bool)
      return {Type::Bool,
              applyExactly(expr.op, int(left.isInfinite), int(right.isInfinite), expr.loc)};
    if (expr.op == Op::Min)
      return left.isInfinite ? right : left;
    if (expr.op == Op::Max || expr.op == Op::Add)
      return {expr.type, 0, true};
    throw Fault(Code::OutOfRange, expr.loc,
                fmt::format("`{}` is applied to a value that is `inf`", spelling(expr.op)));
  }
  if (!left.interval && !right.interval)
    return {expr.type, applyExactly(expr.op, left.number, right.number, expr.loc)};

  auto holdsZero = [](const Value &value) { return value.low() <= 0 && value.high() >= 0; };
  auto undecided = [&] {
    return Undecided(fmt::format("the bounds are too wide to decide `{}`", spelling(expr.op)));
  };
  bool overlap = left.low() <= right.high() && right.low() <= left.high();
  if (((expr.op == Op::Equal || expr.op == Op::NotEqual) && overlap) ||
      (expr.op == Op::Divide && right.interval && holdsZero(right)) ||
      (expr.op == Op::Pow && (right.interval || holdsZero(left))))
    throw undecided();
  // The other operators are monotone in each operand, so their extremes lie at the corners.
  std::vector<Rational> corners;
  for (const Rational *one : {&left.low(), &left.high()})
    for (const Rational *other : {&right.low(), &right.high()})
      corners.push_back(applyExactly(expr.op, *one, *other, expr.loc));
  if (expr.op == Op::Abs && holdsZero(left))
    corners.emplace_back(0);
  auto [low, high] = std::ranges::minmax(corners);
  if (expr.type != Type::Real && low != high)
    throw undecided();
  return Value::within(expr.type, {low, high});
}

bool matches(const Value &value, const Value &expected, const std::optional<Rational> &tolerance) {
  if (value.isInfinite || expected.isInfinite)
    return value.isInfinite == expected.isInfinite;
  Rational allowed = tolerance.value_or(
      value.type == Type::Real ? Rational(abs(expected.number) / 1'000'000) : Rational(0));
  Rational least = expected.number - allowed;
  Rational most = expected.number + allowed;
  if (value.high() < least || value.low() > most)
    return false;
  if (value.low() >= least && value.high() <= most)
    return true;
  throw Undecided("the bounds are too wide to tell whether it is as expected");
}

} // namespace reknit
