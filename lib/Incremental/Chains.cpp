#include "Incremental/Chains.h"

#include "Incremental/Fixed.h"
#include "Support/Text.h"

#include "llvm/ADT/IntEqClasses.h"

namespace reknit::incremental {
namespace {

using Unit = Chains::Unit;

std::vector<SlotId> writesOf(const Machine &machine, const Command &command) {
  std::vector<SlotId> slots = machine.slotsAssigned(command.body);
  for (const Flow &flow : command.flows)
    slots.insert(slots.end(), {flow.slot, flow.timer ? flow.timer : flow.slot});
  return slots;
}

std::vector<SlotId> readsOf(const Machine &machine, const Command &command) {
  std::vector<ExprId> exprs = {command.guard};
  for (const Flow &flow : command.flows)
    exprs.insert(exprs.end(), {flow.take, flow.give});
  return machine.slotsRead(exprs, command.body);
}

/// A unit is an instance with the loose transitions that share state with it.
std::vector<Unit> findUnits(const Machine &machine,
                            const IdVector<CommandId, std::string> &instances) {
  std::vector<CommandId> live;
  IdVector<SlotId, CommandId> writers(machine.slots.size());
  for (CommandId id : machine.commands.ids())
    if (!machine.ir.is(machine.commands[id].guard, 0))
      for (SlotId slot : writesOf(machine, machine.commands[live.emplace_back(id)]))
        writers[slot] = id;
  llvm::IntEqClasses classes(machine.commands.size());
  std::map<std::string, CommandId> firsts;
  for (CommandId id : live)
    if (!instances[id].empty())
      classes.join(id.index, firsts.try_emplace(instances[id], id).first->second.index);
  std::vector<std::string> names = instances;
  for (CommandId id : live)
    for (auto find : {writesOf, readsOf})
      for (SlotId slot : find(machine, machine.commands[id])) {
        if (!writers[slot])
          continue;
        std::string own = names[classes.findLeader(id.index)];
        std::string other = names[classes.findLeader(writers[slot].index)];
        if (!own.empty() && !other.empty() && own != other)
          throw Inapplicable(fmt::format("layers need components without shared resources, and {} "
                                         "and {} share {}",
                                         ticked(own), ticked(other),
                                         ticked(machine.slots[slot].name)));
        names[classes.join(id.index, writers[slot].index)] = own.empty() ? other : own;
      }
  std::vector<Unit> units;
  std::map<unsigned, size_t> positions;
  auto unitAround = [&](CommandId id) -> Unit & {
    unsigned leader = classes.findLeader(id.index);
    if (positions.try_emplace(leader, units.size()).second)
      units.push_back({names[leader].empty() ? machine.commands[id].name : names[leader]});
    return units[positions[leader]];
  };
  for (CommandId id : live)
    unitAround(id).commands.push_back(id);
  for (SlotId slot : machine.slots.ids())
    if (writers[slot])
      unitAround(writers[slot]).slots.push_back(slot);
  return units;
}

void findLinks(const Machine &machine, std::vector<Unit> &units) {
  IdVector<CommandId, std::optional<size_t>> homes(machine.commands.size());
  for (size_t index = 0; index < units.size(); ++index) {
    units[index].inputs.clear();
    units[index].outputs.clear();
    for (CommandId id : units[index].commands)
      homes[id] = index;
  }
  for (size_t index = 0; index < units.size(); ++index) {
    std::map<CommandId, std::vector<CommandId>> receivers;
    for (CommandId id : units[index].commands)
      for (const Trigger &trigger : machine.commands[id].triggers)
        if (trigger.sender && homes[trigger.sender].value_or(index) != index)
          receivers[trigger.sender].push_back(id);
    std::vector<Chains::Link> &inputs = units[index].inputs;
    for (const auto &entry : receivers) {
      Chains::Link link{*homes[entry.first], {entry.first}, entry.second};
      auto alike = llvm::find_if(inputs, [&](const Chains::Link &known) {
        return known.source == link.source && known.receivers == link.receivers &&
               llvm::none_of(link.receivers,
                             [&](CommandId id) { return machine.commands[id].needsAllTriggers; });
      });
      alike == inputs.end() ? inputs.push_back(std::move(link))
                            : alike->senders.push_back(entry.first);
    }
    for (const Chains::Link &link : inputs)
      units[link.source].outputs.insert(link.senders);
  }
}

void findLayers(std::vector<Unit> &units) {
  std::vector<std::vector<size_t>> downstream(units.size());
  std::vector<size_t> awaited;
  std::vector<size_t> ready;
  for (size_t index = 0; index < units.size(); ++index) {
    for (const Chains::Link &link : units[index].inputs)
      downstream[link.source].push_back(index);
    if (awaited.emplace_back(units[index].inputs.size()) == 0)
      ready.push_back(index);
  }
  for (size_t done = 0; done < ready.size(); ++done)
    for (size_t next : downstream[ready[done]]) {
      units[next].layer = std::max(units[next].layer, units[ready[done]].layer + 1);
      if (--awaited[next] == 0)
        ready.push_back(next);
    }
  if (ready.size() == units.size())
    return;
  size_t at = llvm::find_if(awaited, [](size_t count) { return count > 0; }) - awaited.begin();
  for (std::set<size_t> seen; seen.insert(at).second;)
    at = llvm::find_if(units[at].inputs, [&](const Chains::Link &link) {
           return awaited[link.source] > 0;
         })->source;
  throw Inapplicable("layers need chains without loops, and events lead from " +
                     ticked(units[at].name) + " back to it");
}

} // namespace

Chains::Chains(const Machine &machine, const IdVector<CommandId, std::string> &instances)
    : unitOf(machine.slots.size()) {
  if (machine.hasAutomata())
    throw Inapplicable("layers need a net, and this model has automata or clocks");
  units = findUnits(machine, instances);
  findLinks(machine, units);
  findLayers(units);
  std::ranges::stable_sort(units, {}, &Unit::layer);
  findLinks(machine, units);
  for (size_t index = 0; index < units.size(); ++index) {
    Unit &unit = units[index];
    for (SlotId slot : unit.slots)
      unitOf[slot] = index;
    if (unit.inputs.empty() || llvm::any_of(unit.commands, [&](CommandId id) {
          return machine.commands[id].role == Role::Starter;
        }))
      unit.origins.insert(index);
    for (const Link &link : unit.inputs)
      unit.origins.insert(units[link.source].origins.begin(), units[link.source].origins.end());
  }
}

} // namespace reknit::incremental
