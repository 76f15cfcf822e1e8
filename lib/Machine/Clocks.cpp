// What can be said of a Machine's clocks before it runs.

#include "Machine/Machine.h"

namespace reknit {
namespace {

/// Beyond this, a value counts as unbounded.
constexpr int64_t vast = int64_t(1) << 60;

int64_t saturated(long double value) {
  return int64_t(std::clamp<long double>(value, -vast, vast));
}

} // namespace

bool Machine::mattersWhenDisabled(const Command &command) const {
  return command.role == Role::Follower || command.draw ||
         (command.role == Role::Starter && steps != StepMode::Single) ||
         (command.route.isBroadcast && !command.route.sends);
}

Window Machine::rangeOf(ExprId id) const {
  const Expr &expr = ir[id];
  auto of = [](const Cell &cell) { return Window{saturated(cell.low), saturated(cell.high)}; };
  if (expr.op == Op::Integer)
    return {saturated(expr.value), saturated(expr.value)};
  if (expr.type != Type::Int)
    return expr.type == Type::Bool ? Window{0, 1} : Window{-vast, vast};
  if (expr.op == Op::Slot)
    return of(slots[SlotId(expr.value)]);
  if (expr.op == Op::Call)
    return of(ir.locals[ir.functions[FunctionId(expr.value)].result]);
  if (expr.operands.empty())
    return {-vast, vast};
  bool selects = expr.op == Op::If || expr.op == Op::Select;
  if (selects && expr.operands.size() == 1)
    return {0, 0};
  Window range = rangeOf(expr.operands[selects]);
  if (expr.op == Op::Negate)
    return {-range.high, -range.low};
  int64_t size = std::max(-range.low, range.high);
  if (expr.op == Op::Abs || expr.op == Op::Div)
    return {-size, size};
  for (ExprId operand : llvm::drop_begin(expr.operands, selects + 1)) {
    Window next = rangeOf(operand);
    size = std::max(-range.low, range.high);
    int64_t nextSize = std::max(-next.low, next.high);
    if (selects || expr.op == Op::Min || expr.op == Op::Max)
      range = {std::min(range.low, next.low), std::max(range.high, next.high)};
    else if (expr.op == Op::Add && std::max(size, nextSize) < vast)
      range = {saturated(range.low + next.low), saturated(range.high + next.high)};
    else if (int64_t most = expr.op == Op::Mod ? nextSize : saturated((long double)size * nextSize);
             expr.op == Op::Multiply || expr.op == Op::Mod)
      range = {-most, most};
    else
      return {-vast, vast};
  }
  return expr.operands.size() > 1 || expr.op == Op::Add ? range : Window{-vast, vast};
}

std::vector<SlotId> Machine::clocksIn(ExprId side) const {
  const Expr &expr = ir[side];
  if (expr.op == Op::Slot || expr.op == Op::Clock)
    return {SlotId(expr.value)};
  std::vector<SlotId> found;
  for (ExprId item : llvm::drop_begin(expr.operands, !expr.operands.empty()))
    llvm::append_range(found, clocksIn(item));
  return found;
}

void Machine::addClockTimers(llvm::function_ref<ExprId(SlotId)> runs) {
  IdVector<SlotId, int64_t> greatest(slots.size(), -1);
  auto note = [&](ExprId root) {
    ir.forEachClockTest(root, [&](const Expr &test, bool) {
      Window range = rangeOf(test.operands[2]);
      for (size_t side : {0, 1})
        for (SlotId clock : clocksIn(test.operands[side]))
          greatest[clock] = std::max(greatest[clock], side == 0 ? range.high : -range.low);
    });
  };
  note(invariant);
  for (const Command &command : commands)
    note(command.guard);
  for (const Property &property : properties)
    note(property.formula);
  for (SlotId id : slots.ids())
    if (slots[id].kind == SlotKind::Clock)
      timers.push_back(
          {id,
           ir.all({runs(id), ir.compare(Op::LessEqual, ir.leaf(Op::Slot, Type::Int, id.index),
                                        greatest[id])}),
           runs(id)});
}

} // namespace reknit
