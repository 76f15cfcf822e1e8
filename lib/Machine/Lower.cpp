// Gives the model's state its slots, and rewrites expressions to read them.

#include "Machine/Lowering.h"

#include "Machine/Exclusions.h"
#include "Model/IrPrinter.h"
#include "Model/Rewriting.h"

namespace reknit {

Lowering::Lowering(const Model &model, Machine &machine)
    : model(model), machine(machine), ir(machine.ir), wiring(model, ir),
      lower(ir, [this](const Expr &leaf) { return lowerLeaf(leaf); }),
      slotOf(model.elements.size()), timerOf(model.elements.size()),
      commandOf(model.elements.size()), weightOf(model.elements.size()),
      featureSlot(model.features.size()), dependants(model.features.size()),
      settersOf(model.features.size()) {}

void Lowering::run() {
  addSlots();
  for (size_t i = 0; i < model.textOrder.size(); ++i)
    commandOf[model.textOrder[i]] = CommandId(i);
  for (Function &function : ir.functions)
    function.body = lowerStatement(function.body);
  for (const Choice &choice : model.choices)
    for (const Choice::Member &member : choice.members)
      weightOf[member.element] = lower(member.weight);
  for (ElementId id : model.textOrder) {
    const Element &element = model.elements[id];
    Command command = element.kind == ElementKind::Rule
                          ? lowerRule(model.rules[RuleId(element.index)])
                      : element.kind == ElementKind::Edge
                          ? lowerEdge(model.edges[EdgeId(element.index)])
                          : lowerTransition(model.transitions[TransitionId(element.index)]);
    command.name = element.name;
    command.loc = element.loc;
    machine.commands.add(std::move(command));
  }
  addDraws();
  if (model.concurrency)
    addExclusions(model, commandOf, machine);
  addProcesses();
  addExpiryAlerts();
  machine.rewards = model.rewards;
  for (Reward &reward : machine.rewards)
    for (Earning &earning : reward.earnings)
      for (ExprId *part : {&earning.amount, &earning.guard, &earning.step})
        *part = lower(*part);
  machine.properties = model.properties;
  for (Property &property : machine.properties)
    property.formula = lower(property.formula);
  std::map<SlotId, ElementId> clocks;
  for (const Variable &variable : model.variables)
    if (variable.isClock)
      clocks[slotOf[variable.element]] = variable.element;
  machine.addClockTimers([&](SlotId clock) { return live(clocks.at(clock)); });
}

/// A member of weight 0 is never drawn, so it is not enabled.
ExprId Lowering::canBeDrawn(ElementId element) {
  return weightOf[element] ? ir.compare(Op::NotEqual, weightOf[element], 0) : ir.boolean(true);
}

void Lowering::addDraws() {
  for (const Choice &choice : model.choices) {
    Draw draw;
    std::vector<ExprId> guards;
    for (const Choice::Member &member : choice.members) {
      Command &command = machine.commands[draw.members.emplace_back(commandOf[member.element])];
      command.draw = DrawId(machine.draws.size());
      command.weight = weightOf[member.element];
      command.weightLoc = member.loc;
      guards.push_back(command.guard);
    }
    draw.anyEnabled = ir.any(guards);
    machine.draws.add(std::move(draw));
  }
}

void Lowering::addSlots() {
  IdVector<PlaceId, int64_t> timerLimits(model.places.size(), -1);
  IdVector<FeatureId, std::vector<std::string>> valueNames(model.features.size());
  for (const Arc &arc : model.arcs) {
    for (const std::optional<Window> &window : arc.window.values) {
      if (window)
        timerLimits[arc.place] = std::max(
            timerLimits[arc.place], window->high == infinity ? window->low : window->high + 1);
      if (arc.window.feature)
        valueNames[arc.window.feature].push_back(
            window ? fmt::format("[{}, {}]", window->low, showBound(window->high)) : "none");
    }
    if (arc.weight.feature)
      for (ExprId weight : arc.weight.values)
        valueNames[arc.weight.feature].push_back(show(model, weight));
  }
  for (ConfigurationId id : model.configurations.ids())
    valueNames[model.selector(id)].push_back(model.configurations[id].name);
  for (FeatureId id : model.features.ids())
    if (model.features[id].isEditedByRules)
      addFeatureSlot(id, std::move(valueNames[id]));
  for (const Subsystem &subsystem : model.subsystems)
    machine.slots[featureSlot[subsystem.current]].kind = SlotKind::Configuration;

  for (ElementId id : model.elements.ids()) {
    const Element &element = model.elements[id];
    bool isAutomaton = element.kind == ElementKind::Instance &&
                       element.index < model.automata.size() &&
                       model.automata[AutomatonId(element.index)].element == id;
    if (element.kind != ElementKind::Place && element.kind != ElementKind::Variable && !isAutomaton)
      continue;
    bool isLive = true;
    for (ElementId level = id; level; level = model.elements[level].parent)
      if (FeatureId presence = model.elements[level].presence) {
        dependants[presence].push_back(id);
        isLive &= model.initialSetting(presence) != 0;
      }
    if (isAutomaton) {
      addLocationSlot(model.automata[AutomatonId(element.index)]);
      continue;
    }
    if (element.kind == ElementKind::Place) {
      addPlaceSlots(PlaceId(element.index), timerLimits[PlaceId(element.index)], isLive);
      continue;
    }
    const Variable &variable = model.variables[VariableId(element.index)];
    slotOf[id] = machine.slots.add({{element.name, variable.type, variable.low, variable.high},
                                    variable.isClock ? SlotKind::Clock : SlotKind::Variable,
                                    variable.initial,
                                    element.loc,
                                    variable.enumeration ? model.enums[variable.enumeration].members
                                                         : std::vector<std::string>()});
  }
}

void Lowering::addPlaceSlots(PlaceId id, int64_t timerLimit, bool isLive) {
  const Place &place = model.places[id];
  const Element &element = model.elements[place.element];
  SlotId tokens = slotOf[place.element] =
      machine.slots.add({{element.name, Type::Int, 0, place.capacity},
                         SlotKind::Tokens,
                         isLive ? model.initialMarking(id) : 0,
                         element.loc});
  machine.slots[tokens].isResource = place.isResource;
  machine.slots[tokens].startsLive = isLive;
  if (place.refillsOnRule)
    refilledByRules.push_back(id);
  if (timerLimit < 0)
    return;
  timerOf[place.element] = machine.slots.add(
      {{element.name, Type::Int, 0, timerLimit}, SlotKind::Timer, 0, element.loc});
  SlotId timer = timerOf[place.element];
  ExprId isMarked = ir.compare(Op::Greater, read(tokens), 0);
  machine.timers.push_back(
      {timer, ir.all({isMarked, ir.compare(Op::Less, read(timer), timerLimit)}), isMarked});
}

void Lowering::addFeatureSlot(FeatureId id, std::vector<std::string> valueNames) {
  const Feature &feature = model.features[id];
  featureSlot[id] = machine.slots.add(
      {{feature.name, valueNames.empty() ? Type::Bool : Type::Int, 0, feature.count - 1},
       SlotKind::Structure,
       model.initialSetting(id),
       {},
       std::move(valueNames)});
}

void Lowering::findSetters(const Subsystem &subsystem) {
  if (!searchedForSetters.insert(subsystem.current).second)
    return;
  for (ConfigurationId id : subsystem.configurations) {
    // Their tests get their numbers in this order, which exports follow.
    isCurrent(id);
    for (const auto &entry : model.configurations[id].settings)
      settersOf[entry.first].push_back(id);
  }
}

ExprId Lowering::is(FeatureId feature, uint32_t value) {
  if (SlotId slot = featureSlot[feature]) {
    if (machine.slots[slot].type == Type::Bool)
      return value ? read(slot) : ir.negation(read(slot));
    return ir.compare(Op::Equal, read(slot), value);
  }
  if (model.features[feature].subsystems.empty())
    return ir.boolean(model.features[feature].declared == value);
  const Subsystem &subsystem = model.subsystems[model.features[feature].subsystems[0]];
  findSetters(subsystem);
  // The shorter list is written. It takes a look at all configurations only if most set the
  // feature.
  const std::vector<ConfigurationId> &setters = settersOf[feature];
  auto hasValue = [&](ConfigurationId id) { return model.setting(id, feature) == value; };
  bool isDefault = model.features[feature].declared == value;
  size_t all = subsystem.configurations.size();
  bool listsWhereItIs =
      2 * (llvm::count_if(setters, hasValue) + (isDefault ? all - setters.size() : 0)) <= all;
  std::vector<ExprId> list;
  for (ConfigurationId id : listsWhereItIs == isDefault ? subsystem.configurations : setters)
    if (hasValue(id) == listsWhereItIs)
      list.push_back(isCurrent(id));
  return listsWhereItIs ? ir.any(list) : ir.negation(ir.any(list));
}

ExprId Lowering::lowerLeaf(const Expr &leaf) {
  switch (leaf.op) {
  case Op::Place:
    return read(slotOf[model.places[PlaceId(leaf.value)].element]);
  case Op::Variable:
    return read(slotOf[model.variables[VariableId(leaf.value)].element]);
  case Op::Clock: {
    ElementId clock = model.variables[VariableId(leaf.value)].element;
    return ir.make(Op::If, {live(clock), read(slotOf[clock]), ir.integer(0)});
  }
  case Op::At:
    return isAt(LocationId(leaf.value));
  case Op::Feature:
    return leaf.type == Type::Bool ? is(FeatureId(leaf.value), 1)
                                   : read(featureSlot[FeatureId(leaf.value)]);
  case Op::Live:
    return live(ElementId(leaf.value));
  case Op::Port:
    return lower(wiring.allowed(ElementId(leaf.value)));
  case Op::Enabled:
    return machine.commands[commandOf[ElementId(leaf.value)]].guard;
  case Op::Fired:
    return ir.leaf(Op::Fired, Type::Bool, commandOf[ElementId(leaf.value)].index);
  default:
    return {};
  }
}

Machine lower(const Model &model) {
  if (!model.unstableParts.empty())
    throw Fault(Code::Unsupported, model.elements[model.unstableParts[0]].loc,
                "this part has no behaviour yet, so only a plain `check` takes the model");
  if (model.rewriting)
    throw Fault(
        Code::Unsupported, model.rewriting->loc,
        "this net has no fixed structure, so only `check`, `explore` and `simulate` take it");
  Machine machine{model.ir, model.steps, model.time, model.isTimed(), model.isDense()};
  machine.takesWeightlessBranches = model.takesWeightlessOutcomes;
  machine.concurrency = model.concurrency;
  Lowering(model, machine).run();
  return machine;
}

} // namespace reknit
