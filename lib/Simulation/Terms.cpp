#include "Simulation/Terms.h"

namespace reknit::simulation {

Terms::ConditionId Terms::condition(ExprId id) {
  const Expr &expr = ir[id];
  bool isNegated = expr.op == Op::Not;
  const Expr &inner = isNegated ? ir[expr.operands[0]] : expr;
  if (expr.op == Op::ClockTest) {
    bool isLower = ir.is(expr.operands[0], 0);
    if (const Expr &clock = ir[expr.operands[isLower]];
        ir.is(expr.operands[!isLower], 0) && (clock.op == Op::Slot || clock.op == Op::Clock) &&
        ir.isConstant(expr.operands[2])) {
      int64_t bound = ir[stamped.inTicks(expr.operands[2])].value - expr.value;
      return conditions.add({Op::Clock,
                             {},
                             {},
                             {},
                             uint32_t(clock.value),
                             isLower ? -bound : -2 * never,
                             isLower ? 2 * never : bound});
    }
    Stamped::Line excess = stamped.excessOf(expr);
    return conditions.add(
        {Op::ClockTest, bytecode.compile(excess.offset), bytecode.compile(excess.slope), {}});
  }
  if (!expr.has(TestsClock) || (inner.op != Op::And && inner.op != Op::Or))
    return conditions.add({Op::Integer, bytecode.compile(stamped(id)), {}, {}});
  Condition node{(inner.op == Op::And) != isNegated ? Op::And : Op::Or, {}, {}, {}};
  for (ExprId operand : inner.operands)
    node.operands.push_back(condition(isNegated ? ir.negation(operand) : operand));
  Condition window = conditions[node.operands[0]];
  for (ConditionId operand : node.operands) {
    const Condition &part = conditions[operand];
    if (node.op != Op::And || part.op != Op::Clock || part.slot != window.slot)
      return conditions.add(std::move(node));
    window.low = std::max(window.low, part.low);
    window.high = std::min(window.high, part.high);
  }
  return conditions.add(std::move(window));
}

Span Terms::first(const Condition &node, int64_t from, Evaluator &evaluator) const {
  if (node.op == Op::Integer)
    return evaluator.value(node.value) ? Span{from, never} : Span();
  if (node.op == Op::ClockTest) {
    int64_t slope = evaluator.value(node.slope);
    int64_t offset = evaluator.value(node.value);
    if (slope < 0)
      return {std::clamp(offset, from, never), never};
    return slope * from + offset > 0 ? Span()
                                     : Span{from, slope == 0 ? never : std::min(-offset, never)};
  }
  if (node.op == Op::And) {
    Span all{from, never};
    for (size_t at = 0; at < node.operands.size() && all.low != never;) {
      Span part = first(node.operands[at++], all.low, evaluator);
      // The operands before it must be asked again once their spans are over.
      at = part.low > all.high ? 0 : at;
      all = {part.low, at == 0 ? never : std::min(all.high, part.high)};
    }
    return all;
  }
  Span any;
  for (ConditionId operand : node.operands) {
    if (Span part = first(operand, from, evaluator); part.low < any.low)
      any = part;
    if (any.low == from && any.high == never)
      return any;
  }
  for (size_t at = 0; at < node.operands.size() && any.high != never;)
    if (Span part = first(node.operands[at++], any.high + 1, evaluator); part.low == any.high + 1) {
      any.high = part.high;
      at = 0;
    }
  return any;
}

Terms::NumberId Terms::number(ExprId id) {
  const Expr &expr = ir[id];
  if (ir.isConstant(id))
    return numbers.add({Op::Fraction, nearestDouble(ir.number(id)), {}, {}});
  if (expr.type != Type::Real)
    return numbers.add({Op::Integer, 0, bytecode.compile(stamped(id)), {}});
  if (!llvm::is_contained(std::array{Op::Add, Op::Multiply, Op::Divide, Op::Min, Op::Max,
                                     Op::Negate, Op::Abs, Op::If},
                          expr.op))
    return numbers.add({Op::Call, 0, bytecode.compileReal(stamped(id)), {}});
  Number node{
      expr.op, 0, expr.op == Op::Divide ? bytecode.compileReal(stamped(id)) : Routine(), {}};
  for (ExprId operand : expr.operands)
    node.operands.push_back(number(operand));
  return numbers.add(std::move(node));
}

double Terms::computed(const Number &node, Evaluator &evaluator) const {
  if (node.operands.empty())
    return node.op == Op::Integer ? double(evaluator.value(node.value))
                                  : evaluator.real(node.value).get_d();
  double result = valueOf(node.operands[0], evaluator);
  if (node.op == Op::If)
    return valueOf(node.operands[result != 0 ? 1 : 2], evaluator);
  for (NumberId operand : llvm::drop_begin(node.operands)) {
    double next = valueOf(operand, evaluator);
    // The exact code reports a division by zero.
    if (node.op == Op::Divide && next == 0)
      return evaluator.real(node.value).get_d();
    result = node.op == Op::Add        ? result + next
             : node.op == Op::Multiply ? result * next
             : node.op == Op::Divide   ? result / next
             : node.op == Op::Min      ? std::min(result, next)
                                       : std::max(result, next);
  }
  return node.op == Op::Negate ? -result : node.op == Op::Abs ? std::abs(result) : result;
}

} // namespace reknit::simulation
