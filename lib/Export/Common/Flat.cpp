// The moves that need no hidden states, time, and the bookkeeping around all moves.

#include "Export/Common/Flattener.h"

namespace reknit::exporting {

Flattener::Flattener(const Machine &source, const Observation &observation, Flat &flat)
    : source(source), observation(observation), flat(flat), machine(flat.machine), ir(machine.ir),
      parts(source.commands.size()), hasReceivers(source.commands.size()),
      excluders(source.commands.size()) {}

SlotId Flattener::addSlot(const std::string &name, int64_t low, int64_t high) {
  return machine.slots.add({{name, Type::Int, low, high}, SlotKind::Variable, low});
}

ExprId Flattener::named(const std::string &name, ExprId expr) {
  if (ir[expr].size <= 3 || (source.isDense && ir[expr].has(TestsClock)))
    return expr;
  LocalId result = ir.locals.add({{name, ir[expr].type}});
  FunctionId id =
      ir.functions.add({name, {}, result, ir.assign(ir.local(result), expr), ReadsState});
  flat.formulas[id] = expr;
  return ir.make(Op::Call, {}, {}, id.index);
}

ExprId Flattener::partOf(CommandId id, Op comparison, Part part) {
  return ir.compare(comparison, id && parts[id] ? read(parts[id]) : ir.integer(Out), part);
}

void Flattener::add(const std::string &name, Loc loc, ExprId guard, std::vector<Branch> branches,
                    Flat::Origin origin) {
  if (ir.is(guard, 0))
    return;
  for (Branch &branch : branches)
    branch.body =
        ir.block({branch.body, instant ? ir.assign(read(instant), ir.integer(0)) : StmtId()});
  Command command{
      .name = name, .loc = loc, .guard = guard, .parties = {{{guard, std::move(branches), loc}}}};
  command.holdsTime = command.awaited = ir.boolean(false);
  command.wait = ir.integer(0);
  machine.commands.add(std::move(command));
  flat.origins.add(std::move(origin));
}

ExprId Flattener::anyOf(Role role) {
  std::vector<ExprId> guards;
  for (CommandId id : source.commands.ids())
    if (source.commands[id].role == role)
      guards.push_back(enabled[id]);
  return ir.any(guards);
}

StmtId Flattener::count() {
  if (!flat.elapsed)
    return {};
  ExprId now = read(flat.elapsed);
  ExprId runs = ir.all(
      {ir.compare(Op::GreaterEqual, now, 0), ir.compare(Op::LessEqual, now, *observation.horizon)});
  return ir.branch(runs, ir.assign(now, ir.make(Op::Add, {now, ir.integer(1)})));
}

StmtId Flattener::finish() {
  return ir.block({enter(observation.labels ? Ending : Rest), source.isTimed ? StmtId() : count()});
}

/// All that a command does when it fires alone.
StmtId Flattener::whole(CommandId id) {
  return ir.block({moveTokens({{id, ir.boolean(true)}}), source.commands[id].body,
                   observation.labels ? give(id, Done) : StmtId(), finish()});
}

void Flattener::addCommands(Role role, ExprId allowed) {
  for (CommandId id : source.commands.ids()) {
    const Command &command = source.commands[id];
    if (command.role != role || (command.draw && source.draws[command.draw].members[0] != id))
      continue;
    std::string kind = role == Role::Starter ? "transition " : "rule ";
    if (!command.parties.empty())
      throw Fault(Code::Unsupported, command.loc, "this is a PRISM model already");
    if (!command.draw) {
      bool picks = isSplit(command, id);
      add(command.name, command.loc, ir.all({allowed, enabled[id]}),
          command.isConcurrent ? ir.block({give(id, Picked), enter(Listening)})
          : picks              ? ir.block({give(id, Due),
                                           enter(source.steps == StepMode::Single ? Following : Starting)})
                               : whole(id),
          {kind + command.name + (picks ? " starts a step" : ""),
           picks ? std::vector<Flat::Firing>() : std::vector<Flat::Firing>{{{id}, ir.integer(1)}}});
      continue;
    }
    const Draw &draw = source.draws[command.draw];
    std::vector<ExprId> guards;
    std::vector<ExprId> weights;
    weights.reserve(draw.members.size());
    for (CommandId member : draw.members)
      weights.push_back(ir.make(Op::If, {guards.emplace_back(enabled[member]),
                                         source.commands[member].weight, ir.integer(0)}));
    ExprId total = named(command.name + "_total", ir.make(Op::Add, weights));
    std::vector<Branch> branches;
    Flat::Origin origin{"the choice of " + kind + command.name};
    for (auto [member, weight] : llvm::zip(draw.members, weights)) {
      bool picks = isSplit(source.commands[member], member);
      origin.members.push_back(
          {enabled[member], source.commands[member].weight,
           picks ? ir.block({give(member, Due), enter(Following)}) : whole(member)});
      // PRISM also works out an update of chance 0, and wants it in range.
      branches.push_back({ir.make(Op::Divide, {weight, total}),
                          ir.branch(enabled[member], origin.members.back().body)});
      if (!picks)
        origin.firings.push_back({{member}, branches.back().probability});
    }
    add(command.name + "_choice", command.loc, ir.all({allowed, ir.any(guards)}),
        std::move(branches), std::move(origin));
  }
}

/// `isFree` holds at rest, or in a wait, where no rule or committed location comes first.
void Flattener::addTime(ExprId isFree) {
  std::vector<ExprId> holding = {source.isUrgent, ir.any(urgentEnabled)};
  std::vector<ExprId> awaited;
  for (CommandId id : source.commands.ids())
    if (const Command &command = source.commands[id]; command.role == Role::Starter) {
      holding.push_back(source.time == TimeMode::Earliest || command.holdsTime == command.guard
                            ? enabled[id]
                            : command.holdsTime);
      awaited.push_back(command.awaited == command.guard ? enabled[id] : command.awaited);
    }
  ExprId standsStill = named("time_stands_still", ir.any(holding));
  if (source.isDense) {
    machine.invariant = ir.all(
        {source.invariant,
         instant ? ir.implies(ir.any({ir.negation(isFree), standsStill}),
                              ir.clockTest(read(instant), ir.integer(0), ir.integer(0), false, {}))
                 : ir.boolean(true)});
    return;
  }
  ExprId netActs =
      source.processes.empty()
          ? ir.any(awaited)
          : ir.any({anyOf(Role::Starter), ir.all({ir.negation(standsStill), ir.any(awaited)})});
  ExprId isUncommitted = ir.negation(source.isCommitted);
  flat.isStuck = named(
      "stuck",
      ir.negation(ir.any({ir.any(edgesEnabled),
                          ir.all({isUncommitted, ir.any({anyOf(Role::Preempting), netActs})})})));
  flat.isDeadlock = named(
      "dead", ir.all({flat.isStuck, ir.negation(ir.all({isUncommitted, anyOf(Role::Optional)}))}));
  ExprId ticks = ir.all(
      {isFree, ir.negation(standsStill), ir.negation(flat.isDeadlock), ir.boolean(source.isTimed)});
  if (!observation.keepsAutomata)
    add("end", {}, ir.all({flat.isAtRest, flat.isStuck, ir.negation(ticks)}),
        source.isTimed ? count() : StmtId(),
        {.comment = "the run ends", .takesTime = source.isTimed});
  std::vector<StmtId> advances;
  advances.reserve(source.timers.size());
  for (const Timer &timer : source.timers)
    advances.push_back(
        ir.branch(timer.advances, ir.assign(read(timer.slot),
                                            ir.make(Op::Add, {read(timer.slot), ir.integer(1)}))));
  StmtId passing = ir.block({ir.block(advances), count()});
  ExprId waits = ir.all({ir.boolean(source.time == TimeMode::Earliest), ir.negation(flat.isStuck)});
  add("tick", {}, ir.all({ticks, ir.negation(waits)}), ir.block({finish(), passing}),
      {.comment = "one unit of time", .takesTime = true});
  add("wait", {}, ir.all({ticks, waits}), ir.block({enter(Waiting), passing}),
      {.comment = "one unit of a wait", .takesTime = true});
}

void Flattener::addBookkeeping() {
  std::vector<StmtId> forget = {enter(Rest)};
  for (CommandId id : source.commands.ids())
    forget.push_back(give(id, Out));
  if (observation.labels || !members.empty())
    add("forget", {}, isIn(Ending), ir.block(forget), {"the step is over"});
  if (!flat.elapsed)
    return;
  ExprId isArmed = ir.all({flat.isAtRest, ir.compare(Op::Equal, read(flat.elapsed), -1)});
  add("observe", {}, isArmed, ir.assign(read(flat.elapsed), ir.integer(0)),
      {"the observer starts to count"});
}

void Flattener::run() {
  for (const Command &command : source.commands) {
    enabled.add(named(command.name + "_enabled", command.guard));
    for (const Trigger &trigger : command.triggers)
      if (trigger.sender && !ir.is(command.guard, 0))
        hasReceivers[trigger.sender] = true;
  }
  for (CommandId id : source.commands.ids()) {
    for (CommandId other : source.commands[id].excludes)
      excluders[other].push_back(id);
    bool isMember = isSplit(source.commands[id], id);
    if (isMember)
      members.push_back(id);
    if (isMember || (observation.labels && observation.labels->contains(id)))
      parts[id] = addSlot(source.commands[id].name + "_part", Out, Done);
    flat.isMember.add(partOf(id, Op::NotEqual, Out));
  }
  bool waits = source.isTimed && source.time == TimeMode::Earliest;
  flat.isSplit = !members.empty() || observation.labels || waits;
  if (flat.isSplit)
    phase = addSlot("phase", Rest, Ending);
  if (observation.horizon)
    flat.elapsed = addSlot("elapsed", -1, *observation.horizon + 1);
  if (source.isDense && !observation.keepsAutomata &&
      (flat.isSplit || !ir.is(source.isUrgent, 0) || !ir.is(source.isCommitted, 0) ||
       llvm::any_of(source.commands, [](const Command &command) {
         return command.route.isUrgent || command.role == Role::Starter ||
                command.role == Role::Preempting;
       })))
    instant = machine.slots.add({{"instant", Type::Int, 0}, SlotKind::Clock});
  flat.isAtRest = isIn(Rest);
  flat.isVisible = waits ? ir.compare(Op::LessEqual, read(phase), Waiting) : flat.isAtRest;
  flat.isEnding = isIn(Ending);

  ExprId isUncommitted =
      ir.all({flat.isVisible,
              ir.negation(observation.keepsAutomata ? ir.boolean(false)
                                                    : named("committed", source.isCommitted))});
  flat.isRuleDue = named("rule_is_due", anyOf(Role::Preempting));
  ExprId isFree = ir.all({isUncommitted, ir.negation(flat.isRuleDue)});
  addCommands(Role::Preempting, isUncommitted);
  addCommands(Role::Starter, isFree);
  addCommands(Role::Optional, isFree);
  size_t before = machine.commands.size();
  addEdges(isFree);
  if (observation.keepsAutomata) {
    machine.commands.resize(before);
    flat.origins.resize(before);
  }
  if (source.concurrency)
    addRuleSets();
  addPicking();
  addRunning();
  addTime(isFree);
  addBookkeeping();
}

Flat flatten(const Machine &source, const Observation &observation) {
  Flat flat{{.ir = source.ir,
             .isTimed = source.isDense,
             .isDense = source.isDense,
             .slots = source.slots}};
  Flattener(source, observation, flat).run();
  flat.machine.addClockTimers([&](SlotId) { return flat.machine.ir.boolean(true); });
  return flat;
}

} // namespace reknit::exporting
