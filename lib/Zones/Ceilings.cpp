#include "Zones/Ceilings.h"

namespace reknit::zones {
namespace {

bool surelyAssigns(const Ir &ir, StmtId id, SlotId slot) {
  if (!id)
    return false;
  const Stmt &stmt = ir.stmts[id];
  if (stmt.kind == StmtKind::Block)
    return llvm::any_of(stmt.children,
                        [&](StmtId child) { return surelyAssigns(ir, child, slot); });
  return stmt.kind == StmtKind::Assign && ir[stmt.target].op == Op::Clock &&
         ir[stmt.target].value == slot.index;
}

bool raise(int32_t &ceiling, int32_t value) {
  return value > std::exchange(ceiling, std::max(ceiling, value));
}

} // namespace

Ceilings CeilingTable::blank() const {
  llvm::SmallVector<int32_t, 16> nothing(conditions.clockCount(), Ceilings::none);
  return {nothing, nothing};
}

void CeilingTable::note(ExprId condition, bool isTwoSided, Ceilings &into) {
  machine.ir.forEachClockTest(condition, [&](const Expr &test, bool isPositive) {
    bool isDiagonal = !machine.ir.is(test.operands[0], 0) && !machine.ir.is(test.operands[1], 0);
    // The open end of a window is no constant.
    int64_t size = 0;
    auto measure = [&](auto &self, ExprId id) -> void {
      const Expr &expr = machine.ir[id];
      if (expr.op == Op::If || expr.op == Op::Negate)
        for (ExprId operand : llvm::drop_begin(expr.operands, expr.op == Op::If))
          self(self, operand);
      else if (Window range = machine.rangeOf(id); !machine.ir.is(id, infinity))
        size = std::max({size, -range.low, range.high});
    };
    measure(measure, test.operands[2]);
    auto value = int32_t(std::min<int64_t>(size, conditions.greatestConstant()));
    highest = std::max(highest, value);
    for (size_t side : {0, 1})
      for (SlotId slot : machine.clocksIn(test.operands[side])) {
        bool isUpper = (side == 0) == isPositive;
        if (isUpper || isTwoSided || isDiagonal)
          raise(into.upper[conditions.clockOf(slot)], value);
        if (!isUpper || isTwoSided || isDiagonal)
          raise(into.lower[conditions.clockOf(slot)], value);
      }
  });
}

/// A location inherits the ceilings of those it leads to, for the clocks that the way there keeps.
void CeilingTable::addProcess(uint32_t process, llvm::ArrayRef<const Command *> edges) {
  std::vector<Ceilings> ceilings;
  for (ExprId invariant : machine.processes[process].invariants)
    note(invariant, false, ceilings.emplace_back(blank()));
  for (const Command *edge : edges)
    note(edge->guard, machine.mattersWhenDisabled(*edge), ceilings[edge->route.source]);
  for (bool changed = true; std::exchange(changed, false);)
    for (const Command *edge : edges)
      for (auto [target, branch] : llvm::zip(edge->route.targets, edge->parties[0][0].branches))
        for (Clock clock = 1; clock < conditions.clockCount(); ++clock)
          if (ceilings[target].isActive(clock) &&
              !surelyAssigns(machine.ir, branch.body, machine.timers[clock - 1].slot)) {
            changed |=
                raise(ceilings[edge->route.source].lower[clock], ceilings[target].lower[clock]);
            changed |=
                raise(ceilings[edge->route.source].upper[clock], ceilings[target].upper[clock]);
          }
  for (const Ceilings &own : ceilings) {
    std::vector<Entry> &entries = local[process].emplace_back();
    for (Clock clock = 1; clock < conditions.clockCount(); ++clock)
      if (own.isActive(clock))
        entries.push_back({clock, own.lower[clock], own.upper[clock]});
  }
}

CeilingTable::CeilingTable(const Machine &machine, Conditions &conditions,
                           llvm::ArrayRef<ExprId> watched)
    : machine(machine), conditions(conditions), everywhere(blank()),
      local(machine.processes.size()) {
  std::vector<std::vector<const Command *>> edges(machine.processes.size());
  for (const Command &command : machine.commands)
    if (command.role == Role::Edge)
      edges[command.route.process].push_back(&command);
    else
      note(command.guard, !command.holdsTime || !machine.ir.is(command.holdsTime, 0), everywhere);
  for (uint32_t process = 0; process < edges.size(); ++process)
    addProcess(process, edges[process]);
  if (machine.processes.empty())
    note(machine.invariant, false, everywhere);
  for (ExprId formula : watched)
    note(formula, true, everywhere);
  for (const Timer &timer : machine.timers)
    if (!machine.ir.is(timer.runs, 1))
      pauses.emplace_back(conditions.clockOf(timer.slot), conditions.compile(timer.runs));
}

void CeilingTable::lookUp(Ceilings &result) {
  result = everywhere;
  for (auto [process, entries] : llvm::zip(machine.processes, local))
    for (const Entry &entry : entries[conditions.state()[process.location.index]]) {
      raise(result.lower[entry.clock], entry.lower);
      raise(result.upper[entry.clock], entry.upper);
    }
  for (auto [clock, runs] : pauses)
    if (conditions.evaluate(runs).empty())
      result.lower[clock] = result.upper[clock] = Ceilings::none;
}

} // namespace reknit::zones
