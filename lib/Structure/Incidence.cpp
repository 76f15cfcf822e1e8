// Reads the incidence matrix off a Machine.

#include "Structure/Invariants.h"

namespace reknit::structure {
namespace {

Incidence incidenceOf(const Machine &machine, bool isAtStart) {
  Ir ir = machine.ir;
  Rewriter fixed(ir, [&](const Expr &expr) {
    const Slot *slot = expr.op == Op::Slot ? &machine.slots[SlotId(expr.value)] : nullptr;
    if (!isAtStart || !slot || slot->kind < SlotKind::Structure)
      return ExprId();
    return slot->type == Type::Bool ? ir.boolean(slot->initial) : ir.integer(slot->initial);
  });
  Incidence net;
  std::map<SlotId, uint32_t> rows;
  for (SlotId id : machine.slots.ids())
    if (const Slot &slot = machine.slots[id];
        slot.kind == SlotKind::Tokens && (slot.startsLive || !isAtStart))
      rows.emplace(net.places.emplace_back(id), rows.size());
  for (CommandId id : machine.commands.ids()) {
    const Command &command = machine.commands[id];
    if (command.role > Role::Follower || !command.parties.empty() || ir.is(fixed(command.guard), 0))
      continue;
    Vector &column = net.columns.emplace_back();
    for (const Flow &flow : command.flows) {
      ExprId take = fixed(flow.take);
      ExprId give = fixed(flow.give);
      auto row = rows.find(flow.slot);
      if (take == give || row == rows.end())
        continue;
      if (ir.isConstant(take) && ir.isConstant(give))
        column.emplace_back(row->second, mpz_class(ir[give].value) - ir[take].value);
      else
        net.varying.emplace(row->second, net.transitions.size());
    }
    llvm::sort(column);
    net.transitions.push_back(id);
  }
  return net;
}

} // namespace

Incidence Incidence::ofStart(const Machine &machine) { return incidenceOf(machine, true); }
Incidence Incidence::ofAll(const Machine &machine) { return incidenceOf(machine, false); }

} // namespace reknit::structure
