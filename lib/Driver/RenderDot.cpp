// A state graph in Graphviz's DOT language.

#include "Driver/Render.h"

#include "Support/Text.h"

namespace reknit {
namespace {

std::string escaped(std::string_view text) {
  std::string result;
  for (char byte : text)
    result += byte == '"'    ? "\\\""
              : byte == '\\' ? "\\\\"
              : byte == '&'  ? "&amp;"
                             : std::string(1, byte);
  return result;
}

/// Leaves out empty places, idle timers, and structure that is as it was at the start.
std::string describeState(llvm::ArrayRef<int64_t> values, const Machine &machine, bool hasOmega) {
  std::vector<std::string> lines;
  for (SlotId id : machine.slots.ids()) {
    const Slot &slot = machine.slots[id];
    int64_t value = values[id.index];
    if (slot.kind == SlotKind::Configuration)
      lines.push_back(machine.show(id, value));
    else if (hasOmega && value == structure::omega)
      lines.push_back(slot.name + " = ω");
    else if (slot.kind == SlotKind::Timer && value != 0)
      lines.push_back(fmt::format("{} @ {}", slot.name, value));
    else if (slot.kind == SlotKind::Tokens && value != 0)
      lines.push_back(value == 1 ? slot.name : fmt::format("{} = {}", slot.name, value));
    else if (slot.kind == SlotKind::Structure && value != slot.initial && slot.type == Type::Bool)
      lines.push_back((value ? "added " : "removed ") + slot.name);
    else if (slot.kind == SlotKind::Location)
      lines.push_back(slot.name + "." + machine.show(id, value));
    else if (slot.kind == SlotKind::Variable || slot.kind == SlotKind::Clock ||
             (slot.kind == SlotKind::Structure && value != slot.initial))
      lines.push_back(slot.name + " = " + machine.show(id, value));
  }
  for (std::string &line : lines)
    line = escaped(line);
  return joined(lines, "\\n");
}

std::string opening(const char *kind) {
  return fmt::format(
      "// Reknit {} graph, format 1\ndigraph states {{\n  node [shape=box, style=rounded];\n",
      kind);
}

std::string nodeLine(size_t node, const std::string &text, bool isDeadlock) {
  return fmt::format("  s{} [label=\"{}\"{}{}];\n", node, text, node == 0 ? ", penwidth=2" : "",
                     isDeadlock ? ", color=red" : "");
}

std::string edgeLine(size_t source, size_t target, const Label &label, const Machine &machine) {
  std::string text = describeLabel(label, machine);
  if (label.delay > 0)
    text += fmt::format(label.commands.empty() ? fmt::runtime(" {}") : fmt::runtime(" after {}"),
                        label.delay);
  return fmt::format("  s{} -> s{} [label=\"{}\"];\n", source, target, escaped(text));
}

} // namespace

void writeDot(const Exploration &graph, const Machine &machine, OutputFile &file) {
  file.write(opening("state"));
  for (StateIndex state = 0; state < graph.size(); ++state) {
    bool isDeadlock = graph.edgeRange(state).first == graph.edgeRange(state).second;
    file.write(nodeLine(state, describeState(graph.valuesOf(state), machine, false), isDeadlock));
    for (EdgeIndex edge : graph.edges(state))
      file.write(
          edgeLine(state, graph.target(edge), graph.labels()[graph.labelIndex(edge)], machine));
  }
  file.write("}\n");
}

void writeDot(const structure::Coverability &graph, const Machine &machine, OutputFile &file) {
  file.write(opening("coverability"));
  auto arc = graph.arcs.begin();
  for (size_t node = 0; node < graph.nodes.size(); ++node) {
    auto leaves = [&] { return arc != graph.arcs.end() && arc->source == node; };
    file.write(nodeLine(node, describeState(graph.nodes[node], machine, true), !leaves()));
    for (; leaves(); ++arc)
      file.write(edgeLine(node, arc->target, arc->label, machine));
  }
  file.write("}\n");
}

} // namespace reknit
