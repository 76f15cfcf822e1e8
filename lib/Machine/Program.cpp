#include "Machine/Program.h"

#include "llvm/ADT/SetVector.h"

namespace reknit {

Program::Program(const Machine &machine)
    : machine(machine), bytecode(machine.ir, machine.cells()), commands(machine.commands.size()) {
  for (CommandId id : machine.commands.ids()) {
    const Command &command = machine.commands[id];
    CompiledCommand &compiled = commands[id];
    compiled.guard = bytecode.compile(command.guard);
    compiled.body = bytecode.compile(command.body);
    if (command.role == Role::Starter && (machine.isTimed || machine.concurrency))
      compiled.holdsTime = bytecode.compile(command.holdsTime);
    if (command.role == Role::Starter && machine.isTimed) {
      compiled.awaited = bytecode.compile(command.awaited);
      compiled.wait = bytecode.compile(command.wait);
    }
    if (command.draw)
      compiled.weight = bytecode.compileReal(command.weight);
    for (const std::vector<Offer> &party : command.parties) {
      std::vector<CompiledOffer> &offers = compiled.parties.emplace_back();
      for (const Offer &offer : party) {
        offers.push_back(
            {bytecode.compile(offer.guard),
             {},
             offer.loc,
             offer.branches.size() == 1 && machine.ir.is(offer.branches[0].probability, 1)});
        for (const Branch &branch : offer.branches)
          offers.back().branches.push_back(
              {bytecode.compileReal(branch.probability), bytecode.compile(branch.body)});
      }
    }
    for (const Flow &flow : command.flows)
      compiled.flows.push_back({flow.slot.index, flow.timer, machine.slots[flow.slot].high,
                                bytecode.compile(flow.take), bytecode.compile(flow.give)});
    for (const Trigger &trigger : command.triggers) {
      compiled.counts.push_back(bytecode.compile(trigger.counts));
      if (trigger.sender)
        commands[trigger.sender].receivers.push_back(id);
    }
    if (command.route.channel)
      compiled.channel = bytecode.compile(command.route.channel);
    if (command.role != Role::Follower && command.role != Role::Edge)
      (command.role == Role::Starter    ? starters
       : command.role == Role::Optional ? optional
                                        : preempting)
          .push_back(id);
  }
  for (const Timer &timer : machine.timers)
    timerAdvances.push_back(bytecode.compile(timer.advances));
  invariant = bytecode.compile(machine.invariant);
  isUrgent = bytecode.compile(machine.isUrgent);
  isCommitted = bytecode.compile(machine.isCommitted);
  looksAhead = machine.properties.empty();
  for (const Property &property : machine.properties)
    looksAhead |= property.formula && machine.ir[property.formula].has(Observes);
  indexEdges();
}

void Program::indexEdges() {
  for (const Process &process : machine.processes)
    edges.emplace_back(process.invariants.size());
  std::map<ChannelId, std::vector<CommandId>> listeners;
  for (CommandId id : machine.commands.ids())
    if (const Route &route = machine.commands[id].route; !route.sends)
      for (ChannelId channel : route.channels)
        listeners[channel].push_back(id);
  for (CommandId id : machine.commands.ids()) {
    const Route &route = machine.commands[id].route;
    if (machine.commands[id].role != Role::Edge || (route.channel && !route.sends))
      continue;
    edges[route.process][route.source].push_back(id);
    std::set<std::pair<uint32_t, CommandId>> partners;
    for (ChannelId channel : route.channels)
      for (CommandId listener : listeners[channel])
        if (uint32_t process = machine.commands[listener].route.process; process != route.process)
          partners.emplace(process, listener);
    for (auto [process, partner] : partners)
      commands[id].partners.push_back(partner);
  }
}

bool Program::leads(CommandId command) const {
  DrawId draw = machine.commands[command].draw;
  return !draw || machine.draws[draw].members[0] == command;
}

ExprId Program::guardOfGroup(CommandId command) const {
  DrawId draw = machine.commands[command].draw;
  return draw ? machine.draws[draw].anyEnabled : machine.commands[command].guard;
}

std::vector<CommandId> Program::groupOf(CommandId command) const {
  llvm::SetVector<CommandId, std::vector<CommandId>, std::set<CommandId>> members;
  members.insert(command);
  if (DrawId draw = machine.commands[command].draw)
    members.insert(machine.draws[draw].members.begin(), machine.draws[draw].members.end());
  for (size_t i = 0; i < members.size(); ++i)
    for (CommandId receiver : commands[members[i]].receivers)
      members.insert(receiver);
  return members.takeVector();
}

bool Program::isPlain(CommandId id) const {
  const Command &command = machine.commands[id];
  auto isFixed = [&](ExprId weight) {
    return machine.ir.isConstant(weight) && machine.ir[weight].value >= 0;
  };
  return command.role == Role::Starter && !command.body && !command.draw &&
         command.parties.empty() && commands[id].receivers.empty() &&
         llvm::all_of(command.flows,
                      [&](const Flow &flow) { return isFixed(flow.take) && isFixed(flow.give); });
}

std::vector<SlotId> Program::writes(CommandId command) const {
  std::set<SlotId> slots;
  std::vector<StmtId> bodies;
  for (CommandId id : groupOf(command)) {
    const Command &member = machine.commands[id];
    bodies.push_back(member.body);
    for (const std::vector<Offer> &party : member.parties)
      for (const Offer &offer : party)
        for (const Branch &branch : offer.branches)
          bodies.push_back(branch.body);
    for (const Flow &flow : member.flows)
      slots.insert({flow.slot, flow.timer});
  }
  slots.erase(SlotId());
  for (SlotId slot : machine.slotsAssigned(bodies))
    slots.insert(slot);
  return {slots.begin(), slots.end()};
}

std::vector<SlotId> Program::footprint(CommandId command) const {
  std::vector<ExprId> exprs;
  std::vector<StmtId> stmts;
  std::set<SlotId> slots;
  for (CommandId id : groupOf(command)) {
    const Command &member = machine.commands[id];
    if (id != command || member.draw)
      exprs.insert(exprs.end(), {member.guard, member.weight});
    for (const std::vector<Offer> &party : member.parties)
      for (const Offer &offer : party) {
        if (party.size() > 1)
          exprs.push_back(offer.guard);
        for (const Branch &branch : offer.branches) {
          exprs.push_back(branch.probability);
          stmts.push_back(branch.body);
        }
      }
    stmts.push_back(member.body);
    for (const Trigger &trigger : member.triggers)
      exprs.push_back(trigger.counts);
    for (const Flow &flow : member.flows) {
      exprs.insert(exprs.end(), {flow.take, flow.give});
      slots.insert(flow.slot);
      // Whether an arrival restarts a running timer is part of the move.
      if (flow.timer && !machine.ir.is(flow.give, 0))
        slots.insert(flow.timer);
    }
  }
  for (SlotId slot : machine.slotsRead(exprs, stmts))
    slots.insert(slot);
  return {slots.begin(), slots.end()};
}

} // namespace reknit
