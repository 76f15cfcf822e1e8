#include "Driver/TraceFile.h"

#include "Driver/JsonWriter.h"
#include "Driver/Render.h"
#include "Driver/Simulate.h"
#include "Support/Text.h"

#include "llvm/ADT/StringExtras.h"

#include <nlohmann/json.hpp>

namespace reknit {
namespace {

using simulation::denseTicks;
using Json = nlohmann::json;

std::string squeezed(llvm::StringRef text) {
  llvm::SmallVector<llvm::StringRef> words;
  llvm::SplitString(text, words);
  return llvm::join(words, " ");
}

/// The fraction with a small denominator that a double stands for.
Rational fractionOf(double value) {
  Rational exact = *parseDecimal(fmt::format("{}", std::abs(value)));
  if (denseTicks % exact.get_den() == 0)
    return exact;
  std::array<mpz_class, 4> last = {0, 1, 1, 0};
  for (Rational rest = exact;; rest = 1 / (rest - floorOf(rest))) {
    mpz_class whole = floorOf(rest).get_num();
    last = {last[2], last[3], whole * last[2] + last[0], whole * last[3] + last[1]};
    if (Rational near(last[2], last[3]); abs(near - exact) <= exact / 1e14)
      return near;
  }
}

std::optional<std::vector<TraceEntry>> entriesOfJson(const Json &report, const std::string &name) {
  if (report.at("format") != 1)
    throw Fault(Code::CannotRead, {},
                fmt::format("this trace has the format {}, and this release reads 1",
                            report.at("format").dump()));
  for (const char *list : {"results", "diagnostics"})
    for (const Json &owner : report.value(list, Json::array())) {
      if (!owner.contains("trace_end") ||
          (!name.empty() && owner.value("name", owner.value("code", "")) != name))
        continue;
      std::vector<TraceEntry> entries;
      for (const Json &step : owner.at("trace")) {
        Json changes = {{"changes", step.value("changes", Json::object())},
                        {"structure", step.value("structure", Json::object())}};
        entries.push_back(
            {fractionOf(step.at("time")), joined(step.at("fired"), ", "), changes.dump(), {}});
      }
      if (owner["trace_end"].at("kind") == "open")
        entries.push_back({fractionOf(owner["trace_end"].at("time")), {}, {}, {}});
      return entries;
    }
  return std::nullopt;
}

std::optional<std::vector<TraceEntry>> entriesOfText(uint32_t file, const Sources &sources,
                                                     const std::string &name) {
  llvm::StringRef whole = sources.text(file);
  std::optional<std::vector<TraceEntry>> entries;
  bool isWanted = name.empty();
  bool hasTimes = false;
  for (llvm::StringRef line : llvm::split(whole, '\n')) {
    std::string row = squeezed(line);
    if (entries && (row.empty() || !line.startswith(" ")))
      break;
    if (!entries) {
      if (!line.startswith(" ") && !name.empty())
        isWanted = (row + " ").find(" " + name + " ") == 4;
      hasTimes = row == "time event changes";
      if (isWanted && (hasTimes || row == "event changes"))
        entries.emplace();
      continue;
    }
    Loc loc = {file, uint32_t(line.ltrim().data() - whole.data()),
               uint32_t(line.end() - whole.data())};
    auto [time, rest] = hasTimes ? llvm::StringRef(row).split(' ')
                                 : std::pair<llvm::StringRef, llvm::StringRef>("0", row);
    std::optional<Rational> instant = parseFraction(time);
    if (!instant)
      throw Fault(Code::CannotRead, loc, "a row of this trace must begin with its time");
    if (rest == "wait" || !isRemark(rest))
      entries->push_back({*instant, rest == "wait" ? "" : rest.str(), {}, loc});
  }
  return entries;
}

} // namespace

std::vector<TraceEntry> readTrace(uint32_t file, const Sources &sources, const std::string &name) {
  std::optional<std::vector<TraceEntry>> entries;
  try {
    entries = llvm::StringRef(sources.text(file)).ltrim().startswith("{")
                  ? entriesOfJson(Json::parse(sources.text(file)), name)
                  : entriesOfText(file, sources, name);
  } catch (const Json::exception &error) {
    throw Fault(Code::CannotRead, {},
                fmt::format("{} is not a report of ours: {}", sources.name(file),
                            llvm::StringRef(error.what()).split("] ").second.str()));
  }
  if (!entries)
    throw Fault(Code::CannotRead, {},
                fmt::format("{} has no trace{}", sources.name(file),
                            name.empty() ? "" : " for " + ticked(name)));
  return std::move(*entries);
}

bool matches(const TraceEntry &entry, const Trace::Step &step, const Machine &machine) {
  if (!entry.changes)
    return entry.words ==
           squeezed(describeLabel(step.label, machine) + " " + describeChanges(step, machine));
  std::vector<std::string> names;
  for (CommandId id : step.label.commands)
    names.push_back(machine.commands[id].name);
  JsonWriter writer(0);
  writer.json.object([&] {
    for (bool isStructure : {false, true})
      writer.json.attributeObject(isStructure ? "structure" : "changes", [&] {
        for (const Trace::Change &change : step.changes)
          if (const Slot &slot = machine.slots[change.slot];
              slot.kind != SlotKind::Timer && slot.kind != SlotKind::Clock &&
              (slot.kind >= SlotKind::Structure) == isStructure)
            writer.slot(slot, change.after);
      });
  });
  return entry.words == joined(names, ", ") &&
         *entry.changes == Json::parse(writer.json.str()).dump();
}

} // namespace reknit
