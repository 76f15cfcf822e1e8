// Says which events a Machine has, and when each can happen. It follows Stepper::forEachMove.

#include "Symbolic/Events.h"

namespace reknit::symbolic {

using Scope = Table::Scope;

Events::Events(Diagrams &diagrams, const Program &program)
    : diagrams(diagrams), forest(diagrams.forest), terms(diagrams.terms), program(program),
      machine(program.machine), stepper(program, &forest.budget) {
  if (machine.hasAutomata()) {
    addTable(Scope::Everything, {}, always, false);
    return;
  }
  gate = terms.negation(anyOf(program.preempting, &Command::guard));
  Term starts = anyOf(program.starters, &Command::guard);
  Term awaits = machine.isTimed ? anyOf(program.starters, &Command::awaited) : starts;
  Term mayOpt = anyOf(program.optional, &Command::guard);
  Term idles = terms.negation(starts);
  stuck = terms.both(gate, terms.negation(awaits));
  deadlock = terms.both(stuck, terms.negation(mayOpt));

  std::vector<Term> failures;
  for (CommandId id : machine.commands.ids())
    if (const Command &command = machine.commands[id]; command.role != Role::Follower) {
      failures.push_back(terms.both(command.role == Role::Preempting ? always : gate,
                                    diagrams.translate(command.guard).fails));
      if (command.role == Role::Starter ? machine.steps == StepMode::Single
                                        : command.role == Role::Optional || !machine.concurrency)
        addCommand(id);
    }
  guardFails = terms.fold(Op::Or, failures);
  if (machine.steps != StepMode::Single)
    addTable(Scope::Steps, {}, starts, true);
  if (machine.concurrency)
    addTable(Scope::Rules, {}, terms.negation(gate), false);
  if (!machine.isTimed)
    return;
  if (machine.time == TimeMode::Earliest) {
    timePasses = terms.both(gate, idles);
    addTable(Scope::Waits, {}, terms.both(idles, awaits), true);
    addTick(terms.both(terms.negation(awaits), mayOpt));
    return;
  }
  Term mayWait = terms.negation(anyOf(program.starters, &Command::holdsTime));
  timePasses = terms.both(gate, mayWait);
  addTick(terms.both(mayWait, terms.either(awaits, mayOpt)));
}

Term Events::anyOf(llvm::ArrayRef<CommandId> commands, ExprId Command::*condition) {
  std::vector<Term> items;
  for (CommandId id : commands)
    items.push_back(diagrams.translate(machine.commands[id].*condition).value);
  return terms.fold(Op::Or, items);
}

uint32_t Events::indexOf(const Label &label) {
  auto [entry, isNew] = labelIndices.try_emplace({label.commands, label.delay}, labels.size());
  if (isNew)
    labels.push_back(label);
  return entry->second;
}

void Events::addCommand(CommandId id) {
  const Command &command = machine.commands[id];
  if (!program.leads(id))
    return;
  Term guard = diagrams.translate(program.guardOfGroup(id)).value;
  if (guard != never && !addPlain(id, guard))
    addTable(Scope::Command, id, guard, command.role != Role::Preempting);
}

void Events::addFixed(Term guard, const Label &label, Node effect) {
  Level top = effect == leaf ? 0 : forest.branch(effect, 0).value >> 3;
  all.push_back({guard, true, std::max(top, terms.top(guard)), diagrams.set(effect)});
  all.back().effectByLabel.emplace(indexOf(label), all.back().effect);
}

bool Events::addPlain(CommandId id, Term guard) {
  if (!program.isPlain(id))
    return false;
  std::map<int32_t, int32_t> changes;
  for (const Flow &flow : machine.commands[id].flows) {
    int64_t take = machine.ir[flow.take].value;
    int64_t give = machine.ir[flow.give].value;
    if (give != take)
      changes[header(diagrams.order.levels[flow.slot], Change::Shift)] = narrowed(give - take);
    if (!flow.timer)
      continue;
    changes[header(diagrams.order.levels[flow.timer], Change::Write)] = 0;
    auto exceeds = [&](SlotId slot, int64_t limit) {
      return terms.negation(terms.atMost(diagrams.translate.slot(slot), limit));
    };
    if (give > 0)
      restarts[flow.timer] = terms.either(
          restarts[flow.timer],
          terms.fold(Op::And, {gate, guard, exceeds(flow.slot, take), exceeds(flow.timer, 0)}));
  }
  Node effect = leaf;
  for (auto [announced, number] : changes)
    effect = forest.prefixed(announced, forest.prefixed(number, effect));
  addFixed(guard, {{id}}, effect);
  for (auto [announced, number] : changes)
    all.back().shifts[announced >> 3] = number;
  return true;
}

void Events::addTick(Term guard) {
  Node effect = leaf;
  for (Level level = 1; level < diagrams.order.top(); ++level) {
    const Slot &timer = machine.slots[diagrams.order.slotAt(level)];
    if (timer.kind != SlotKind::Timer)
      continue;
    Forest::Builder marked(forest);
    marked.append(0, effect);
    marked.append(1, forest.prefixed(header(level, Change::Advance),
                                     forest.prefixed(narrowed(timer.high), effect)));
    effect = forest.prefixed(header(level + 1, Change::Marked), marked.finish());
  }
  addFixed(guard, {.delay = 1}, effect);
  for (const Timer &timer : machine.timers)
    all.back().shifts[diagrams.order.levels[timer.slot]] = 0;
}

void Events::addTable(Scope scope, CommandId command, Term guard, bool yields) {
  const Order &order = diagrams.order;
  std::map<Level, Change, std::greater<>> changes;
  if (command)
    for (SlotId slot : program.writes(command))
      changes[order.levels[slot]] = Change::Write;
  for (SlotId slot : command ? program.footprint(command) : order.slots)
    changes[order.levels[slot]] = Change::Replace;

  auto table = std::make_unique<Table>(forest);
  table->scope = scope;
  table->command = command;
  std::vector<int32_t> shape;
  for (auto [level, change] : changes) {
    table->touches.emplace_back(order.slotAt(level), change);
    if (change == Change::Replace)
      table->reads.push_back(order.slotAt(shape.emplace_back(level)));
  }
  table->shape = diagrams.set(forest.tuple(shape));
  Level top = std::max(changes.empty() ? 0 : changes.begin()->first, terms.top(guard));
  all.push_back({guard, yields, top, diagrams.set(), {}, std::move(table)});
  for (SlotId slot : command ? program.writes(command) : order.slots)
    all.back().shifts[order.levels[slot]] = 0;
}

} // namespace reknit::symbolic
