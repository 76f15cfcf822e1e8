#include "Export/Rkn/Rkn.h"

#include "Export/Common/Templates.h"
#include "Export/Rkn/Notation.h"
#include "Support/Text.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit::exporting::rkn {
namespace {

constexpr const char *reserved =
    "true false inf none any all forall exists sum int bool real place AX AF AG EX EF EG A E U min "
    "max abs pow floor ceil count bound deadlock stuck enabled present old min_time max_time";

std::string indented(llvm::StringRef text) {
  std::string result;
  for (llvm::StringRef line : llvm::split(text.drop_back(!text.empty()), '\n'))
    result += line.empty() ? "\n" : "  " + line.str() + "\n";
  return text.empty() ? "" : result;
}

class Writer {
public:
  Writer(Model &model, Diagnostics &diagnostics)
      : model(model), ir(model.ir), diagnostics(diagnostics), notation(model, names) {}

  std::string write() {
    std::vector<std::string> texts;
    for (AutomatonId id : model.automata.ids())
      texts.push_back(automaton(id));
    notation.inside = {};
    std::string templates;
    std::vector<std::string> instances(model.automata.size());
    for (const Template &one : findTemplates(model, texts, names)) {
      templates += fmt::format(
          "\nautomaton {}{} {{\n{}}}\n", one.name,
          one.parameters.empty() ? "" : "(" + joined(one.parameters, ", ") + ")", one.text);
      for (const auto &[id, arguments] : one.instances)
        instances[id.index] = fmt::format("instance {} = {}({});\n",
                                          notation.nameOfElement(model.automata[id].element),
                                          one.name, joined(arguments, ", "));
    }
    std::string globals = notation.declarations();
    if (model.hasRealTime &&
        llvm::none_of(model.variables, [](const Variable &variable) { return variable.isClock; }))
      globals += "clock " + names.claim("now") + "; // Without a clock, automata would not wait.\n";
    std::string checks = properties();
    std::string text;
    for (const std::string &part : {globals, notation.functions, places(), transitions(), templates,
                                    joined(instances, ""), checks})
      if (!part.empty())
        text += (text.empty() ? "" : "\n") + part.substr(part[0] == '\n');
    return text;
  }

private:
  std::string places() {
    std::string text;
    for (const Place &place : model.places)
      text += "place " + notation.nameOfElement(place.element) +
              (place.initial == 0 ? "" : fmt::format(" = {}", place.initial)) +
              (place.capacity == infinity ? "" : fmt::format(" capacity {}", place.capacity)) +
              ";\n";
    return text;
  }

  std::string transitions() {
    std::string text;
    for (const Transition &transition : model.transitions) {
      std::array<std::vector<std::string>, 2> sides;
      for (ArcId id : transition.arcs) {
        const Arc &arc = model.arcs[id];
        sides[!arc.isInput].push_back(
            (ir.is(arc.weight.values[0], 1)
                 ? ""
                 : notation.show(arc.weight.values[0], Level::Atom) + " * ") +
            notation.nameOfElement(model.places[arc.place].element));
      }
      auto side = [&](size_t which) {
        return sides[which].empty() ? "none" : joined(sides[which], " + ");
      };
      text += fmt::format(
          "transition {}: {} -> {}{};\n", notation.nameOfElement(transition.element), side(0),
          side(1), ir.is(transition.guard, 1) ? "" : " when " + notation.show(transition.guard));
    }
    return text;
  }

  std::string action(StmtId id, size_t indent) {
    std::optional<std::string> list = notation.assignments(id);
    return !list           ? " do " + notation.body(id, nullptr, indent)
           : list->empty() ? ";"
                           : " do " + *list + ";";
  }

  const std::string &nameOf(LocationId id) const {
    return notation.nameOfElement(model.locations[id].element);
  }

  std::string edge(const Edge &edge) {
    notation.current = model.elements[edge.element].loc;
    std::string text = "edge " + nameOf(edge.source) + " -> ";
    bool branches = edge.outcomes.size() > 1;
    text += branches ? "{\n" : nameOf(edge.outcomes[0].target);
    for (size_t i = 0; branches && i < edge.outcomes.size(); ++i) {
      const Edge::Outcome &outcome = edge.outcomes[i];
      if (!ir.isConstant(outcome.weight) || ir.number(outcome.weight) <= 0)
        throw Fault(
            Code::Unsupported, notation.current,
            "a weight here may be 0; UPPAAL then takes the branch, and our language does not");
      text += "  " + notation.show(outcome.weight) + ": " + nameOf(outcome.target);
      text += action(outcome.action, 2) + "\n";
    }
    text += branches ? "}" : "";
    text += ir.is(edge.guard, 1) ? "" : " when " + notation.show(edge.guard);
    text +=
        !edge.channel ? "" : (edge.sends ? " send " : " recv ") + notation.channel(edge.channel);
    return text + (branches ? ";" : action(edge.outcomes[0].action, 0)) + "\n";
  }

  std::string automaton(AutomatonId id) {
    notation.inside = id;
    std::string text;
    for (LocationId own : model.automata[id].locations) {
      const Location &location = model.locations[own];
      static constexpr const char *urgencies[] = {"", "urgent ", "committed "};
      notation.current = model.elements[location.element].loc;
      text += fmt::format("{}{}location {}", own == model.automata[id].initial ? "initial " : "",
                          urgencies[size_t(location.urgency)], nameOf(own));
      text += ir.is(location.invariant, 1) ? "" : " while " + notation.show(location.invariant);
      text += location.rate ? " rate " + notation.show(location.rate) + ";\n" : ";\n";
    }
    for (const Edge &one : model.edges)
      if (model.locations[one.source].automaton == id)
        text += edge(one);
    std::string functions = std::exchange(notation.ownFunctions, {});
    return indented(notation.declarations() + functions + (functions.empty() ? "" : "\n") + text);
  }

  std::string properties() {
    std::string text;
    Names own(reserved, true);
    for (const Property &property : model.properties)
      try {
        if (!property.formula)
          throw Fault(Code::Unsupported, {}, property.refusal.message);
        std::string formula = notation.show(property.formula);
        formula += property.expected ? " expect " + notation.show(property.expected) : "";
        formula += property.tolerance ? " within " + notation.show(property.tolerance) : "";
        text += fmt::format("property {}: {};\n", own.claim(property.name), formula);
      } catch (const Fault &fault) {
        diagnostics.report(Code::UnsupportedProperty, property.loc, "`{}` is not exported: {}",
                           property.name, fault.what());
        text += fmt::format("// Not exported, as {}: {}\n", fault.what(),
                            abbreviated(property.text, SIZE_MAX));
      }
    return text;
  }

  Model &model;
  Ir &ir;
  Diagnostics &diagnostics;
  Names names{reserved, true};
  Notation notation;
};

} // namespace
} // namespace reknit::exporting::rkn

namespace reknit {

std::string exportRkn(Model model, Diagnostics &diagnostics) {
  return exporting::rkn::Writer(model, diagnostics).write();
}

} // namespace reknit
