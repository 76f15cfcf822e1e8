// Writes a System as one document.

#include "Export/Uppaal/Uppaal.h"

#include "Export/Common/Fractions.h"
#include "Export/Common/Templates.h"
#include "Export/Uppaal/Layout.h"
#include "Export/Uppaal/Notation.h"
#include "Support/Text.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit::exporting::uppaal {
namespace {

/// Stands before each id until the template is known, since ids are unique in the document.
constexpr char idMark = '\2';

/// Unlike `xmlEscaped`, it leaves quotes and the marks of holes alone.
std::string escaped(std::string_view text) {
  std::string result;
  for (char letter : text)
    result += letter == '<'   ? "&lt;"
              : letter == '>' ? "&gt;"
              : letter == '&' ? "&amp;"
                              : std::string(1, letter);
  return result;
}

std::string position(Point point) { return fmt::format(R"(x="{}" y="{}")", point.x, point.y); }

/// Moves `point` down a line.
std::string label(const char *kind, const std::string &text, Point &point) {
  if (text.empty())
    return {};
  point.y += 17;
  return fmt::format("      <label kind=\"{}\" {}>{}</label>\n", kind,
                     position({point.x, point.y - 17}), escaped(text));
}

class Writer {
public:
  Writer(const Model &model, const Machine &source, System system, Diagnostics &diagnostics)
      : model(model), source(source), system(std::move(system)), network(this->system.network),
        machine(network.flat.machine), ir(machine.ir), diagnostics(diagnostics),
        notation(model, this->system, names) {}

  std::string write() {
    std::vector<std::string> texts;
    for (size_t i = 0; i < network.graphs.size(); ++i) {
      notation.inside = i < model.automata.size() ? AutomatonId(i) : AutomatonId();
      texts.push_back(automaton(network.graphs[i]));
    }
    notation.inside = {};
    std::string checks = queries();
    std::vector<Template> templates = findTemplates(
        model, llvm::ArrayRef<std::string>(texts).take_front(model.automata.size()), names);
    std::vector<std::string> processes;
    for (size_t i = 0; i < network.graphs.size(); ++i)
      if (processes.push_back(notation.nameOfGraph(i)); i >= model.automata.size())
        templates.push_back({processes.back(), {}, texts[i], {}});

    std::string text = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<nta>\n  <declaration>// "
                       "Reknit export to UPPAAL, format 1\n" +
                       escaped(notation.declarations() + notation.functions) + "</declaration>\n";
    std::string instances;
    for (Template &one : templates) {
      text += "  <template>\n    <name>" + one.name + "</name>\n";
      // The holes were cut out of text that was escaped already.
      if (!one.parameters.empty())
        text += "    <parameter>" + joined(one.parameters, ", ") + "</parameter>\n";
      llvm::SmallVector<llvm::StringRef> pieces;
      llvm::StringRef(one.text).split(pieces, idMark);
      text += llvm::join(pieces, fmt::format("id{}_", &one - templates.data())) + "  </template>\n";
      for (const auto &[automaton, arguments] : one.instances)
        instances += fmt::format("{} = {}({});\n", processes[automaton.index], one.name,
                                 joined(arguments, ", "));
    }
    return text + "  <system>" + instances + "system " + joined(processes, ", ") +
           ";</system>\n  <queries>\n" + checks + "  </queries>\n</nta>\n";
  }

private:
  std::string shown(ExprId id) { return !id || ir.is(id, 1) ? "" : notation.show(id); }

  std::string location(const Node &node, uint32_t index, Point point) {
    std::string text = fmt::format(
        "    <location id=\"{}{}\" {}>\n      <name {}>{}</name>\n", idMark, index, position(point),
        position({point.x - 17, point.y - 34}), notation.nameOfNode(node));
    std::vector<std::string> limits;
    if (node.invariant && !ir.is(node.invariant, 1))
      limits.push_back(notation.show(
          node.invariant, node.earns && !network.rewards.empty() ? Level::And : Level::Choice));
    for (auto [clock, rate] : network.rewards)
      if (node.earns)
        limits.push_back(notation.show(machine.read(clock)) +
                         "' == " + notation.show(rate, Level::Sum));
    point = {point.x - 17, point.y + 17};
    text += label("invariant", joined(limits, " && "), point);
    if (node.rate) {
      auto [above, below] = overCommonDenominator(ir, node.rate, notation.current);
      std::string rate = notation.show(above[0], Level::Or);
      text += label("exponentialrate",
                    ir.is(below, 1) ? rate : rate + ":" + notation.show(below, Level::Or), point);
    }
    return text +
           (node.urgency == Urgency::None     ? ""
            : node.urgency == Urgency::Urgent ? "      <urgent/>\n"
                                              : "      <committed/>\n") +
           "    </location>\n";
  }

  static std::string transition(const std::string &from, const std::string &to,
                                const std::string &labels, llvm::ArrayRef<Point> nails) {
    std::string text = fmt::format(
        "    <transition>\n      <source ref=\"{0}{1}\"/>\n      <target ref=\"{0}{2}\"/>\n{3}",
        idMark, from, to, labels);
    for (Point nail : nails)
      text += "      <nail " + position(nail) + "/>\n";
    return text + "    </transition>\n";
  }

