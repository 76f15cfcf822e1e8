// Elaborates configurations and rules, and turns each edit into settings of features.

#include "Sema/Elaborator.h"

namespace reknit::sema {

FeatureId Elaborator::presence(ElementId element) {
  FeatureId &feature = model.elements[element].presence;
  return feature ? feature : feature = model.features.add({model.elements[element].name});
}

FeatureId Elaborator::presence(SignalId signal) {
  FeatureId &feature = model.signals[signal].presence;
  return feature ? feature : feature = model.features.add({model.name(model.signals[signal])});
}

void Elaborator::placeIn(FeatureId presence, Site site, bool isAbsent) {
  model.features[presence].declared = 0;
  if (!isAbsent)
    model.configurations[site.configuration].settings[presence] = 1;
}

Entity Elaborator::createConfiguration(Symbol &symbol) {
  Scope *scope = symbol.site.scope;
  auto [entry, isNew] = subsystems.try_emplace(scope, model.subsystems.size());
  if (isNew)
    model.subsystems.add(
        {scope->owner, model.features.add({fullName({"configuration"}, scope), 0, 0, true}), {}});
  Subsystem &subsystem = model.subsystems[entry->second];
  const ast::Word &name = symbol.declarator->name;
  subsystem.configurations.push_back(configurations.add(&symbol));
  model.configurations.add({fullName(name, scope),
                            name.loc,
                            {},
                            entry->second,
                            model.features[subsystem.current].count++});
  return {Entity::Kind::Configuration, subsystem.configurations.back().index};
}

ConfigurationId Elaborator::configuration(const ast::Expr &name, Scope *scope) {
  Entity entity = resolve(name, {scope}, "configuration");
  if (entity.kind == Entity::Kind::Configuration)
    return ConfigurationId(entity.index);
  reportKind(entity, name.loc, "configuration");
  return {};
}

void Elaborator::finishConfigurations() {
  for (auto [node, site] : pendingEdits)
    for (auto [feature, setting] : edit(*node, {site.scope}))
      model.configurations[site.configuration].settings[feature] = setting;
  for (const Subsystem &subsystem : model.subsystems)
    findInitial(subsystem);
  inheritSettings();
}

void Elaborator::findInitial(const Subsystem &subsystem) {
  ConfigurationId initial;
  for (ConfigurationId id : subsystem.configurations) {
    if (!configurations[id]->decl->as<ast::Configuration>()->isInitial)
      continue;
    if (initial)
      diagnostics
          .report(Code::BadConfiguration, model.configurations[id].loc,
                  "only one configuration can be `initial`")
          .note(model.configurations[initial].loc, "the other is here");
    else
      model.makeInitial(initial = id);
  }
  if (!initial && !diagnostics.hasErrors())
    diagnostics
        .report(Code::BadConfiguration, model.configurations[subsystem.configurations[0]].loc,
                "no configuration is `initial`")
        .note({}, "write `initial configuration` for the one in which the system starts");
}

/// What several subsystems set is no function of any one's configuration.
void Elaborator::finishSubsystems() {
  for (SubsystemId id : model.subsystems.ids())
    for (ConfigurationId configuration : model.subsystems[id].configurations)
      for (const auto &entry : model.configurations[configuration].settings)
        if (Feature &feature = model.features[entry.first];
            feature.subsystems.empty() || feature.subsystems.back() != id) {
          feature.isEditedByRules |= !feature.subsystems.empty();
          feature.subsystems.push_back(id);
        }
  for (Feature &feature : model.features)
    if (feature.partner && !feature.subsystems.empty() &&
        !model.features[feature.partner].subsystems.empty())
      feature.isEditedByRules |= feature.subsystems != model.features[feature.partner].subsystems;
  for (const Signal &signal : model.signals)
    refuseIfOutranking(signal.to, signal.loc);
}

void Elaborator::inheritSettings() {
  IdVector<ConfigurationId, ConfigurationId> bases;
  for (ConfigurationId id : configurations.ids()) {
    const std::optional<ast::Word> &name = configurations[id]->decl->as<ast::Configuration>()->base;
    ConfigurationId base =
        name ? configuration({.kind = ast::ExprKind::Name, .loc = name->loc, .word = *name},
                             configurations[id]->site.scope)
             : ConfigurationId();
    if (base && model.selector(base) != model.selector(id))
      diagnostics.report(Code::BadConfiguration, name->loc,
                         "a configuration can extend only one of its own net");
    bases.add(base);
  }
  for (ConfigurationId id : configurations.ids()) {
    Configuration &own = model.configurations[id];
    size_t steps = 0;
    for (ConfigurationId base = bases[id]; base && steps++ < bases.size(); base = bases[base]) {
      if (base == id) {
        diagnostics.report(Code::CyclicDefinition, own.loc, "{} extends itself", ticked(own.name));
        break;
      }
      const auto &inherited = model.configurations[base].settings;
      own.settings.insert(inherited.begin(), inherited.end());
      if (base < id)
        break;
    }
  }
}

void Elaborator::defineRule(const ast::Rule &node, RuleId id, Scope *scope) {
  Rule &rule = model.rules[id];
  rule.isOptional = node.isOptional;
  for (const ast::Expr &name : node.sources)
    if (ConfigurationId source = configuration(name, scope);
        source && !llvm::is_contained(rule.sources, source))
      rule.sources.push_back(source);
  if (ConfigurationId target = node.target ? configuration(*node.target, scope) : ConfigurationId())
    rule.targets = {target};
  rule.over = elementsOf(node.over, {scope});
  rule.forbids = elementsOf(node.forbids, {scope});
  for (const ast::Expr &name : node.forbids)
    for (ElementId id : elementsOf(name, {scope}))
      element({Entity::Kind::Element, id.index}, name.loc,
              {ElementKind::Transition, ElementKind::Instance}, "transition or instance");
  if (const std::vector<ast::Expr> &names = node.over.empty() ? node.forbids : node.over;
      !names.empty() && (!model.concurrency || node.isOptional))
    diagnostics.report(Code::IdleEdit, names[0].loc, "`over` and `forbids` change nothing {}",
                       node.isOptional ? "in an optional rule, which always fires alone"
                                       : "without `semantics { rules: concurrent; }`");
  if (Operand guard = node.guard ? condition(*node.guard, {scope, ReadsState}) : Operand())
    rule.guard = guard.id;
  for (const ast::Use &cost : node.uses)
    if (auto [place, amount] = use(cost, scope); place && amount) {
      ExprId &total = rule.uses[place];
      total = total ? ir.make(Op::Add, {total, amount}, cost.amount.loc) : amount;
    }
  rule.body = statements(node.body, {scope, inGuard | HasEffect | ReadsOld}, {.rule = id});
}

std::vector<Elaborator::Setting> Elaborator::edit(const ast::Edit &node, Context context) {
  if (!node.arc.empty())
    return editArc(node, context);
  bool adds = node.verb.text == "add";
  std::vector<Setting> settings;
  if (node.signal)
    for (const Signal &signal : signalsOf(*node.signal, context))
      settings.emplace_back(presence(addSignal(signal, false)), adds);
  for (ElementId id : elementsOf(node.elements, context))
    settings.emplace_back(presence(id), adds);
  return settings;
}

std::vector<ElementId> Elaborator::elementsOf(llvm::ArrayRef<ast::Expr> names, Context context) {
  std::vector<ElementId> found;
  for (const ast::Expr &expr : names) {
    auto collect = [&](auto &self, const Entity &entity) -> void {
      if (entity.kind == Entity::Kind::Array) {
        for (const Entity &item : entity.items->entities)
          self(self, item);
      } else if (entity.kind == Entity::Kind::Element &&
                 model.elements[ElementId(entity.index)].kind != ElementKind::Location &&
                 model.elements[ElementId(entity.index)].kind != ElementKind::Channel) {
        found.emplace_back(entity.index);
      } else {
        reportKind(entity, expr.loc, "instance, place or transition");
      }
    };
    collect(collect, resolve(expr, context.constant()));
  }
  return found;
}

template <class Value>
Elaborator::Setting Elaborator::choose(ArcId arc, Alternatives<Value> &choices, Value value,
                                       const char *what) {
  const Arc &edited = model.arcs[arc];
  if (!choices.feature)
    choices.feature = model.features.add({fmt::format("{} {}", what, model.name(edited)), 1, 0});
  if (edited.weight.feature && edited.window.feature) {
    model.features[edited.weight.feature].partner = edited.window.feature;
    model.features[edited.window.feature].partner = edited.weight.feature;
  }
  size_t index = llvm::find(choices.values, value) - choices.values.begin();
  if (index == choices.values.size())
    choices.values.push_back(value);
  model.features[choices.feature].count = choices.values.size();
  return {choices.feature, index};
}

ArcId Elaborator::arcOf(PlaceId place, TransitionId transition, bool isInput, Loc loc) {
  auto [entry, isNew] = arcs.try_emplace({place, transition, isInput});
  if (isNew)
    entry->second = model.addArc(place, transition, isInput, ir.integer(0), loc);
  return entry->second;
}

Elaborator::Setting Elaborator::chooseWeight(ArcId arc, ExprId weight) {
  return choose(arc, model.arcs[arc].weight, weight, "weight");
}

std::vector<Elaborator::Setting> Elaborator::editArc(const ast::Edit &node, Context context) {
  constexpr std::array nodes = {ElementKind::Place, ElementKind::Transition};
  ElementId from = element(node.arc[0].node, context, nodes, "place or transition");
  if (!from)
    return {};
  bool isInput = model.elements[from].kind == ElementKind::Place;
  ElementId to =
      element(node.arc[1].node, context, {nodes[isInput]}, isInput ? "transition" : "place");
  if (!to)
    return {};
  const ast::Arc &placeEnd = node.arc[!isInput];
  const ast::Arc &transitionEnd = node.arc[isInput];
  const std::string &verb = node.verb.text;
  Loc loc = node.arc[0].node.loc.through(node.arc[1].node.loc);
  const char *fault = nullptr;
  if (!isInput && (placeEnd.window || transitionEnd.window))
    fault = "only an arc from a place to a transition can have a window";
  else if (!transitionEnd.factors.empty() || transitionEnd.window)
    fault = "an arc's weight and window stand with its place";
  else if (verb == "remove" && (!placeEnd.factors.empty() || placeEnd.window))
    fault = "`remove arc` takes the whole arc, so it has no weight or window";
  if (fault) {
    diagnostics.report(Code::BadArc, loc, "{}", fault);
    return {};
  }

  PlaceId place(model.elements[isInput ? from : to].index);
  TransitionId transition(model.elements[isInput ? to : from].index);
  refuseIfOutranking(isInput ? to : from, loc);
  ArcId id = arcOf(place, transition, isInput, loc);
  std::vector<Setting> settings;
  if (verb != "retime")
    if (ExprId count = verb == "add" ? weight(placeEnd, context) : ir.integer(0))
      settings.push_back(chooseWeight(id, count));
  if (const std::optional<ast::Window> &times = placeEnd.window)
    if (std::optional<Window> chosen = window(times->low, times->high, times->loc, context))
      settings.push_back(choose(id, model.arcs[id].window, chosen, "window"));
  return settings;
}

void Elaborator::checkEditedArcs() {
  if (diagnostics.hasErrors())
    return;
  for (const Arc &arc : model.arcs) {
    if (arc.weight.values.size() > 1 || !ir.is(arc.weight.values[0], 0))
      continue;
    if (arc.weight.feature || arc.window.feature)
      diagnostics.report(Code::IdleEdit, arc.loc,
                         "there is never an arc {}, so this edit changes no step",
                         ticked(model.name(arc)));
  }
}

} // namespace reknit::sema
