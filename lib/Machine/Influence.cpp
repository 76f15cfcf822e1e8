#include "Machine/Influence.h"

namespace reknit {

std::map<SlotId, Influence> influencesOn(const Machine &machine, ExprId root) {
  std::map<SlotId, Influence> all;
  auto note = [&](SlotId slot, Influence way) { all[slot] = Influence(int(all[slot]) | int(way)); };
  std::set<std::pair<ExprId, bool>> seen;
  auto visit = [&](auto &self, ExprId id, bool raises) -> void {
    const Expr &expr = machine.ir[id];
    if (!seen.emplace(id, raises).second)
      return;
    switch (expr.has(MayFail) ? Op::Call : expr.op) {
    case Op::Slot:
      note(SlotId(expr.value), raises ? Influence::Raises : Influence::Lowers);
      break;
    case Op::And:
    case Op::Or:
    case Op::Add:
    case Op::Min:
    case Op::Max:
    case Op::Not:
    case Op::Negate:
      for (ExprId operand : expr.operands)
        self(self, operand, raises != (expr.op == Op::Not || expr.op == Op::Negate));
      break;
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual:
      self(self, expr.operands[0], raises == (expr.op >= Op::Greater));
      self(self, expr.operands[1], raises != (expr.op >= Op::Greater));
      break;
    default:
      for (SlotId slot : machine.slotsRead(id))
        note(slot, Influence::Either);
    }
  };
  visit(visit, root, true);
  return all;
}

} // namespace reknit
