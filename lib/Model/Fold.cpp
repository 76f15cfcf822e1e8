// Gives a new node its type, and folds what is constant in it.

#include "Model/Ir.h"

#include "llvm/ADT/DenseSet.h"

namespace reknit {
namespace {

/// Keeps exact arithmetic from taking all memory.
constexpr size_t maxBits = 1 << 20;

size_t bitsOf(const Rational &value) {
  return mpz_sizeinbase(value.get_num_mpz_t(), 2) + mpz_sizeinbase(value.get_den_mpz_t(), 2);
}

[[noreturn]] void tooLarge(Loc loc) {
  throw Fault(Code::Overflow, loc, "the result is too large to compute");
}

Rational divisor(const Rational &value, Loc loc) {
  if (value == 0)
    throw Fault(Code::DivisionByZero, loc, "division by zero");
  return value;
}

Rational power(const Rational &base, const Rational &exponent, Loc loc) {
  if (exponent.get_den() != 1)
    throw Fault(Code::OutOfRange, loc,
                fmt::format("the exponent {} is not whole, so the power has no exact value",
                            exponent.get_str()));
  if (exponent < 0)
    return 1 / divisor(power(base, -exponent, loc), loc);
  if (base == 0 || abs(base) == 1)
    return exponent == 0 ? 1 : mpz_odd_p(exponent.get_num_mpz_t()) ? base : Rational(base * base);
  if (exponent * bitsOf(base) > maxBits)
    tooLarge(loc);
  Rational result;
  mpz_pow_ui(result.get_num_mpz_t(), base.get_num_mpz_t(), exponent.get_num().get_ui());
  mpz_pow_ui(result.get_den_mpz_t(), base.get_den_mpz_t(), exponent.get_num().get_ui());
  return result;
}

Rational shiftFactor(const Rational &count, Loc loc) {
  if (count < 0 || count > 63)
    throw Fault(Code::OutOfRange, loc,
                fmt::format("a shift by {} is outside 0..63", count.get_str()));
  return power(2, count, loc);
}

Op opposite(Op comparison) {
  switch (comparison) {
  case Op::Equal:
    return Op::NotEqual;
  case Op::NotEqual:
    return Op::Equal;
  case Op::Less:
    return Op::GreaterEqual;
  case Op::LessEqual:
    return Op::Greater;
  case Op::Greater:
    return Op::LessEqual;
  default:
    return Op::Less;
  }
}

bool isComparison(Op op) { return op >= Op::Equal && op <= Op::GreaterEqual; }

} // namespace

Rational applyExactly(Op op, const Rational &left, const Rational &right, Loc loc) {
  if (bitsOf(left) + bitsOf(right) > 2 * maxBits)
    tooLarge(loc);
  switch (op) {
  case Op::Add:
    return left + right;
  case Op::Multiply:
    return left * right;
  case Op::Min:
    return std::min(left, right);
  case Op::Max:
    return std::max(left, right);
  case Op::Not:
    return left == 0;
  case Op::Negate:
    return -left;
  case Op::Abs:
    return abs(left);
  case Op::Floor:
    return floorOf(left);
  case Op::Ceil:
    return ceilingOf(left);
  case Op::Equal:
    return left == right;
  case Op::NotEqual:
    return left != right;
  case Op::Less:
    return left < right;
  case Op::LessEqual:
    return left <= right;
  case Op::Greater:
    return left > right;
  case Op::GreaterEqual:
    return left >= right;
  case Op::BitAnd:
    return {left.get_num() & right.get_num()};
  case Op::BitOr:
    return {left.get_num() | right.get_num()};
  case Op::BitXor:
    return {left.get_num() ^ right.get_num()};
  case Op::ShiftLeft:
    return left * shiftFactor(right, loc);
  case Op::ShiftRight:
    return floorOf(left / shiftFactor(right, loc));
  case Op::Divide:
    return left / divisor(right, loc);
  case Op::Div:
    return floorOf(left / divisor(right, loc));
  case Op::Mod:
    return left - right * floorOf(left / divisor(right, loc));
  case Op::Pow:
    return power(left, right, loc);
  default:
    llvm_unreachable("not an arithmetic operator");
  }
}

Type Ir::typeOf(const Expr &expr) const {
  auto widest = [&](size_t first, Type least) {
    for (ExprId operand : llvm::drop_begin(expr.operands, first))
      least = std::max(least, (*this)[operand].type);
    return least;
  };
  switch (expr.op) {
  case Op::And:
  case Op::Or:
  case Op::Not:
  case Op::ExistsNext:
  case Op::ExistsUntil:
  case Op::AllUntil:
  case Op::Threshold:
  case Op::ClockTest:
    return Type::Bool;
  case Op::Floor:
  case Op::Ceil:
  case Op::Count:
  case Op::MinTime:
  case Op::MaxTime:
    return Type::Int;
  case Op::Divide:
  case Op::ChanceOfNext:
  case Op::ChanceOfUntil:
  case Op::ChanceOfNever:
  case Op::RewardUntil:
  case Op::PeakWithin:
  case Op::RewardWithin:
    return Type::Real;
  case Op::Filter:
    return Fold(expr.value) == Fold::Average ? Type::Real : (*this)[expr.operands[0]].type;
  case Op::Old:
  case Op::BitAnd:
  case Op::BitOr:
  case Op::BitXor:
    return widest(0, Type::Bool);
  case Op::If:
  case Op::Select:
    return widest(1, Type::Bool);
  case Op::Call: {
    LocalId result = functions[FunctionId(expr.value)].result;
    return result ? locals[result].type : Type::Int;
  }
  default:
    return isComparison(expr.op) ? Type::Bool : widest(0, Type::Int);
  }
}

/// Returns the node that `expr` comes to, or none after at most tidying its operands.
ExprId Ir::simplify(Expr &expr) {
  switch (expr.op) {
  case Op::And:
  case Op::Or:
    return simplifyJunction(expr);
  case Op::Add:
  case Op::Multiply:
  case Op::Min:
  case Op::Max:
    return simplifyAssociative(expr);
  case Op::If:
  case Op::Select:
    return simplifyChoice(expr);
  case Op::Old:
    return (*this)[expr.operands[0]].has(ReadsState) ? ExprId() : expr.operands[0];
  case Op::Negate:
    if (const Expr &operand = (*this)[expr.operands[0]];
        operand.op == Op::Negate && (*this)[operand.operands[0]].type == expr.type)
      return operand.operands[0];
    return fold(expr);
  case Op::Not: {
    const Expr &operand = (*this)[expr.operands[0]];
    if (operand.op == Op::Not)
      return operand.operands[0];
    if (operand.op == Op::ClockTest)
      return clockTest(operand.operands[1], operand.operands[0],
                       make(Op::Negate, {operand.operands[2]}, operand.loc), !operand.value,
                       operand.loc);
    if (isComparison(operand.op))
      return make(opposite(operand.op), operand.operands, operand.loc);
    return fold(expr);
  }
  default:
    if (isComparison(expr.op) && expr.operands[0] == expr.operands[1] &&
        !(*this)[expr.operands[0]].has(~(ReadsState | ReadsLocal)))
      return boolean(expr.op == Op::Equal || expr.op == Op::LessEqual ||
                     expr.op == Op::GreaterEqual);
    return expr.op < Op::If ? fold(expr) : ExprId();
  }
}

ExprId Ir::fold(const Expr &expr) {
  if (!llvm::all_of(expr.operands, [&](ExprId id) { return isConstant(id); }))
    return {};
  try {
    Rational result =
        applyExactly(expr.op, number(expr.operands.front()), number(expr.operands.back()), {});
    if (expr.type == Type::Real)
      return real(result);
    std::optional<int64_t> whole = toInteger(result);
    return whole ? leaf(Op::Integer, expr.type, *whole) : ExprId();
  } catch (const Fault &) {
    return {};
  }
}

ExprId Ir::simplifyJunction(Expr &expr) {
  bool decisive = expr.op == Op::Or;
  llvm::SmallVector<ExprId, 2> kept;
  llvm::SmallDenseSet<uint32_t, 8> seen;
  bool isQuiet = true;
  for (const ExprId &operand : expr.operands) {
    const Expr &node = (*this)[operand];
    for (ExprId id : node.op == expr.op ? llvm::ArrayRef<ExprId>(node.operands)
                                        : llvm::ArrayRef<ExprId>(operand)) {
      if (is(id, !decisive) || (isQuiet && !seen.insert(id.index).second))
        continue;
      if (is(id, decisive) && isQuiet)
        return boolean(decisive);
      isQuiet &= !(*this)[id].has(HasEffect);
      kept.push_back(id);
    }
  }
  if (kept.size() <= 1)
    return kept.empty() ? boolean(!decisive) : kept[0];
  expr.operands = std::move(kept);
  return {};
}

ExprId Ir::simplifyAssociative(Expr &expr) {
  bool hasIdentity = expr.op == Op::Add || expr.op == Op::Multiply;
  int64_t identity = expr.op == Op::Multiply;
  llvm::SmallVector<ExprId, 2> kept;
  for (ExprId id : expr.operands) {
    if (hasIdentity && is(id, identity))
      continue;
    // Only leading constants are joined, so that overflow happens where the text has it.
    if (kept.size() == 1)
      if (ExprId joined = fold({.op = expr.op, .type = expr.type, .operands = {kept[0], id}})) {
        kept[0] = joined;
        continue;
      }
    kept.push_back(id);
  }
  if (kept.empty())
    return integer(identity);
  if (kept.size() == 1) {
    if ((*this)[kept[0]].type == expr.type)
      return kept[0];
    if (isConstant(kept[0]))
      return integer((*this)[kept[0]].value);
  }
  expr.operands = std::move(kept);
  return {};
}

ExprId Ir::simplifyChoice(const Expr &expr) {
  ExprId selector = expr.operands[0];
  ExprId chosen;
  if (expr.op == Op::If && isConstant(selector)) {
    chosen = expr.operands[is(selector, 0) ? 2 : 1];
  } else if (expr.op == Op::If && expr.type == Type::Bool && !(*this)[selector].has(HasEffect) &&
             llvm::any_of(expr.operands,
                          [&](ExprId id) { return (*this)[id].has(IsTemporal | TestsClock); })) {
    return any({all({selector, expr.operands[1]}), all({negation(selector), expr.operands[2]})});
  } else if (expr.op == Op::Select && isConstant(selector)) {
    uint64_t position = uint64_t((*this)[selector].value) - uint64_t(expr.value);
    if (position < expr.operands.size() - 1)
      chosen = expr.operands[position + 1];
  }
  if (!chosen || (*this)[chosen].type == expr.type)
    return chosen;
  // The other branch widened the type, and `pow` can tell the difference.
  if (expr.type == Type::Real)
    return make(Op::Multiply, {real(1), chosen});
  return make(Op::Add, {chosen});
}

} // namespace reknit
