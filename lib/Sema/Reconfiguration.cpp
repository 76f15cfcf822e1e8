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
  if (!model.currentConfiguration)
    model.currentConfiguration = model.features.add({"configuration", 0, 0, true});
  ++model.features[model.currentConfiguration].count;
  configurations.add(symbol.decl->as<ast::Configuration>());
  const ast::Word &name = symbol.declarator->name;
  return {Entity::Kind::Configuration,
          model.configurations.add({spelled(name.text), name.loc, {}}).index};
}

ConfigurationId Elaborator::configuration(const ast::Word &name, Scope *scope) {
  Entity entity = lookUp(name, {scope}, "configuration");
  if (entity.kind == Entity::Kind::Configuration)
    return ConfigurationId(entity.index);
  reportKind(entity, name.loc, "configuration");
  return {};
}

void Elaborator::finishConfigurations() {
  for (auto [node, site] : pendingEdits)
    for (auto [feature, setting] : edit(*node, {site.scope}))
      model.configurations[site.configuration].settings[feature] = setting;

  ConfigurationId initial;
  IdVector<ConfigurationId, ConfigurationId> bases;
  for (ConfigurationId id : configurations.ids()) {
    const ast::Configuration &node = *configurations[id];
    bases.add(node.base ? configuration(*node.base, global) : ConfigurationId());
    if (node.isInitial && initial)
      diagnostics
          .report(Code::BadConfiguration, model.configurations[id].loc,
                  "only one configuration can be `initial`")
          .note(model.configurations[initial].loc, "the other is here");
    else if (node.isInitial)
      initial = id;
  }
  if (initial)
    model.features[model.currentConfiguration].declared = initial.index;
  else if (!configurations.empty() && !diagnostics.hasErrors())
    diagnostics
        .report(Code::BadConfiguration, model.configurations.front().loc,
                "no configuration is `initial`")
        .note({}, "write `initial configuration` for the one in which the system starts");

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
  for (const ast::Word &name : node.sources)
    if (ConfigurationId source = configuration(name, scope);
        source && !llvm::is_contained(rule.sources, source))
      rule.sources.push_back(source);
  if (node.target)
    rule.target = configuration(*node.target, scope);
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
  for (const ast::Expr &expr : node.elements) {
    auto collect = [&](auto &self, const Entity &entity) -> void {
      if (entity.kind == Entity::Kind::Array) {
        for (const Entity &item : entity.items->entities)
          self(self, item);
      } else if (entity.kind == Entity::Kind::Element &&
                 model.elements[ElementId(entity.index)].kind != ElementKind::Location &&
                 model.elements[ElementId(entity.index)].kind != ElementKind::Channel) {
        settings.emplace_back(presence(ElementId(entity.index)), adds);
      } else {
        reportKind(entity, expr.loc, "instance, place or transition");
      }
    };
    collect(collect, resolve(expr, context.constant()));
  }
  return settings;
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
  auto [entry, isNew] = arcs.try_emplace({place, transition, isInput});
  if (isNew)
    entry->second = model.addArc(place, transition, isInput, ir.integer(0), loc);
  ArcId id = entry->second;
  std::vector<Setting> settings;
  if (verb != "retime")
    if (ExprId count = verb == "add" ? weight(placeEnd, context) : ir.integer(0))
      settings.push_back(choose(id, model.arcs[id].weight, count, "weight"));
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
