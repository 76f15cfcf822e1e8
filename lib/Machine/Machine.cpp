// Queries on the Machine, and its text.

#include "Machine/Machine.h"

#include "Model/IrPrinter.h"
#include "Support/Text.h"

namespace reknit {
namespace {

IrPrinter printerFor(const Machine &machine) {
  return {machine.ir, [&machine](const Expr &leaf) {
            if (leaf.op == Op::Fired)
              return machine.commands[CommandId(leaf.value)].name;
            const Slot &slot = machine.slots[SlotId(leaf.value)];
            if (slot.kind == SlotKind::Timer)
              return "timer(" + slot.name + ")";
            return slot.kind >= SlotKind::Structure ? "<" + slot.name + ">" : slot.name;
          }};
}

std::string print(const Command &command, const Machine &machine, const IrPrinter &show) {
  static constexpr const char *roles[] = {"starter", "follower", "preempting", "optional", "edge"};
  std::string text = fmt::format("{} {}\n  when {}\n", roles[size_t(command.role)], command.name,
                                 show(command.guard));
  if (machine.isTimed && command.role == Role::Starter)
    text += fmt::format("  holds time when {}\n  awaited when {}, after {}\n",
                        show(command.holdsTime), show(command.awaited), show(command.wait));
  for (const Trigger &trigger : command.triggers)
    text += fmt::format("  {} {}{}\n", command.needsAllTriggers ? "needs" : "hears",
                        trigger.sender ? machine.commands[trigger.sender].name : "nothing",
                        machine.ir.is(trigger.counts, 1) ? "" : " if " + show(trigger.counts));
  for (CommandId other : command.excludes)
    text += "  excludes " + machine.commands[other].name + "\n";
  for (const Flow &flow : command.flows)
    text += fmt::format("  flow {}: take {}, give {}\n", machine.slots[flow.slot].name,
                        show(flow.take), show(flow.give));
  if (const Route &route = command.route; route.channel)
    text += fmt::format("  {}{}{} {}\n", route.isUrgent ? "urgently " : "",
                        route.sends ? "sends" : "receives", route.isBroadcast ? " broadcast" : "",
                        show(route.channel));
  if (command.draw)
    text += fmt::format("  in draw {} with weight {}\n", command.draw.index, show(command.weight));
  for (const std::vector<Offer> &party : command.parties) {
    text += "  party\n";
    for (const Offer &offer : party) {
      text += "    offers when " + show(offer.guard) + "\n";
      for (const Branch &branch : offer.branches)
        text += "      with chance " + show(branch.probability) + "\n" + show(branch.body, 8);
    }
  }
  return text + show(command.body, 2);
}

} // namespace

Diagnostic restartWarning(const Slot &timer) {
  return {Code::TimerRestart,
          timer.loc,
          fmt::format("a token arrives in {} while another waits there, and restarts its timer",
                      ticked(timer.name)),
          {}};
}

std::vector<int64_t> Machine::initialState() const {
  std::vector<int64_t> state;
  state.reserve(slots.size());
  for (const Slot &slot : slots)
    state.push_back(slot.initial);
  return state;
}

std::vector<const Cell *> Machine::cells() const {
  std::vector<const Cell *> all;
  all.reserve(slots.size());
  for (const Slot &slot : slots)
    all.push_back(&slot);
  return all;
}

std::vector<SlotId> Machine::slotsRead(llvm::ArrayRef<ExprId> exprs,
                                       llvm::ArrayRef<StmtId> stmts) const {
  std::vector<SlotId> read;
  auto collect = [&](const Expr &expr) {
    if (expr.op == Op::Slot || expr.op == Op::Clock)
      read.emplace_back(expr.value);
  };
  for (ExprId expr : exprs)
    ir.walk(expr, collect);
  for (StmtId stmt : stmts)
    ir.walk(stmt, collect);
  llvm::sort(read);
  read.erase(std::unique(read.begin(), read.end()), read.end());
  return read;
}

std::vector<SlotId> Machine::slotsAssigned(llvm::ArrayRef<StmtId> stmts) const {
  std::set<SlotId> assigned;
  for (StmtId stmt : stmts)
    ir.forEachAssigned(stmt, [&](ExprId target) {
      if (ir[target].op != Op::Local)
        assigned.emplace(ir[target].value);
    });
  return {assigned.begin(), assigned.end()};
}

std::vector<SlotId> Machine::slotsOfKind(SlotKind kind) const {
  std::vector<SlotId> found;
  for (SlotId id : slots.ids())
    if (slots[id].kind == kind)
      found.push_back(id);
  return found;
}

std::vector<int64_t> Machine::configurationsIn(llvm::ArrayRef<int64_t> state) const {
  std::vector<int64_t> current;
  for (auto [slot, value] : llvm::zip(slots, state))
    if (slot.kind == SlotKind::Configuration)
      current.push_back(value);
  return current;
}

Loc Machine::firstClock() const {
  auto clock = llvm::find_if(slots, [](const Slot &slot) { return slot.kind == SlotKind::Clock; });
  return clock == slots.end() ? Loc() : clock->loc;
}

std::string Machine::show(ExprId expr) const { return printerFor(*this)(expr); }

std::string Machine::show(SlotId slot, int64_t value) const {
  if (!slots[slot].valueNames.empty())
    return slots[slot].valueNames[value];
  return slots[slot].type != Type::Bool ? std::to_string(value) : value ? "true" : "false";
}

std::string print(const Machine &machine) {
  IrPrinter show = printerFor(machine);
  static constexpr const char *kinds[] = {"tokens",   "timer",     "clock",    "variable",
                                          "location", "structure", "structure"};
  std::string text;
  for (const Slot &slot : machine.slots)
    text += fmt::format("{} {}: {}..{} = {}\n", kinds[size_t(slot.kind)], slot.name, slot.low,
                        showBound(slot.high), slot.initial);
  for (const Command &command : machine.commands)
    text += print(command, machine, show);
  if (machine.hasAutomata())
    text += fmt::format("invariant {}\nurgent when {}\ncommitted when {}\n",
                        show(machine.invariant), show(machine.isUrgent), show(machine.isCommitted));
  for (const Alert &alert : machine.alerts)
    text += fmt::format("alert {} when {}\n", codeName(alert.warning.code), show(alert.condition));
  text += show.rewards(machine.rewards) + show.functions();
  for (const Property &property : machine.properties)
    text += fmt::format("property {}: {}\n", property.name,
                        property.formula ? show(property.formula) : "refused");
  return text;
}

} // namespace reknit
