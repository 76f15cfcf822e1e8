#include "Model/Model.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit {
namespace {

template <class Key, class Item>
Key addItem(Model &model, IdVector<Key, Item> &items, Element element, ElementKind kind,
            Item item) {
  element.kind = kind;
  element.index = items.size();
  item.element = model.elements.add(std::move(element));
  return items.add(std::move(item));
}

} // namespace

const char *kindName(ElementKind kind) {
  static constexpr const char *names[] = {"instance",   "place",         "variable", "transition",
                                          "rule",       "location",      "edge",     "channel",
                                          "event port", "condition port"};
  return names[size_t(kind)];
}

const char *kindName(SignalKind kind) {
  static constexpr const char *names[] = {"event", "condition", "inhibit"};
  return names[size_t(kind)];
}

PlaceId Model::addPlace(Element element, Place place) {
  return addItem(*this, places, std::move(element), ElementKind::Place, std::move(place));
}

VariableId Model::addVariable(Element element, Variable variable) {
  return addItem(*this, variables, std::move(element), ElementKind::Variable, variable);
}

TransitionId Model::addTransition(Element element) {
  return addItem(*this, transitions, std::move(element), ElementKind::Transition,
                 {.guard = ir.boolean(true)});
}

RuleId Model::addRule(Element element) {
  return addItem(*this, rules, std::move(element), ElementKind::Rule, {.guard = ir.boolean(true)});
}

AutomatonId Model::addAutomaton(ElementId instance) {
  elements[instance].index = automata.size();
  return automata.add({instance, {}, {}});
}

LocationId Model::addLocation(Element element, AutomatonId automaton, Urgency urgency) {
  std::vector<LocationId> &own = automata[automaton].locations;
  return own.emplace_back(
      addItem(*this, locations, std::move(element), ElementKind::Location,
              {{}, automaton, uint32_t(own.size()), urgency, ir.boolean(true), {}}));
}

EdgeId Model::addEdge(Element element) {
  return addItem(*this, edges, std::move(element), ElementKind::Edge, {.guard = ir.boolean(true)});
}

ChannelId Model::addChannel(Element element, Channel channel) {
  return addItem(*this, channels, std::move(element), ElementKind::Channel, channel);
}

std::string Model::shortName(LocationId id) const {
  const Location &location = locations[id];
  return elements[location.element].name.substr(
      elements[automata[location.automaton].element].name.size() + 1);
}

std::vector<ChannelId> Model::channelsOf(const Edge &edge) const {
  std::vector<ChannelId> found;
  for (std::vector<ExprId> open(bool(edge.channel), edge.channel); !open.empty();) {
    const Expr &expr = ir[open.back()];
    open.pop_back();
    if (expr.op == Op::Integer)
      found.emplace_back(expr.value);
    else
      open.insert(open.end(), expr.operands.begin() + 1, expr.operands.end());
  }
  return found;
}

bool Model::isDense() const {
  return hasRealTime ||
         llvm::any_of(variables, [](const Variable &variable) { return variable.isClock; }) ||
         llvm::any_of(locations, [](const Location &location) { return bool(location.rate); });
}

ArcId Model::addArc(PlaceId place, TransitionId transition, bool isInput, ExprId weight, Loc loc) {
  ArcId id = arcs.add({place, transition, isInput, loc, {{weight}, {}}, {{std::nullopt}, {}}});
  transitions[transition].arcs.push_back(id);
  return id;
}

std::string Model::name(const Arc &arc) const {
  return arc.isInput ? name(arc.place) + " -> " + name(arc.transition)
                     : name(arc.transition) + " -> " + name(arc.place);
}

std::string Model::name(const Signal &signal) const {
  return fmt::format("{} {} -> {}", kindName(signal.kind), elements[signal.from].name,
                     elements[signal.to].name);
}

bool Model::isTimed() const {
  return isDense() || llvm::any_of(arcs, [](const Arc &arc) {
           return arc.window.values.size() > 1 || arc.window.values[0].has_value();
         });
}

uint32_t Model::setting(ConfigurationId configuration, FeatureId feature) const {
  const std::map<FeatureId, uint32_t> &settings = configurations[configuration].settings;
  auto found = settings.find(feature);
  return found == settings.end() ? features[feature].declared : found->second;
}

uint32_t Model::initialSetting(FeatureId feature) const {
  for (SubsystemId id : features[feature].subsystems) {
    ConfigurationId initial =
        subsystems[id].configurations[features[subsystems[id].current].declared];
    if (configurations[initial].settings.contains(feature))
      return setting(initial, feature);
  }
  return features[feature].declared;
}

int64_t Model::initialMarking(PlaceId place) const {
  for (auto [feature, marking] : places[place].markings)
    if (initialSetting(feature))
      return marking;
  return places[place].initial;
}

std::vector<ConfigurationId> Model::sourcesOf(const Rule &rule, ConfigurationId target) const {
  SubsystemId subsystem = configurations[target].subsystem;
  bool areItsOwn = llvm::all_of(rule.sources, [&](ConfigurationId source) {
    return configurations[source].subsystem == subsystem;
  });
  return areItsOwn && !rule.sources.empty() ? rule.sources : subsystems[subsystem].configurations;
}

std::set<FeatureId> Model::differences(ConfigurationId source, ConfigurationId target) const {
  std::set<FeatureId> differing;
  for (ConfigurationId side : {source, target})
    for (const auto &entry : configurations[side].settings)
      if (setting(source, entry.first) != setting(target, entry.first))
        differing.insert({entry.first, features[entry.first].partner});
  differing.erase(FeatureId());
  return differing;
}

IdVector<ElementId, std::vector<SignalId>> Model::incomingSignals() const {
  IdVector<ElementId, std::vector<SignalId>> incoming(elements.size());
  for (SignalId id : signals.ids())
    incoming[signals[id].to].push_back(id);
  return incoming;
}

std::string spelled(std::string_view name) {
  static const std::set<std::string_view> reserved = {
      "true", "false", "inf",   "none", "any", "all", "forall", "exists", "sum", "int",
      "bool", "real",  "place", "AX",   "AF",  "AG",  "EX",     "EF",     "EG"};
  bool isPlain = !name.empty() && !llvm::isDigit(name[0]) && !reserved.contains(name) &&
                 llvm::all_of(name, [](char byte) {
                   return llvm::isAlnum(byte) || byte == '_' || !llvm::isASCII(byte);
                 });
  return isPlain ? std::string(name) : "`" + std::string(name) + "`";
}

} // namespace reknit
