// The moves of a step that has several members.

#include "Export/Common/Flattener.h"

#include "llvm/ADT/MapVector.h"

namespace reknit::exporting {

bool Flattener::isSplit(const Command &command, CommandId id) const {
  if (command.draw)
    return llvm::any_of(source.draws[command.draw].members,
                        [&](CommandId member) { return hasReceivers[member]; }) &&
           command.role == Role::Starter;
  if (ir.is(command.guard, 0))
    return false;
  return command.role == Role::Follower || command.isConcurrent ||
         (command.route.isBroadcast && !observation.keepsAutomata) ||
         (command.role == Role::Starter &&
          (hasReceivers[id] || source.steps != StepMode::Single || source.concurrency));
}

/// Each command's flows count where its condition holds.
StmtId Flattener::moveTokens(llvm::ArrayRef<std::pair<CommandId, ExprId>> firing) {
  struct Change {
    std::vector<ExprId> terms;
    std::vector<ExprId> touches;
    SlotId timer;
  };
  llvm::MapVector<uint32_t, Change> changes;
  for (auto [id, fires] : firing)
    for (const Flow &flow : source.commands[id].flows) {
      Change &change = changes[flow.slot.index];
      if (ExprId gain = ir.subtract(flow.give, flow.take); !ir.is(gain, 0))
        change.terms.push_back(ir.make(Op::If, {fires, gain, ir.integer(0)}));
      change.touches.push_back(ir.all({fires, ir.any({ir.compare(Op::NotEqual, flow.take, 0),
                                                      ir.compare(Op::NotEqual, flow.give, 0)})}));
      change.timer = flow.timer;
    }
  std::vector<StmtId> writes;
  for (auto &[slot, change] : changes) {
    change.terms.insert(change.terms.begin(), read(SlotId(slot)));
    if (change.terms.size() > 1)
      writes.push_back(
          ir.assign(change.terms[0], ir.make(Op::Old, {ir.make(Op::Add, change.terms)})));
    if (change.timer)
      writes.push_back(ir.branch(ir.make(Op::Old, {ir.any(change.touches)}),
                                 ir.assign(read(change.timer), ir.integer(0))));
  }
  return ir.block(std::move(writes));
}

/// Whether the members so far leave the tokens and the room that a command needs.
ExprId Flattener::fits(CommandId id) {
  ExprId zero = ir.integer(0);
  auto gainOf = [&](const Flow &flow) {
    return ir.make(Op::Max, {zero, ir.subtract(flow.give, flow.take)});
  };
  std::vector<ExprId> tests;
  for (const Flow &own : source.commands[id].flows) {
    const Slot &slot = source.slots[own.slot];
    auto [entry, isNew] = loads.try_emplace(own.slot);
    auto &[taken, gained] = entry->second;
    if (isNew) {
      std::vector<ExprId> takes;
      std::vector<ExprId> gains;
      for (CommandId other : members)
        for (const Flow &flow : source.commands[other].flows) {
          if (flow.slot == own.slot && flow.take != zero)
            takes.push_back(ir.make(Op::If, {flat.isMember[other], flow.take, zero}));
          if (flow.slot == own.slot && gainOf(flow) != zero && slot.high != infinity)
            gains.push_back(ir.make(Op::If, {flat.isMember[other], gainOf(flow), zero}));
        }
      // A command's own guard has already seen to it that it fits alone.
      taken = takes.size() > 1 ? named(slot.name + "_taken", ir.make(Op::Add, takes)) : ExprId();
      gained = gains.size() > 1 ? named(slot.name + "_gained", ir.make(Op::Add, gains)) : ExprId();
    }
    if (taken && own.take != zero)
      tests.push_back(
          ir.make(Op::LessEqual, {ir.make(Op::Add, {taken, own.take}), read(own.slot)}));
    if (gained && gainOf(own) != zero)
      tests.push_back(ir.compare(
          Op::LessEqual, ir.make(Op::Add, {read(own.slot), gained, gainOf(own)}), slot.high));
  }
  return ir.all(tests);
}

/// By the senders whose part is at least `from`.
ExprId Flattener::isTriggered(CommandId id, Part from) {
  const Command &command = source.commands[id];
  std::vector<ExprId> heard;
  std::vector<ExprId> awaited;
  for (const Trigger &trigger : command.triggers) {
    ExprId fired = partOf(trigger.sender, Op::GreaterEqual, from);
    heard.push_back(ir.all({trigger.counts, fired}));
    if (command.needsAllTriggers)
      awaited.push_back(ir.implies(trigger.counts, fired));
  }
  return ir.all({ir.any(heard), command.triggers.size() > 1 ? ir.all(awaited) : ir.boolean(true)});
}

void Flattener::addPicking() {
  std::vector<ExprId> starters;
  std::vector<ExprId> followers;
  std::vector<std::pair<CommandId, ExprId>> firing;
  for (CommandId id : members) {
    const Command &command = source.commands[id];
    if (command.role == Role::Edge)
      continue;
    firing.emplace_back(id, flat.isMember[id]);
    bool follows = command.role == Role::Follower;
    if (!follows && (command.draw || command.isConcurrent || source.steps == StepMode::Single))
      continue;
    ExprId joins =
        named(command.name + "_joins", ir.all({partOf(id, Op::Equal, Out),
                                               follows ? isTriggered(id, Picked) : ir.boolean(true),
                                               enabled[id], fits(id), isAdmitted(id)}));
    (follows ? followers : starters).push_back(joins);
    add(command.name + "_join", command.loc, ir.all({isIn(follows ? Following : Starting), joins}),
        give(id, follows ? Picked : Due), {"transition " + command.name + " joins the step"});
  }
  if (!starters.empty())
    add("started", {},
        ir.all({isIn(Starting), source.steps == StepMode::Maximal ? ir.negation(ir.any(starters))
                                                                  : ir.boolean(true)}),
        enter(Following), {"the starting set is complete"});
  if (!firing.empty())
    add("fire", {}, ir.all({isIn(Following), ir.negation(ir.any(followers))}),
        ir.block({moveTokens(firing), enter(Running)}),
        {.comment = "the step is complete, and the tokens move", .commits = true});
}

/// The bodies run in waves, and within a wave in the order of the text.
void Flattener::addRunning() {
  if (members.empty())
    return;
  ExprId isEarlierDue = ir.boolean(false);
  std::vector<ExprId> waiting;
  std::vector<StmtId> wave;
  bool needsWaves = llvm::any_of(members, [&](CommandId id) {
    return source.commands[id].role == Role::Follower && source.commands[id].body;
  });
  std::vector<CommandId> order = members;
  // A broadcast's sender comes first, and its receivers follow by process.
  std::ranges::stable_sort(order, {}, [&](CommandId id) {
    const Command &command = source.commands[id];
    return command.role != Role::Edge || command.route.sends ? 0 : command.route.process + 1;
  });
  for (CommandId id : order) {
    const Command &command = source.commands[id];
    if (command.role == Role::Follower && needsWaves) {
      waiting.push_back(partOf(id, Op::Equal, Picked));
      wave.push_back(ir.branch(ir.make(Op::Old, {ir.all({waiting.back(), isTriggered(id, Due)})}),
                               give(id, Due)));
    }
    if ((!command.body && command.role != Role::Edge) || command.isConcurrent)
      continue;
    std::vector<Branch> branches = command.role == Role::Edge
                                       ? command.parties[0][0].branches
                                       : std::vector<Branch>{{ir.integer(1), command.body}};
    for (Branch &branch : branches)
      branch.body = ir.block({branch.body, give(id, Done)});
    ExprId isDue = partOf(id, Op::Equal, Due);
    add(command.name + "_do", command.loc,
        ir.all({isIn(Running), isDue, ir.negation(isEarlierDue)}), std::move(branches),
        {"what " + command.name + " does"});
    isEarlierDue = named(command.name + "_or_earlier", ir.any({isEarlierDue, isDue}));
  }
  ExprId isQuiet = ir.all({isIn(Running), ir.negation(isEarlierDue)});
  add("wave", {}, ir.all({isQuiet, ir.any(waiting)}), ir.block(wave),
      {"the next wave of the step"});
  ExprId isOver = ir.all({isQuiet, ir.negation(ir.any(waiting))});
  for (bool isLate : {false, true})
    for (CommandId id : members)
      if (const Command &rule = source.commands[id]; rule.isConcurrent && rule.isLate == isLate) {
        add(rule.name + "_do", rule.loc, ir.all({isOver, partOf(id, Op::Equal, Picked)}),
            ir.block({rule.body, give(id, Done)}), {"what " + rule.name + " does"});
        isOver = ir.all({isOver, partOf(id, Op::NotEqual, Picked)});
      }
  add("ran", {}, isOver, ir.block({finish(), enter(Ending)}), {"all bodies have run"});
}

} // namespace reknit::exporting
