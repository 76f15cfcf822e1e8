#include "Export/Dot/Dot.h"

#include "Model/IrPrinter.h"
#include "Support/Text.h"

namespace reknit {
namespace {

/// Graphviz reads backslashes and entities in a label.
std::string quoted(std::string_view text) {
  std::string result = "\"";
  for (char letter : text)
    result += letter == '\n'                    ? "\\n"
              : letter == '&'                   ? "&amp;"
              : letter == '"' || letter == '\\' ? std::string{'\\', letter}
                                                : std::string(1, letter);
  return result + "\"";
}

class Painter {
public:
  Painter(const Model &model, bool isForScript)
      : model(model), ir(model.ir), isForScript(isForScript), children(model.elements.size()) {
    for (ElementId id : model.elements.ids())
      (model.elements[id].parent ? children[model.elements[id].parent] : roots).push_back(id);
  }

  std::string paint() {
    text = "// Reknit export to DOT, format 1\ndigraph model {\n  graph [fontname=Helvetica, "
           "fontsize=12, labeljust=l, nodesep=0.35, ranksep=0.4];\n"
           "  node [fontname=Helvetica, fontsize=11, height=0.3, width=0.3, "
           "margin=\"0.08,0.04\"];\n  edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];\n";
    addElements(roots, "  ");
    for (const Arc &arc : model.arcs)
      addArc(arc);
    for (const Signal &signal : model.signals) {
      static constexpr const char *looks[] = {"color=\"#d55e00{}\", arrowhead=vee, penwidth=1.8",
                                              "color=\"#0072b2{}\", arrowhead=dot",
                                              "color=\"#0072b2{}\", arrowhead=odot"};
      bool isThere = isPresent(signal.presence) && isLive(signal.from) && isLive(signal.to);
      text +=
          fmt::format("  e{} -> e{} [id=s{}, {}{}];\n", signal.from.index, signal.to.index,
                      &signal - model.signals.data(),
                      fmt::format(fmt::runtime(looks[size_t(signal.kind)]), isThere ? "" : "70"),
                      isThere ? "" : ", style=dashed");
    }
    for (const Edge &edge : model.edges)
      addEdge(edge);
    addRules();
    addLegend();
    return text + "}\n";
  }

private:
  static constexpr const char *faded = ", style=dashed, color=gray60, fontcolor=gray45";

  bool isPresent(FeatureId feature) const {
    return isForScript || !feature || model.initialSetting(feature) != 0;
  }
  bool isLive(ElementId id) const {
    return !id || (isPresent(model.elements[id].presence) && isLive(model.elements[id].parent));
  }
  template <class Value> const Value &current(const Alternatives<Value> &options) const {
    return options.values[options.feature ? model.initialSetting(options.feature) : 0];
  }

  std::string shortName(const Element &element) const {
    std::string prefix = element.parent ? model.elements[element.parent].name + "." : "";
    return element.name.starts_with(prefix) ? element.name.substr(prefix.size()) : element.name;
  }

  std::string clause(const char *word, ExprId id) const {
    return !id || ir.is(id, 1) ? ""
                               : fmt::format("\n{} {}", word, abbreviated(show(model, id), 44));
  }

  std::string weightOf(ElementId id) const {
    for (const Choice &choice : model.choices)
      for (const Choice::Member &member : choice.members)
        if (member.element == id)
          return fmt::format("\n{}: {}", choice.name, abbreviated(show(model, member.weight), 30));
    return {};
  }

