// The one form of a clock test, and the limits on where tests may stand.

#include "Model/Model.h"
#include "Support/Text.h"

namespace reknit {
namespace {

[[noreturn]] void refuseForm(Loc loc) {
  throw Fault(Code::BadClock, loc,
              "a clock, or the difference of two, can only be compared with an integer");
}

/// A run must be able to wait from any value that an invariant admits up to any later one.
void checkConvex(const Ir &ir, ExprId id, bool isPositive, Diagnostics &diagnostics) {
  const Expr &expr = ir[id];
  if (!expr.has(TestsClock))
    return;
  bool isLowerBound = expr.op == Op::ClockTest && ir.is(expr.operands[!isPositive], 0);
  bool isChoice = expr.op == (isPositive ? Op::Or : Op::And) &&
                  llvm::count_if(expr.operands,
                                 [&](ExprId operand) { return ir[operand].has(TestsClock); }) > 1;
  if (isLowerBound || isChoice) {
    Loc loc;
    ir.forEachClockTest(id, [&](const Expr &test, bool) { loc = test.loc; });
    diagnostics.report(
        Code::BadClock, loc,
        "an invariant can only bound clocks from above, and join such bounds with `&&`");
  } else if (expr.op != Op::ClockTest) {
    for (ExprId operand : expr.operands)
      checkConvex(ir, operand, isPositive != (expr.op == Op::Not), diagnostics);
  }
}

} // namespace

void checkClockUse(const Expr &expr, Loc loc) {
  if (expr.has(IsClock) && expr.op != Op::Add && expr.op != Op::Negate && expr.op != Op::Clock &&
      (expr.op != Op::Select || expr.operands.empty()))
    refuseForm(loc);
  if (expr.has(TestsClock) && !expr.has(IsQuery) && expr.op != Op::And && expr.op != Op::Or &&
      expr.op != Op::Not && expr.op < Op::ClockTest)
    throw Fault(Code::BadClock, loc, "a test of a clock cannot be used as a number");
}

ExprId Ir::compareClocks(Op op, ExprId left, ExprId right, Loc loc) {
  // With all clocks on the left and all else on the right, it reads `clocks[0] - clocks[1] op
  // rest`.
  std::array<ExprId, 2> clocks;
  std::vector<ExprId> rest;
  auto gather = [&](auto &self, ExprId id, bool isNegated) -> void {
    const Expr &expr = (*this)[id];
    if (!expr.has(IsClock))
      rest.push_back(isNegated ? id : make(Op::Negate, {id}, loc));
    else if (expr.op == Op::Add || expr.op == Op::Negate)
      for (ExprId operand : expr.operands)
        self(self, operand, isNegated != (expr.op == Op::Negate));
    else if (std::exchange(clocks[isNegated], id))
      refuseForm(loc);
  };
  gather(gather, left, false);
  gather(gather, right, true);
  ExprId bound = make(Op::Add, rest, loc);
  if (std::optional<int64_t> whole = isConstant(bound) ? toInteger(number(bound)) : std::nullopt)
    bound = integer(*whole);
  if ((*this)[bound].type == Type::Real ||
      (*this)[bound].has(TestsClock | IsQuery | IsInfinite | HasEffect))
    refuseForm(loc);
  auto atMost = [&](bool isStrict) {
    return clockTest(clocks[0] ? clocks[0] : integer(0), clocks[1] ? clocks[1] : integer(0), bound,
                     isStrict, loc);
  };
  if (op == Op::Equal || op == Op::NotEqual) {
    ExprId equal = all({atMost(false), negation(atMost(true))});
    return op == Op::Equal ? equal : negation(equal);
  }
  ExprId test = atMost(op == Op::Less || op == Op::GreaterEqual);
  return op == Op::Less || op == Op::LessEqual ? test : negation(test);
}

void Ir::forEachClockTest(ExprId root, llvm::function_ref<void(const Expr &, bool)> visit,
                          bool isPositive) const {
  if (!root || !(*this)[root].has(TestsClock))
    return;
  const Expr &expr = (*this)[root];
  if (expr.op == Op::ClockTest)
    visit(expr, isPositive);
  else
    for (ExprId operand : expr.operands)
      forEachClockTest(operand, visit, isPositive != (expr.op == Op::Not));
}

void checkAutomata(const Model &model, Diagnostics &diagnostics) {
  const Ir &ir = model.ir;
  for (const Automaton &automaton : model.automata)
    if (const Element &element = model.elements[automaton.element]; !automaton.initial)
      diagnostics.report(Code::BadAutomaton, element.loc, "{} has no `initial` location",
                         ticked(element.name));
  for (const Location &location : model.locations)
    checkConvex(ir, location.invariant, true, diagnostics);
  for (const Edge &edge : model.edges)
    if (std::vector<ChannelId> channels = model.channelsOf(edge);
        !channels.empty() && model.channels[channels[0]].isUrgent)
      ir.forEachClockTest(edge.guard, [&](const Expr &test, bool) {
        diagnostics.report(Code::BadClock, test.loc,
                           "an edge on an urgent channel cannot test a clock");
      });
  for (const Transition &transition : model.transitions)
    ir.forEachClockTest(transition.guard, [&](const Expr &test, bool isPositive) {
      if (!transition.isForced && bool(test.value) == isPositive &&
          ir.is(test.operands[!isPositive], 0))
        diagnostics.report(Code::BadClock, test.loc,
                           "a transition stops time as soon as it is enabled, and `>` has no first "
                           "instant; use `>=`");
    });
}

} // namespace reknit
