// Schedulers as JSON, with one decision on each line.

#include "Driver/JsonWriter.h"
#include "Driver/Render.h"

namespace reknit {
namespace {

constexpr int formatVersion = 1;

/// The fields that `fill` adds, without braces around them.
std::string fields(llvm::function_ref<void(JsonWriter &)> fill) {
  JsonWriter writer(0);
  writer.json.object([&] { fill(writer); });
  return llvm::StringRef(writer.json.str()).drop_front().drop_back().str();
}

/// Empty places and idle timers are left out, and so is a group with nothing in it.
void writeSlots(JsonWriter &out, llvm::StringRef key, llvm::ArrayRef<SlotKind> kinds,
                llvm::ArrayRef<int64_t> state, const Machine &machine) {
  std::vector<SlotId> shown;
  for (SlotId id : machine.slots.ids())
    if (SlotKind kind = machine.slots[id].kind;
        llvm::is_contained(kinds, kind) &&
        (state[id.index] != 0 || (kind != SlotKind::Tokens && kind != SlotKind::Timer)))
      shown.push_back(id);
  if (!shown.empty())
    out.json.attributeObject(key, [&] {
      for (SlotId id : shown)
        out.slot(machine.slots[id], state[id.index]);
    });
}

void writeDecision(JsonWriter &out, const Scheduler::Decision &decision, const Scheduler &scheduler,
                   const Machine &machine) {
  writeSlots(out, "state", {SlotKind::Tokens, SlotKind::Variable, SlotKind::Location},
             decision.state, machine);
  writeSlots(out, "timers", {SlotKind::Timer, SlotKind::Clock}, decision.state, machine);
  writeSlots(out, "structure", {SlotKind::Structure, SlotKind::Configuration}, decision.state,
             machine);
  if (decision.left != infinity)
    out.json.attribute("left", decision.left);
  out.json.attributeArray("do", [&] {
    if (decision.branches.empty())
      out.json.object([&] { out.text("kind", "end"); });
    for (const auto &branch : decision.branches)
      out.json.object([&] {
        const Label &label = scheduler.labels[branch.first];
        out.label(label, machine);
        if (label.delay > 0 && !label.commands.empty())
          out.json.attribute("after", label.delay);
        if (label.probability)
          out.text("probability", label.probability->get_str());
        out.json.attributeObject("changes", [&] {
          for (auto [slot, before, after] : llvm::zip(machine.slots, decision.state, branch.second))
            if (before != after && slot.kind != SlotKind::Timer)
              out.slot(slot, after);
        });
      });
  });
}

} // namespace

void writeStrategies(const Report &report, const Machine &machine, OutputFile &file) {
  file.write(fmt::format("{{\"format\":{},\"strategies\":[", formatVersion));
  const char *separator = "\n";
  for (const Result &result : report.results) {
    if (!result.scheduler)
      continue;
    const Scheduler &scheduler = *result.scheduler;
    file.write(std::exchange(separator, ",\n") + (" {" + fields([&](JsonWriter &out) {
                                                    out.text("name", result.name);
                                                    out.text("formula", result.formula);
                                                    out.value("value", scheduler.optimum);
                                                    out.value("achieved", scheduler.achieved);
                                                  })) +
               ",\"decisions\":[");
    const char *comma = "\n  {";
    for (const Scheduler::Decision &decision : scheduler.decisions)
      file.write(
          std::exchange(comma, ",\n  {") +
          fields([&](JsonWriter &out) { writeDecision(out, decision, scheduler, machine); }) + "}");
    file.write("\n ]}");
  }
  file.write("\n]}\n");
}

} // namespace reknit
