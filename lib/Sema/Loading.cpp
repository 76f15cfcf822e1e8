// Makes configurations of the nets that `load` reads.

#include "Sema/Elaborator.h"
#include "Support/Files.h"

namespace reknit::sema {

void Elaborator::declareLoaded() {
  std::vector<const Symbol *> waiting = std::exchange(pendingLoads, {});
  std::ranges::stable_partition(
      waiting, [](const Symbol *symbol) { return !symbol->decl->as<ast::Rewrite>(); });
  for (const Symbol *symbol : waiting) {
    if (symbol->decl->as<ast::Rewrite>()) {
      declareLabels(*symbol);
      continue;
    }
    const ast::Word &path = *symbol->decl->as<ast::Configuration>()->file;
    size_t errors = diagnostics.errors();
    Drawing drawing = readDrawing(readBeside(path), sources, diagnostics);
    // Without the net, every use of its names would be another error.
    if (diagnostics.errors() > errors)
      throw Fault(Code::CannotRead, path.loc, "this net was not loaded");
    ConfigurationId id(symbol->entity.index);
    FeatureId applies = model.features.add({"net " + model.configurations[id].name, 2, 0});
    model.configurations[id].settings[applies] = 1;
    Loaded &net = loaded[id] = {std::move(drawing), applies};
    for (const Drawing::Node &node : net.drawing.nodes)
      net.elements.push_back(declareDrawn(node, applies, {symbol->site.scope, id}));
  }
}

ElementId Elaborator::addAbsent(const Drawing::Node &node, Scope *scope) {
  ast::Word name{node.name, node.loc};
  Element element{.name = fullName(name, scope), .loc = node.loc, .parent = scope->owner};
  ElementId id(model.elements.size());
  if (node.isPlace) {
    model.addPlace(element, {.initial = node.marking, .capacity = node.capacity});
  } else {
    model.addTransition(element);
    model.textOrder.push_back(id);
  }
  model.features[presence(id)].declared = 0;
  bind(scope, name, {Entity::Kind::Element, id.index});
  return id;
}

ElementId Elaborator::declareDrawn(const Drawing::Node &node, FeatureId applies, Site site) {
  spend(1, node.loc);
  ElementKind kind = node.isPlace ? ElementKind::Place : ElementKind::Transition;
  if (!findIn(site.scope, node.name))
    addAbsent(node, site.scope);
  Symbol &symbol = *site.scope->symbols.lookup(node.name);
  const Entity &entity = force(symbol);
  ElementId id(entity.index);
  if (entity.kind != Entity::Kind::Element || model.elements[id].kind != kind)
    throw Fault(Code::WrongKind, node.loc,
                fmt::format("`{}` is {} here, and {} elsewhere in the model", node.name,
                            withArticle(kindName(kind)), describe(entity)));
  if (FeatureId feature = model.elements[id].presence)
    model.configurations[site.configuration].settings[feature] = 1;
  if (!node.isPlace)
    return id;
  Place &place = model.places[PlaceId(model.elements[id].index)];
  if (place.capacity != node.capacity && !(symbol.decl && node.capacity == infinity))
    diagnostics
        .report(Code::BadConfiguration, node.loc,
                "`{}` has another capacity here, and a place has one in all configurations",
                node.name)
        .note(symbol.loc, "the other is here");
  else if (node.marking > place.capacity)
    diagnostics.report(Code::OutOfRange, node.loc, "`{}` starts here with more than its capacity",
                       node.name);
  else if (node.marking != place.initial && !(symbol.declarator && symbol.declarator->value))
    place.markings.emplace_back(applies, node.marking);
  return id;
}

/// In its configuration, a transition of a file has the file's arcs and no others.
void Elaborator::defineLoaded() {
  std::vector<std::pair<ConfigurationId, Behaviour>> behaviours;
  for (const auto &[id, net] : loaded)
    for (const Behaviour::Arc &arc :
         behaviours.emplace_back(id, behaviourOf(net.drawing, net.elements, model, true))
             .second.arcs)
      arcOf(arc.place, arc.transition, arc.isInput, arc.loc);
  std::map<TransitionId, std::vector<ExprId>> guards;
  for (const auto &[id, behaviour] : behaviours) {
    std::map<ArcId, ExprId> weights;
    ExprId applies = ir.leaf(Op::Feature, Type::Bool, loaded[id].applies.index);
    for (auto [transition, guard] : behaviour.guards) {
      guards[transition].push_back(ir.implies(applies, guard));
      for (ArcId arc : model.transitions[transition].arcs)
        weights[arc] = ir.integer(0);
    }
    for (const Behaviour::Arc &arc : behaviour.arcs)
      weights[arcOf(arc.place, arc.transition, arc.isInput, arc.loc)] = arc.weight;
    for (auto [arc, weight] : weights)
      if (weight != model.arcs[arc].weight.values[0])
        model.configurations[id].settings.insert(chooseWeight(arc, weight));
    for (ElementId element : behaviour.outranking) {
      const Transition &transition = model.transitions[TransitionId(model.elements[element].index)];
      outranking.insert(element);
      if (!ir.is(transition.guard, 1) || transition.isForced ||
          llvm::any_of(transition.arcs,
                       [&](ArcId arc) { return model.arcs[arc].window.values[0].has_value(); }))
        refuseIfOutranking(element, model.elements[element].loc);
    }
  }
  for (const auto &[transition, parts] : guards)
    model.transitions[transition].guard =
        ir.all({model.transitions[transition].guard, ir.all(parts)});
}

void Elaborator::refuseIfOutranking(ElementId transition, Loc loc) {
  if (outranking.contains(transition))
    diagnostics.report(
        Code::Unsupported, loc,
        "{} has priority in a loaded net, so only its file can say when it is enabled",
        ticked(model.elements[transition].name));
}

} // namespace reknit::sema
