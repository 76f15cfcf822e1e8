#include "Zones/Conditions.h"

#include "Support/Budget.h"
#include "Support/Text.h"

namespace reknit::zones {
namespace {

/// Keeps one bound for each pair of clocks. Returns false at two that contradict each other.
bool addTo(Conjunction &conjunction, Constraint constraint) {
  Constraint *same = nullptr;
  for (Constraint &known : conjunction) {
    if (known.left == constraint.right && known.right == constraint.left &&
        sumOf(known.bound, constraint.bound) < atMost(0))
      return false;
    if (known.left == constraint.left && known.right == constraint.right)
      same = &known;
  }
  if (same)
    same->bound = std::min(same->bound, constraint.bound);
  else
    conjunction.push_back(constraint);
  return true;
}

} // namespace

Disjunction conjoin(const Disjunction &one, const Disjunction &other) {
  if (one.size() * other.size() > 100'000)
    throw LimitReached("a condition on clocks has more than 100,000 cases");
  Disjunction result;
  for (const Conjunction &left : one)
    for (const Conjunction &right : other)
      if (Conjunction both = left;
          llvm::all_of(right, [&](Constraint constraint) { return addTo(both, constraint); }))
        result.push_back(std::move(both));
  return result;
}

Conditions::Conditions(const Machine &machine)
    : machine(machine), clocks(machine.slots.size()), bytecode(machine.ir, machine.cells()),
      evaluator(bytecode) {
  for (size_t i = 0; i < machine.timers.size(); ++i)
    clocks[machine.timers[i].slot] = i + 1;
}

int32_t Conditions::checked(int64_t time, Loc loc) const {
  if (time > greatestConstant() || time < -greatestConstant())
    throw Fault(Code::Unsupported, loc,
                fmt::format("with {}, zones hold times up to {}",
                            counted(clockCount() - 1, "clock"), withCommas(greatestConstant())));
  return int32_t(time);
}

void Conditions::addSelectors(ExprId side, Node &node) {
  const Expr &expr = machine.ir[side];
  if (expr.operands.empty())
    return;
  node.selectors[side] = bytecode.compile(expr.operands[0]);
  for (ExprId item : llvm::drop_begin(expr.operands))
    addSelectors(item, node);
}

Conditions::Id Conditions::compile(ExprId id, bool isPositive) {
  if (auto found = known.find({id, isPositive}); found != known.end())
    return found->second;
  const Expr &expr = machine.ir[id];
  Node node{.isPositive = isPositive, .expr = &expr};
  if (!expr.has(TestsClock)) {
    node.value = bytecode.compile(id);
  } else if (expr.op == Op::Not) {
    return compile(expr.operands[0], !isPositive);
  } else if (expr.op == Op::ClockTest) {
    node.kind = Node::Kind::Test;
    node.value = bytecode.compile(expr.operands[2]);
    addSelectors(expr.operands[0], node);
    addSelectors(expr.operands[1], node);
  } else {
    node.kind = (expr.op == Op::And) == isPositive ? Node::Kind::And : Node::Kind::Or;
    for (ExprId operand : expr.operands)
      node.children.push_back(compile(operand, isPositive));
  }
  evaluator.refresh();
  nodes.push_back(std::move(node));
  return known[{id, isPositive}] = nodes.size() - 1;
}

Routine Conditions::compileNumber(ExprId expr) {
  Routine routine = bytecode.compileReal(expr);
  evaluator.refresh();
  return routine;
}

Clock Conditions::clockIn(ExprId side, const Node &node) {
  const Expr &expr = machine.ir[side];
  if (expr.operands.empty())
    return expr.op == Op::Integer ? 0 : clocks[SlotId(expr.value)];
  int64_t selector = evaluator.value(node.selectors.at(side));
  uint64_t position = expr.op == Op::If ? selector == 0 : uint64_t(selector) - uint64_t(expr.value);
  if (position + 1 >= expr.operands.size() || position + 1 == 0)
    throw Fault(Code::BadIndex, expr.loc,
                fmt::format("index {} is outside {}..{}", selector, expr.value,
                            expr.value + int64_t(expr.operands.size()) - 2));
  return clockIn(expr.operands[position + 1], node);
}

bool Conditions::conjoinTo(Disjunction &into, const Node &node) {
  switch (node.kind) {
  case Node::Kind::Plain:
    return (evaluator.value(node.value) != 0) == node.isPositive;
  case Node::Kind::And:
    return llvm::all_of(node.children, [&](Id child) { return conjoinTo(into, nodes[child]); });
  case Node::Kind::Test: {
    Clock left = clockIn(node.expr->operands[0], node);
    Clock right = clockIn(node.expr->operands[1], node);
    int64_t limit = evaluator.value(node.value);
    // The open end of a window is such a limit.
    if (left == right || limit >= infinity || limit <= -infinity)
      return (node.expr->value ? limit > 0 : limit >= 0) == node.isPositive;
    int32_t time = checked(limit, node.expr->loc);
    Constraint constraint{left, right, node.expr->value ? below(time) : atMost(time)};
    if (!node.isPositive)
      constraint = constraint.negated();
    if (constraint.isLower() ? constraint.bound >= atMost(0)
                             : constraint.isUpper() && constraint.bound < atMost(0))
      return constraint.isLower();
    llvm::erase_if(into, [&](Conjunction &conjunction) { return !addTo(conjunction, constraint); });
    return !into.empty();
  }
  case Node::Kind::Or:
    break;
  }
  Disjunction cases;
  for (Id child : node.children) {
    if (nodes[child].kind == Node::Kind::Plain) {
      if (conjoinTo(into, nodes[child]))
        return true;
      continue;
    }
    Disjunction part = evaluate(child);
    if (isTrue(part))
      return true;
    for (Conjunction &conjunction : part)
      if (!llvm::is_contained(cases, conjunction))
        cases.push_back(std::move(conjunction));
  }
  into = conjoin(into, cases);
  return !into.empty();
}

Disjunction Conditions::evaluate(Id id) {
  Disjunction result(1);
  if (!conjoinTo(result, nodes[id]))
    result.clear();
  return result;
}

} // namespace reknit::zones
