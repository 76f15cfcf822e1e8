#include "Simulation/Stamped.h"

namespace reknit::simulation {

Stamped::Stamped(const Machine &source, int64_t ticksPerUnit)
    : machine(source), ticksPerUnit(ticksPerUnit), ir(machine.ir),
      rewriter(ir, [this](const Expr &expr) { return replace(expr); }) {
  now = machine.slots.add({{"now"}});
  for (Slot &slot : machine.slots)
    if (slot.kind == SlotKind::Timer || slot.kind == SlotKind::Clock)
      static_cast<Cell &>(slot) = {slot.name};
  for (Function &function : ir.functions)
    function.body = stamped(function.body);
  for (Command &command : machine.commands) {
    command.guard = (*this)(command.guard);
    command.body = stamped(command.body);
    if (machine.concurrency)
      command.holdsTime = (*this)(command.holdsTime);
    for (std::vector<Offer> &party : command.parties)
      for (Offer &offer : party) {
        offer.guard = (*this)(offer.guard);
        for (Branch &branch : offer.branches)
          branch.body = stamped(branch.body);
      }
  }
  for (Reward &reward : machine.rewards)
    for (Earning &earning : reward.earnings)
      earning.step = (*this)(earning.step);
  machine.invariant = (*this)(machine.invariant);
  machine.isTimed = machine.isDense = false;
  machine.timers.clear();
  machine.properties.clear();
}

ExprId Stamped::inTicks(ExprId units) {
  const Expr &expr = ir[units];
  int64_t most = never / 2 / ticksPerUnit;
  if (expr.op == Op::If)
    return ir.make(Op::If,
                   {expr.operands[0], inTicks(expr.operands[1]), inTicks(expr.operands[2])});
  if (expr.op == Op::Negate)
    return ir.make(Op::Negate, {inTicks(expr.operands[0])});
  if (ir.isConstant(units) && (expr.value > most || expr.value < -most))
    return ir.integer(expr.value > 0 ? 2 * never : -2 * never);
  ExprId modest =
      ir.make(Op::Max, {ir.integer(-most), ir.make(Op::Min, {ir.integer(most), units})});
  return ir.make(Op::Multiply, {modest, ir.integer(ticksPerUnit)});
}

Stamped::Line Stamped::valueOf(ExprId side) {
  const Expr &expr = ir[side];
  if (expr.op == Op::Slot || expr.op == Op::Clock)
    return {ir.integer(1), ir.make(Op::Negate, {ir.leaf(Op::Slot, Type::Int, expr.value)})};
  if (expr.op != Op::If && expr.op != Op::Select)
    return {ir.integer(0), inTicks(side)};
  std::vector<ExprId> slopes = {expr.operands[0]};
  std::vector<ExprId> offsets = slopes;
  for (ExprId item : llvm::drop_begin(expr.operands)) {
    Line line = valueOf(item);
    slopes.push_back(line.slope);
    offsets.push_back(line.offset);
  }
  return {ir.make(expr.op, slopes, expr.loc, expr.value),
          ir.make(expr.op, offsets, expr.loc, expr.value)};
}

Stamped::Line Stamped::excessOf(const Expr &test) {
  Line left = valueOf(test.operands[0]);
  Line right = valueOf(test.operands[1]);
  ExprId slack = ir.subtract(ir.integer(test.value), inTicks(test.operands[2]));
  return {ir.subtract(left.slope, right.slope),
          ir.subtract(ir.make(Op::Add, {slack, left.offset}), right.offset)};
}

ExprId Stamped::replace(const Expr &expr) {
  if (expr.op == Op::Fired) {
    auto [entry, isNew] = firedSlots.try_emplace(CommandId(expr.value));
    if (isNew)
      entry->second = machine.slots.add({{"fired", Type::Bool, 0, 1}});
    return machine.read(entry->second);
  }
  if (expr.op != Op::ClockTest)
    return {};
  Line excess = excessOf(expr);
  ExprId growth = ir.is(excess.slope, -1)
                      ? ir.make(Op::Negate, {machine.read(now)})
                      : ir.make(Op::Multiply, {excess.slope, machine.read(now)});
  return ir.compare(Op::LessEqual, ir.make(Op::Add, {excess.offset, growth}), 0);
}

StmtId Stamped::stamped(StmtId id) {
  if (!id)
    return id;
  Stmt stmt = ir.stmts[id];
  if (stmt.kind == StmtKind::Assign &&
      (ir[stmt.target].has(IsClock) ||
       (ir[stmt.target].op == Op::Slot &&
        machine.slots[SlotId(ir[stmt.target].value)].kind == SlotKind::Timer)))
    return ir.block(
        {ir.is(ir.compare(Op::GreaterEqual, stmt.value, 0), 1) || ir[stmt.value].has(HasEffect)
             ? StmtId()
             : ir.require(ir.compare(Op::GreaterEqual, stmt.value, 0), Code::OutOfRange,
                          "a clock would become negative", stmt.loc),
         ir.assign(stmt.target, ir.subtract(machine.read(now), inTicks(stmt.value)), stmt.loc)});
  for (StmtId &child : stmt.children)
    child = stamped(child);
  return ir.stmts.add(std::move(stmt));
}

} // namespace reknit::simulation
