// Prints the Model.

#include "Model/IrPrinter.h"
#include "Model/Model.h"
#include "Support/Text.h"

namespace reknit {
namespace {

class ModelPrinter {
public:
  explicit ModelPrinter(const Model &model)
      : model(model), show(model.ir, [this](const Expr &leaf) { return nameOf(leaf); }) {}

  std::string print(ExprId expr) const { return show(expr); }

  std::string print(StmtId statement) const { return show(statement, 0); }

  std::string print() {
    static constexpr const char *stepModes[] = {"single", "any", "maximal"};
    std::string text = fmt::format("semantics steps={} time={}{}\n", stepModes[size_t(model.steps)],
                                   model.time == TimeMode::Window ? "window" : "earliest",
                                   model.concurrency ? " rules=concurrent" : "");
    for (const Feature &feature : model.features)
      text += fmt::format("feature <{}>: 0..{} = {}\n", feature.name, feature.count - 1,
                          feature.declared);
    for (const Element &element : model.elements)
      text += fmt::format("{} {}{}", kindName(element.kind), element.name, details(element));
    for (const Signal &signal : model.signals)
      text += model.name(signal) + "\n";
    for (const Configuration &configuration : model.configurations) {
      text += "configuration " + configuration.name + "\n";
      for (auto [feature, value] : configuration.settings)
        text += fmt::format("  set <{}> = {}\n", model.features[feature].name, value);
    }
    for (const Choice &choice : model.choices) {
      text += "choice " + choice.name + "\n";
      for (const Choice::Member &member : choice.members)
        text += fmt::format("  {}: {}\n", show(member.weight), model.elements[member.element].name);
    }
    text += show.rewards(model.rewards) + show.functions();
    for (const Property &property : model.properties)
      text += fmt::format("property {}: {}{}{}\n", property.name,
                          property.formula ? show(property.formula) : "refused",
                          property.expected ? " expect " + show(property.expected) : "",
                          property.tolerance ? " within " + show(property.tolerance) : "");
    return text;
  }

private:
  std::string nameOf(const Expr &leaf) const {
    if (leaf.op == Op::Place)
      return model.name(PlaceId(leaf.value));
    if (leaf.op == Op::At)
      return model.elements[model.locations[LocationId(leaf.value)].element].name;
    if (leaf.op == Op::Variable || leaf.op == Op::Clock)
      return model.elements[model.variables[VariableId(leaf.value)].element].name;
    if (leaf.op == Op::Feature)
      return "<" + model.features[FeatureId(leaf.value)].name + ">";
    return model.elements[ElementId(leaf.value)].name;
  }

  std::string details(const Element &element) const {
    switch (element.kind) {
    case ElementKind::Place: {
      const Place &place = model.places[PlaceId(element.index)];
      return fmt::format(" = {}{}\n", place.initial,
                         place.capacity == infinity ? ""
                                                    : " capacity " + showBound(place.capacity));
    }
    case ElementKind::Variable: {
      const Variable &variable = model.variables[VariableId(element.index)];
      return variable.isClock
                 ? ": clock\n"
                 : fmt::format(": {}..{} = {}\n", variable.low, variable.high, variable.initial);
    }
    case ElementKind::Transition:
      return details(model.transitions[TransitionId(element.index)]);
    case ElementKind::Rule:
      return details(model.rules[RuleId(element.index)]);
    case ElementKind::Location:
      return details(LocationId(element.index));
    case ElementKind::Edge:
      return details(model.edges[EdgeId(element.index)]);
    case ElementKind::Channel: {
      const Channel &channel = model.channels[ChannelId(element.index)];
      return fmt::format(" = {}{}{}\n", element.index, channel.isUrgent ? " urgent" : "",
                         channel.isBroadcast ? " broadcast" : "");
    }
    default:
      return "\n";
    }
  }

  std::string guard(ExprId id) const {
    return model.ir.is(id, 1) ? "" : "  when " + show(id) + "\n";
  }

  std::string details(const Transition &transition) const {
    std::string text = !transition.isForced         ? "\n"
                       : transition.needsAllSenders ? " on all\n"
                                                    : " on any\n";
    for (ArcId id : transition.arcs) {
      const Arc &arc = model.arcs[id];
      std::vector<std::string> weights;
      std::vector<std::string> windows;
      weights.reserve(arc.weight.values.size());
      windows.reserve(arc.window.values.size());
      for (ExprId weight : arc.weight.values)
        weights.push_back(show(weight));
      for (const std::optional<Window> &window : arc.window.values)
        windows.push_back(window ? fmt::format("[{}, {}]", window->low, showBound(window->high))
                                 : "none");
      std::string timing = joined(windows, " | ");
      text += fmt::format("  {} {} * {}{}\n", arc.isInput ? "in" : "out", joined(weights, " | "),
                          model.name(arc.place), timing == "none" ? "" : " @ " + timing);
    }
    return text + guard(transition.guard) + show(transition.action, 2);
  }

  std::string details(LocationId id) const {
    static constexpr const char *urgencies[] = {"", " urgent", " committed"};
    const Location &location = model.locations[id];
    return fmt::format(
        "{}{}{}{}\n", model.automata[location.automaton].initial == id ? " initial" : "",
        urgencies[size_t(location.urgency)],
        model.ir.is(location.invariant, 1) ? "" : " while " + show(location.invariant),
        location.rate ? " rate " + show(location.rate) : "");
  }

  std::string details(const Edge &edge) const {
    std::string text =
        " from " + model.shortName(edge.source) +
        (edge.channel ? (edge.sends ? " send " : " recv ") + show(edge.channel) : "") + "\n" +
        guard(edge.guard);
    for (const Edge::Outcome &outcome : edge.outcomes)
      text += fmt::format("  {}: {}\n{}", show(outcome.weight), model.shortName(outcome.target),
                          show(outcome.action, 4));
    return text;
  }

  std::string details(const Rule &rule) const {
    std::string text = rule.isOptional ? " optional" : "";
    for (ConfigurationId source : rule.sources)
      text += " from " + model.configurations[source].name;
    for (ConfigurationId target : rule.targets)
      text += " to " + model.configurations[target].name;
    for (ElementId element : rule.over)
      text += " over " + model.elements[element].name;
    for (ElementId element : rule.forbids)
      text += " forbids " + model.elements[element].name;
    for (auto [place, amount] : rule.uses)
      text += fmt::format(" uses {}: {}", model.name(place), show(amount));
    return text + "\n" + guard(rule.guard) + show(rule.body, 2);
  }

  const Model &model;
  IrPrinter show;
};

} // namespace

std::string show(const Model &model, ExprId expr) { return ModelPrinter(model).print(expr); }

std::string show(const Model &model, StmtId statement) {
  return ModelPrinter(model).print(statement);
}

std::string print(const Model &model) { return ModelPrinter(model).print(); }

} // namespace reknit
