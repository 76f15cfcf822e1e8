#include "Rewrite/View.h"

#include "Machine/Substitute.h"

namespace reknit::rewrite {

bool startsLive(const Model &model, ElementId element) {
  for (; element; element = model.elements[element].parent)
    if (FeatureId presence = model.elements[element].presence;
        presence && !model.initialSetting(presence))
      return false;
  return true;
}

View::View(const Model &model)
    : machine{model.ir}, tokens(model.elements.size()), copies(tokens), enabled(tokens),
      commands(model.elements.size()) {
  Ir &ir = machine.ir;
  auto addSlot = [&](std::string name, Type type, SlotKind kind) {
    return machine.slots.add({{std::move(name), type, 0, type == Type::Bool ? 1 : infinity}, kind});
  };
  for (const Place &place : model.places)
    tokens[place.element] =
        addSlot(model.elements[place.element].name, Type::Int, SlotKind::Tokens);
  for (ElementId id : model.elements.ids())
    if (const Element &element = model.elements[id];
        element.kind == ElementKind::Place || element.kind == ElementKind::Transition)
      copies[id] = addSlot("copies(" + element.name + ")", Type::Int, SlotKind::Structure);
  shownSlots = machine.slots.size();
  for (ElementId id : model.textOrder) {
    const Element &element = model.elements[id];
    enabled[id] = addSlot("enabled(" + element.name + ")", Type::Bool, SlotKind::Variable);
    commands[id] = machine.commands.add(
        {element.name, element.loc,
         element.kind == ElementKind::Rule ? Role::Optional : Role::Starter, ir.boolean(false)});
  }
  Rewriter lower(ir, [&](const Expr &leaf) {
    ElementId element(leaf.value);
    switch (leaf.op) {
    case Op::Place:
      return machine.read(tokens[model.places[PlaceId(leaf.value)].element]);
    case Op::Feature:
      return ir.leaf(Op::Integer, leaf.type, model.initialSetting(FeatureId(leaf.value)));
    case Op::Live:
      return !copies[element]         ? ir.leaf(Op::Integer, leaf.type, startsLive(model, element))
             : leaf.type == Type::Int ? machine.read(copies[element])
                                      : ir.compare(Op::Greater, machine.read(copies[element]), 0);
    case Op::Enabled:
      return machine.read(enabled[element]);
    case Op::Fired:
      return ir.leaf(Op::Fired, Type::Bool, commands[element].index);
    default:
      return ExprId();
    }
  });
  for (FunctionId id : ir.functions.ids())
    ir.functions[id].body = substituted(ir, ir.functions[id].body, lower);
  machine.rewards = model.rewards;
  for (Reward &reward : machine.rewards)
    for (Earning &earning : reward.earnings)
      earning = {earning.unit, lower(earning.amount), lower(earning.guard), lower(earning.step),
                 earning.loc};
  machine.properties = model.properties;
  for (Property &property : machine.properties)
    property.formula = lower(property.formula);
}

} // namespace reknit::rewrite
