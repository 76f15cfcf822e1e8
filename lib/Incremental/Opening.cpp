#include "Incremental/Opening.h"

#include "Incremental/Fixed.h"
#include "Model/Wiring.h"
#include "Support/Text.h"

namespace reknit::incremental {
namespace {

/// The inputs, the outputs and the conditions of an instance.
std::array<std::vector<ElementId>, 3> portsOf(const Model &model, ElementId instance) {
  std::array<std::vector<ElementId>, 3> ports;
  for (ElementId id : model.elements.ids())
    if (const Element &port = model.elements[id];
        port.parent == instance && port.kind >= ElementKind::EventPort)
      ports[port.kind == ElementKind::ConditionPort ? 2 : 1 - port.index].push_back(id);
  // Elements are made as they are needed, and constraints go by the order of the text.
  for (std::vector<ElementId> &kind : ports)
    std::ranges::stable_sort(kind, {}, [&](ElementId id) { return model.elements[id].loc; });
  return ports;
}

std::string shortName(const Model &model, ElementId port) {
  const Element &element = model.elements[port];
  return element.name.substr(model.elements[element.parent].name.size() + 1);
}

/// It is forced if it has senders.
TransitionId addTransition(Model &model, ElementId namesake, llvm::ArrayRef<ElementId> senders) {
  Element element = model.elements[namesake];
  TransitionId id = model.addTransition({.name = element.name, .loc = element.loc});
  Transition &transition = model.transitions[id];
  transition.isForced = !senders.empty();
  transition.needsAllSenders = false;
  model.textOrder.push_back(transition.element);
  for (ElementId sender : senders)
    model.signals.add({SignalKind::Event, sender, transition.element, element.loc});
  return id;
}

/// It and a rival that does nothing need one token, so a step that could take it may as well not.
TransitionId addOption(Model &model, ElementId port, llvm::ArrayRef<ElementId> senders) {
  Loc loc = model.elements[port].loc;
  PlaceId turn =
      model.addPlace({.name = model.elements[port].name + ".turn", .loc = loc}, {.initial = 1});
  TransitionId id;
  for (int rivals = 0; rivals < 2; ++rivals) {
    id = addTransition(model, port, senders);
    for (bool isInput : {true, false})
      model.addArc(turn, id, isInput, model.ir.integer(1), loc);
  }
  return id;
}

std::string findObstacle(const Model &model) {
  if (model.isTimed() || !model.automata.empty() || model.steps != StepMode::Single ||
      model.concurrency)
    return "unstable parts need a net without time, automata and steps of several";
  std::set<ElementId> parts(model.unstableParts.begin(), model.unstableParts.end());
  std::set<ElementId> fed;
  for (ElementId id : model.elements.ids()) {
    if (!parts.contains(model.elements[id].parent))
      continue;
    fed.insert(id);
    for (ElementId level = id; level; level = model.elements[level].parent)
      if (model.elements[level].presence)
        return ticked(model.elements[level].name) + " is edited, and an unstable part must stay";
  }
  for (size_t known = 0; std::exchange(known, fed.size()) != fed.size();)
    for (const Signal &signal : model.signals)
      if (signal.kind == SignalKind::Inhibit && fed.contains(signal.from))
        return fmt::format("what {} inhibits depends on the part's inside; test it with `when !`",
                           ticked(model.elements[signal.from].name));
      else if (fed.contains(signal.from) &&
               model.elements[signal.to].kind == ElementKind::ConditionPort)
        fed.insert(signal.to);
  return {};
}

/// Completes the interfaces, and says where a filling could differ from all that is foreseen.
std::string inspectSignals(const Machine &machine, std::vector<Opening::Part> &parts,
                           size_t firstAdded) {
  IdVector<CommandId, std::vector<CommandId>> receivers(machine.commands.size());
  for (CommandId id : machine.commands.ids())
    for (const Trigger &trigger : machine.commands[id].triggers)
      if (trigger.sender)
        receivers[trigger.sender].push_back(id);
  std::vector<CommandId> downstream;
  for (Opening::Part &part : parts) {
    for (size_t at = 0; at < part.inputs.size(); ++at)
      if (const std::vector<Trigger> &senders = machine.commands[part.inputs[at]].triggers;
          senders.size() > 1 || (!senders.empty() && senders[0].sender.index >= firstAdded))
        part.interface.shared |= 1 << at;
    for (size_t at = 0; at < part.outputs.size(); ++at) {
      std::set<bool> modes;
      for (CommandId id : receivers[downstream.emplace_back(part.outputs[at])])
        modes.insert(machine.commands[id].needsAllTriggers);
      if (modes.size() > 1)
        return fmt::format(
            "some receivers of {} wait for all senders and some for any, so what they "
            "hear depends on the part's inside",
            ticked(machine.commands[part.outputs[at]].name));
      part.interface.unanimous |= int(modes.contains(true)) << at;
    }
  }
  for (size_t at = 0; at < downstream.size(); ++at)
    for (CommandId id : receivers[downstream[at]])
      if (!llvm::is_contained(downstream, id))
        downstream.push_back(id);
  for (CommandId id : downstream)
    for (const Command &other : machine.commands)
      if (const Command &own = machine.commands[id];
          &own != &other && other.role == Role::Follower && interfere(machine, own, other))
        return fmt::format("the order of the `do` clauses of {} and {} depends on a part's inside",
                           ticked(own.name), ticked(other.name));
  return {};
}

} // namespace

Opening::Opening(Model model) : firstAdded(model.textOrder.size()), obstacle(findObstacle(model)) {
  auto last = [&] { return CommandId(model.textOrder.size() - 1); };
  for (ElementId instance : std::exchange(model.unstableParts, {})) {
    auto [inputs, outputs, conditions] = portsOf(model, instance);
    if (inputs.size() > mostPorts || outputs.size() + conditions.size() > mostPorts)
      throw Fault(Code::InputLimit, model.elements[instance].loc,
                  "an unstable part has at most 8 inputs, and 8 outputs and conditions");
    Part &part = parts.emplace_back(Part{{model.elements[instance].name}});
    std::vector<ElementId> causes = {model.transitions[addTransition(model, instance, {})].element};
    part.starter = last();
    for (ElementId port : inputs) {
      causes.push_back(model.transitions[addTransition(model, port, port)].element);
      part.inputs.push_back(last());
      part.interface.inputs.push_back(shortName(model, port));
    }
    for (ElementId port : outputs) {
      ElementId fire = model.transitions[addOption(model, port, causes)].element;
      model.signals.add({SignalKind::Event, fire, port, model.elements[port].loc});
      part.outputs.push_back(last());
      part.interface.outputs.push_back(shortName(model, port));
    }
    for (ElementId port : conditions) {
      Element element = model.elements[port];
      PlaceId truth = model.addPlace({.name = element.name, .loc = element.loc}, {.capacity = 1});
      TransitionId flip = addOption(model, port, causes);
      model.addArc(truth, flip, true, model.tokens(truth), element.loc);
      model.addArc(truth, flip, false, model.ir.subtract(model.ir.integer(1), model.tokens(truth)),
                   element.loc);
      model.signals.add({SignalKind::Condition, model.places[truth].element, port, element.loc});
      part.interface.conditions.push_back(shortName(model, port));
    }
  }
  machine = lower(model);
  for (Part &part : parts)
    for (const std::string &name : part.interface.conditions)
      part.conditions.emplace_back(llvm::find_if(machine.slots,
                                                 [&](const Slot &slot) {
                                                   return slot.name ==
                                                          part.interface.name + "." + name;
                                                 }) -
                                   machine.slots.begin());
  if (obstacle.empty())
    obstacle = inspectSignals(machine, parts, firstAdded);
}

Fitting::Fitting(Model model, const Interface &interface, Loc whole) {
  auto refuse = [](Loc loc, const std::string &message) {
    throw Fault(Code::BadInterface, loc, message);
  };
  ElementId instance;
  for (ElementId id : model.elements.ids())
    if (const Element &element = model.elements[id];
        !element.parent && (std::exchange(instance, id) || element.kind != ElementKind::Instance))
      refuse(element.loc, "a candidate is one instance, and nothing beside it");
    else if (element.presence || element.kind == ElementKind::Rule)
      refuse(element.loc, "a candidate has no rules, and nothing that is absent");
  if (!instance)
    refuse(whole, "this file has no instance to be the candidate");
  Loc loc = model.elements[instance].loc;
  if (model.isTimed() || !model.automata.empty() || model.steps != StepMode::Single ||
      !model.features.empty() || !model.unstableParts.empty())
    refuse(loc, "a candidate is a whole net without time, automata, edits and steps of several");

  std::array<std::vector<ElementId>, 3> ports = portsOf(model, instance);
  for (auto [own, wanted] :
       llvm::zip(ports, std::array{interface.inputs, interface.outputs, interface.conditions})) {
    std::map<std::string, ElementId> named;
    for (ElementId port : std::exchange(own, {}))
      if (named[shortName(model, port)] = port;
          !llvm::is_contained(wanted, shortName(model, port)) ||
          (model.elements[port].kind == ElementKind::ConditionPort &&
           model.elements[port].index == 1))
        refuse(model.elements[port].loc, ticked(interface.name) + " has no such port");
    for (const std::string &name : wanted)
      if (!own.emplace_back(named[name]))
        refuse(loc,
               fmt::format("this lacks the port {} of {}", ticked(name), ticked(interface.name)));
  }
  size_t ownCommands = model.textOrder.size();
  for (size_t at = 0; at < ports[0].size(); ++at) {
    inputs.emplace_back();
    for (int senders = 1 + (interface.shared >> at & 1); senders > 0; --senders) {
      inputs.back().emplace_back(model.textOrder.size());
      ElementId sender = model.transitions[addTransition(model, ports[0][at], {})].element;
      model.signals.add({SignalKind::Event, sender, ports[0][at], loc});
    }
  }
  Wiring wiring(model, model.ir);
  for (ElementId port : ports[1]) {
    outputs.emplace_back();
    for (const Sender &sender : wiring.senders(port)) {
      size_t position = llvm::find(model.textOrder, sender.element) - model.textOrder.begin();
      if (position >= ownCommands && position < model.textOrder.size())
        refuse(model.elements[port].loc,
               "an input leads straight to this output; put a transition between");
      // A port with nothing behind it is a sender that never fires.
      outputs.back().push_back(position < ownCommands ? CommandId(position) : CommandId());
    }
  }
  model.properties.clear();
  for (ElementId port : ports[2])
    model.properties.push_back({.formula = model.ir.leaf(Op::Port, Type::Bool, port.index)});
  // An event may come in the very step that the candidate takes, as an echo of its own.
  model.steps = StepMode::Any;
  machine = lower(model);
  for (const Property &property : std::exchange(machine.properties, {}))
    conditions.push_back(property.formula);
  std::vector<ExprId> guards;
  for (const Command &command : llvm::ArrayRef<Command>(machine.commands).take_front(ownCommands))
    if (command.role == Role::Starter)
      guards.push_back(command.guard);
  canMove = machine.ir.any(guards);
  if (llvm::any_of(inputs, [](const auto &senders) { return !senders.empty(); }))
    for (const Command &one : machine.commands)
      for (const Command &other : machine.commands)
        if (&one < &other && one.role == Role::Follower && other.role == Role::Follower &&
            (inputs.size() > 1 || interface.shared != 0 || !guards.empty()) &&
            interfere(machine, one, other))
          refuse(other.loc, fmt::format("the order of this `do` clause and that of {} would depend "
                                        "on the rest of the model",
                                        ticked(one.name)));
}

} // namespace reknit::incremental
