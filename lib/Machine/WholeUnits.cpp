#include "Machine/WholeUnits.h"

namespace reknit {

std::optional<Note> findOpenConstraint(const Machine &machine, ExprId question) {
  const Ir &ir = machine.ir;
  std::optional<Note> found;
  auto check = [&](ExprId condition) {
    ir.forEachClockTest(condition, [&](const Expr &test, bool isPositive) {
      if (!found && !ir.is(test.operands[0], 0) && !ir.is(test.operands[1], 0))
        found = {test.loc, "this compares two clocks"};
      else if (!found && bool(test.value) == isPositive)
        found = {test.loc, "this constraint is strict"};
      else if (Window range = machine.rangeOf(test.operands[2]);
               !found && ir[test.operands[0]].op != Op::Slot &&
               ir[test.operands[1]].op != Op::Slot && std::max(-range.low, range.high) > INT32_MAX)
        found = {test.loc, "this bound has no known range"};
    });
  };
  for (const Command &command : machine.commands)
    check(command.guard);
  check(machine.invariant);
  check(question);
  ir.walk(question, [&](const Expr &expr) {
    if (!isMeasure(expr.op))
      return;
    for (ExprId operand : expr.operands)
      check(operand);
    if (expr.operands.size() == 3)
      ir.forEachClockTest(expr.operands[0], [&](const Expr &test, bool) {
        found = {test.loc, "this must hold between the ticks too"};
      });
  });
  return found;
}

bool dependsOnEnds(const Ir &ir, ExprId question) {
  bool depends = false;
  ir.walk(question, [&](const Expr &expr) {
    // A run that ends does not help to reach a goal.
    Direction harmless = expr.op == Op::ChanceOfUntil ? Direction::Greatest : Direction::Least;
    depends |= expr.op == Op::AllUntil || expr.op == Op::MaxTime || expr.op == Op::RewardWithin ||
               (expr.op == Op::ExistsUntil && ir.windowOf(expr).low > 0) ||
               (isMeasure(expr.op) && Measure::decoded(expr.value).direction != harmless);
  });
  return depends;
}

bool survivesRounding(const Machine &machine, ExprId question) {
  const Ir &ir = machine.ir;
  auto isPlain = [&](ExprId id) {
    return !ir[id].has(IsTemporal | TestsClock | (machine.isDense ? Observes : 0));
  };
  // A run that misses a window which opens later may need some times rounded up and others down.
  auto isSimple = [&](const Expr &expr) {
    return llvm::all_of(expr.operands, isPlain) && expr.op != Op::ExistsNext &&
           expr.op != Op::Count && (expr.op != Op::AllUntil || ir.windowOf(expr).low == 0);
  };
  const Expr &expr = ir[question];
  if (!expr.has(IsTemporal | IsQuery))
    return !expr.has(Observes) || !machine.isDense;
  if (isMeasure(expr.op))
    return llvm::none_of(expr.operands,
                         [&](ExprId id) { return ir[id].has(IsTemporal | Observes); }) &&
           expr.op != Op::ChanceOfNext;
  if (expr.op == Op::Threshold || expr.op == Op::Not || expr.op == Op::And || expr.op == Op::Or)
    return llvm::all_of(expr.operands, [&](ExprId id) { return survivesRounding(machine, id); });
  if (isSimple(expr))
    return true;
  // What is left is `leadsto`, which is `EF (f && !A[g U h])`.
  if (expr.op != Op::ExistsUntil || !isPlain(expr.operands[0]) || ir.windowOf(expr) != Window())
    return false;
  std::vector<const Expr *> failures;
  auto gather = [&](auto &self, ExprId id, bool truth) -> bool {
    const Expr &part = ir[id];
    if (part.op == Op::Not)
      return self(self, part.operands[0], !truth);
    if (part.op == (truth ? Op::And : Op::Or))
      return llvm::all_of(part.operands,
                          [&](ExprId operand) { return self(self, operand, truth); });
    if (part.op == Op::AllUntil && !truth)
      failures.push_back(&part);
    return isPlain(id) || (part.op == Op::AllUntil && !truth && isSimple(part));
  };
  return gather(gather, expr.operands[1], true) && failures.size() <= 1;
}

} // namespace reknit