  std::string update(const Graph &graph, const Arrow &arrow, const Arrow::Outcome &outcome) {
    int64_t last = machine.slots[graph.location].high;
    bool moves = notation.isMirrored(graph) && outcome.target != arrow.source &&
                 outcome.target <= last && arrow.source <= last;
    std::string text = notation.update(
        outcome.update, arrow.name.empty() ? graph.nodes[arrow.source].name + "_to_" +
                                                 graph.nodes[outcome.target].name
                                           : "do_" + arrow.name);
    return !moves
               ? text
               : text + (text.empty() ? "" : ", ") +
                     notation.update(
                         ir.assign(machine.read(graph.location), ir.integer(outcome.target)), "");
  }

  void addArrow(const Graph &graph, Arrow arrow, Layout &layout) {
    notation.current = arrow.loc;
    std::string channel = arrow.channel ? notation.channel(arrow.channel) : "";
    if (arrow.channel && channel.empty()) {
      ExprId chosen = arrow.channel;
      ExprId guard = arrow.guard;
      for (ChannelId one : model.channelsOf({.channel = chosen})) {
        arrow.channel = ir.integer(one.index);
        arrow.guard = ir.all({guard, ir.make(Op::Equal, {chosen, arrow.channel})});
        addArrow(graph, arrow, layout);
      }
      return;
    }
    bool branches = arrow.outcomes.size() > 1;
    Layout::Route route =
        layout.route(layout.at(arrow.source), layout.at(arrow.outcomes[0].target));
    std::string labels = label("guard", shown(arrow.guard), route.labels);
    labels += label("synchronisation", channel.empty() ? "" : channel + (arrow.sends ? "!" : "?"),
                    route.labels);
    labels +=
        label("assignment", branches ? "" : update(graph, arrow, arrow.outcomes[0]), route.labels);
    labels += label("comments", abbreviated(arrow.comment, 200), route.labels);
    if (!branches) {
      transitions += transition(std::to_string(arrow.source),
                                std::to_string(arrow.outcomes[0].target), labels, route.nails);
      return;
    }
    std::string fork = fmt::format("b{}", forks++);
    branchpoints +=
        fmt::format("    <branchpoint id=\"{}{}\" {}/>\n", idMark, fork, position(route.nails[0]));
    transitions += transition(std::to_string(arrow.source), fork, labels, {});
    for (const Arrow::Outcome &outcome : arrow.outcomes) {
      Layout::Route branch = layout.route(route.nails[0], layout.at(outcome.target));
      labels = label("assignment", update(graph, arrow, outcome), branch.labels);
      labels += label("probability", notation.show(outcome.weight), branch.labels);
      transitions += transition(fork, std::to_string(outcome.target), labels, branch.nails);
    }
  }

  std::string automaton(const Graph &graph) {
    Layout layout(graph);
    std::string text;
    notation.current = machine.slots[graph.location].loc;
    for (uint32_t index = 0; index < graph.nodes.size(); ++index)
      if (!graph.nodes[index].name.empty())
        text += location(graph.nodes[index], index, layout.at(index));
    forks = 0;
    for (const Arrow &arrow : graph.arrows)
      addArrow(graph, arrow, layout);
    std::string own =
        notation.inside ? notation.declarations() + std::exchange(notation.ownFunctions, {}) : "";
    return (own.empty() ? "" : "    <declaration>" + escaped(own) + "</declaration>\n") + text +
           std::exchange(branchpoints, {}) +
           fmt::format("    <init ref=\"{}{}\"/>\n", idMark, graph.initial) +
           std::exchange(transitions, {});
  }

  std::string queries() {
    std::string text;
    for (auto [property, query] : llvm::zip(source.properties, system.queries)) {
      std::string formula;
      std::string comment = property.name + ": " + property.text;
      try {
        if (query.pattern.empty())
          throw Fault(Code::Unsupported, {}, query.refusal);
        std::array<std::string, 2> parts;
        for (auto [part, operand] : llvm::zip(parts, query.operands))
          part = notation.inQuery(operand);
        formula = fmt::format(fmt::runtime(query.pattern), parts[0], parts[1]);
      } catch (const Fault &fault) {
        diagnostics.report(Code::UnsupportedProperty, property.loc, "`{}` is not exported: {}",
                           property.name, fault.what());
        comment += fmt::format("\nNot exported: {}.", fault.what());
      }
      text += fmt::format(
          "    <query>\n      <formula>{}</formula>\n      <comment>{}</comment>\n    </query>\n",
          escaped(formula), xmlEscaped(comment));
    }
    return text;
  }

  const Model &model;
  const Machine &source;
  System system;
  Network &network;
  Machine &machine;
  Ir &ir;
  Diagnostics &diagnostics;
  Names names{reservedWords};
  Notation notation;
  /// Of the automaton being written.
  std::string branchpoints;
  std::string transitions;
  size_t forks = 0;
};

} // namespace
} // namespace reknit::exporting::uppaal

namespace reknit {

std::string exportUppaal(const Model &model, const Machine &machine,
                         llvm::function_ref<bool()> mayRunOutOfTime, Diagnostics &diagnostics) {
  using namespace exporting::uppaal;
  return Writer(model, machine, systemOf(model, machine, mayRunOutOfTime), diagnostics).write();
}

} // namespace reknit