  /// The label and the look, or nothing for an element that has no node.
  std::pair<std::string, std::string> node(ElementId id) const {
    const Element &element = model.elements[id];
    std::string name = shortName(element);
    switch (element.kind) {
    case ElementKind::Place: {
      const Place &place = model.places[PlaceId(element.index)];
      name += place.capacity == infinity ? "" : fmt::format(" (≤ {})", place.capacity);
      return {name + (place.initial == 0   ? (isForScript ? "\n " : "")
                      : place.initial == 1 ? "\n●"
                                           : fmt::format("\n● {}", place.initial)),
              isForScript ? "shape=ellipse, class=valued" : "shape=ellipse"};
    }
    case ElementKind::Transition: {
      const Transition &transition = model.transitions[TransitionId(element.index)];
      return {name + weightOf(id) + (transition.needsAllSenders ? "" : "\non any") +
                  clause("when", transition.guard),
              fmt::format("shape=box, style=filled, fillcolor=\"{}\"",
                          transition.isForced ? "#fbe3d0" : "#e4e4e4")};
    }
    case ElementKind::Variable: {
      const Variable &variable = model.variables[VariableId(element.index)];
      return {variable.isClock
                  ? "clock " + name
                  : name + (isForScript ? "\n= " : " = ") +
                        (variable.enumeration
                             ? model.enums[variable.enumeration].members[variable.initial]
                         : variable.type == Type::Bool ? (variable.initial ? "true" : "false")
                                                       : std::to_string(variable.initial)),
              isForScript && !variable.isClock ? "shape=plaintext, class=valued"
                                               : "shape=plaintext"};
    }
    case ElementKind::Location: {
      const Location &location = model.locations[LocationId(element.index)];
      static constexpr const char *urgencies[] = {"", " (urgent)", " (committed)"};
      return {name + urgencies[size_t(location.urgency)] + clause("while", location.invariant) +
                  (location.rate ? "\nrate " + show(model, location.rate) : ""),
              model.automata[location.automaton].initial == LocationId(element.index)
                  ? "shape=ellipse, peripheries=2"
                  : "shape=ellipse"};
    }
    case ElementKind::EventPort:
    case ElementKind::ConditionPort:
      return {name, fmt::format("shape=cds, height=0.4, color=\"{}\"",
                                element.kind == ElementKind::EventPort ? "#d55e00" : "#0072b2")};
    default:
      return {};
    }
  }

  void addElements(llvm::ArrayRef<ElementId> ids, const std::string &margin) {
    for (ElementId id : ids)
      if (const Element &element = model.elements[id]; element.kind == ElementKind::Instance) {
        text += fmt::format("{0}subgraph cluster_{1} {{\n{0}  graph [id=e{1}, label={2}, {3}];\n",
                            margin, id.index,
                            quoted(shortName(element) + (isLive(id) ? "" : " (absent)")),
                            isLive(id) ? "style=rounded, color=gray30" : faded + 2);
        addElements(children[id], margin + "  ");
        text += margin + "}\n";
      } else if (auto [label, look] = node(id); !look.empty()) {
        text += fmt::format("{0}e{1} [id=e{1}, label={2}, {3}{4}];\n", margin, id.index,
                            quoted(label), look, isLive(id) ? "" : faded);
      }
  }

  void addArc(const Arc &arc) {
    ExprId weight = current(arc.weight);
    ElementId place = model.places[arc.place].element;
    ElementId transition = model.transitions[arc.transition].element;
    bool isThere = (isForScript || !ir.is(weight, 0)) && isLive(place) && isLive(transition);
    if (auto other = llvm::find_if(arc.weight.values, [&](ExprId one) { return !ir.is(one, 0); });
        ir.is(weight, 0) && other != arc.weight.values.end())
      weight = *other;
    std::string label = ir.is(weight, 1) ? "" : " " + abbreviated(show(model, weight), 30);
    if (const std::optional<Window> &window = current(arc.window))
      label += fmt::format(" [{}, {}]", window->low, showBound(window->high));
    text += fmt::format("  e{} -> e{} [id=a{}, label={}{}];\n",
                        (arc.isInput ? place : transition).index,
                        (arc.isInput ? transition : place).index, &arc - model.arcs.data(),
                        quoted(label), isThere ? "" : faded);
  }

  std::string channelOf(const Edge &edge) const {
    std::vector<ChannelId> channels = model.channelsOf(edge);
    if (channels.empty())
      return {};
    std::string name = model.elements[model.channels[channels[0]].element].name;
    if (const Expr &choice = ir[edge.channel]; choice.op == Op::Select)
      name = name.substr(0, name.find('[')) + "[" +
             abbreviated(show(model, choice.operands[0]), 30) + "]";
    return (edge.sends ? "\nsend " : "\nrecv ") + name;
  }

  void addEdge(const Edge &edge) {
    auto nodeOf = [&](LocationId id) {
      return fmt::format("e{}", model.locations[id].element.index);
    };
    std::string from = nodeOf(edge.source);
    std::string label = clause("when", edge.guard) + channelOf(edge);
    auto draw = [&](const std::string &to) {
      text += fmt::format("  {} -> {} [{}label={}{}];\n", from, to,
                          from == nodeOf(edge.source) ? fmt::format("id=e{}, ", edge.element.index)
                                                      : "",
                          quoted(label.substr(!label.empty())), isLive(edge.element) ? "" : faded);
    };
    if (edge.outcomes.size() > 1) {
      std::string fork = fmt::format("e{}", edge.element.index);
      text += fmt::format("  subgraph cluster_{} {{ {} [shape=point, width=0.08]; }}\n",
                          model.elements[edge.element].parent.index, fork);
      draw(fork);
      from = fork;
    }
    for (const Edge::Outcome &outcome : edge.outcomes) {
      if (edge.outcomes.size() > 1)
        label = "\n" + abbreviated(show(model, outcome.weight), 30);
      label += outcome.action ? "\ndo " + abbreviated(show(model, outcome.action), 44) : "";
      draw(nodeOf(outcome.target));
    }
  }

  void addRules() {
    if (model.rules.empty() && model.configurations.empty())
      return;
    text += "  subgraph cluster_rules {\n    graph [label=\"configurations and rules\", "
            "style=filled, color=\"#f4f1e4\"];\n";
    for (ConfigurationId id : model.configurations.ids())
      text += fmt::format("    c{0} [id=c{0}, label={1}, shape=box, style=\"rounded,filled\", "
                          "fillcolor=white{2}];\n",
                          id.index, quoted(model.configurations[id].name),
                          model.isInitial(id) ? ", peripheries=2" : "");
    for (const Rule &rule : model.rules) {
      std::string label = (rule.isOptional ? "optional " : "") + model.elements[rule.element].name +
                          weightOf(rule.element) + clause("when", rule.guard);
      for (auto [feature, value] :
           llvm::ArrayRef<std::pair<FeatureId, uint32_t>>(rule.edits).take_front(6))
        label +=
            fmt::format("\n{} {}",
                        model.features[feature].count > 2 || model.features[feature].partner ? "set"
                        : value                                                              ? "add"
                                : "remove",
                        model.features[feature].name);
      text += fmt::format("    e{0} [id=e{0}, label={1}, shape=note{2}];\n", rule.element.index,
                          quoted(label + (rule.edits.size() > 6 ? "\n…" : "")),
                          isLive(rule.element) ? "" : faded);
      for (ConfigurationId id : model.configurations.ids())
        if (rule.sources.empty() ? rule.targets.size() == 1 && id != rule.targets[0] &&
                                       model.selector(id) == model.selector(rule.targets[0])
                                 : llvm::is_contained(rule.sources, id))
          text += fmt::format("    c{} -> e{} [arrowhead=none];\n", id.index, rule.element.index);
      for (ConfigurationId target : rule.targets)
        text += fmt::format("    e{} -> c{};\n", rule.element.index, target.index);
    }
    text += "  }\n";
  }

  void addLegend() {
    if (!model.signals.empty())
      text += "  label=<<font color=\"#d55e00\">→ event, and forced transition</font>     <font "
              "color=\"#0072b2\">—● condition     —○ inhibitor</font>     <font color=\"gray45\">- "
              "- absent</font>>;\n";
  }

  const Model &model;
  const Ir &ir;
  bool isForScript;
  IdVector<ElementId, std::vector<ElementId>> children;
  std::vector<ElementId> roots;
  std::string text;
};

} // namespace

std::string exportDot(const Model &model, bool isForScript) {
  return Painter(model, isForScript).paint();
}

} // namespace reknit
