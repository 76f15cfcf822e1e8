// Follows a trace that was printed as JSON or as text.

#include "Driver/JsonWriter.h"
#include "Driver/Render.h"
#include "Driver/Simulate.h"
#include "Support/Text.h"

#include "llvm/ADT/StringExtras.h"

#include <nlohmann/json.hpp>

#include <numeric>

namespace reknit {
namespace {

using namespace simulation;
using Json = nlohmann::json;

/// A move, or only a time if `words` is empty.
struct Entry {
  Rational time;
  /// Its row of the table, or for JSON its names.
  std::string words;
  /// For JSON: the new values.
  std::optional<Json> changes;
  Loc loc;
};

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

std::optional<std::vector<Entry>> entriesOfJson(const Json &report, const std::string &name) {
  if (report.at("format") != 1)
    throw Fault(Code::CannotRead, {},
                fmt::format("this trace has the format {}, and this release reads 1",
                            report.at("format").dump()));
  for (const char *list : {"results", "diagnostics"})
    for (const Json &owner : report.value(list, Json::array())) {
      if (!owner.contains("trace_end") ||
          (!name.empty() && owner.value("name", owner.value("code", "")) != name))
        continue;
      std::vector<Entry> entries;
      for (const Json &step : owner.at("trace")) {
        Json changes = {{"changes", step.value("changes", Json::object())},
                        {"structure", step.value("structure", Json::object())}};
        entries.push_back(
            {fractionOf(step.at("time")), joined(step.at("fired"), ", "), changes, {}});
      }
      if (owner["trace_end"].at("kind") == "open")
        entries.push_back({fractionOf(owner["trace_end"].at("time")), {}, {}, {}});
      return entries;
    }
  return std::nullopt;
}

std::optional<std::vector<Entry>> entriesOfText(uint32_t file, const Sources &sources,
                                                const std::string &name) {
  llvm::StringRef whole = sources.text(file);
  std::optional<std::vector<Entry>> entries;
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

bool matches(const Entry &entry, const Trace::Step &step, const Machine &machine) {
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
  return entry.words == joined(names, ", ") && *entry.changes == Json::parse(writer.json.str());
}

/// Moves that look alike may set other clocks, so each is tried. Returns how many entries the
/// best attempt followed; `best` is that attempt.
size_t follow(Game &game, const Machine &machine, llvm::ArrayRef<Entry> entries,
              int64_t ticksPerUnit, Trace &best) {
  struct Fork {
    size_t entry;
    size_t depth;
    Game::Choice choice;
  };
  std::vector<Fork> forks;
  std::set<std::pair<size_t, std::vector<int64_t>>> tried;
  size_t farthest = 0;
  for (size_t at = 0;;) {
    int64_t wait = at == entries.size()
                       ? -1
                       : toInteger(entries[at].time * ticksPerUnit).value_or(never) - game.now();
    bool waits = wait >= 0 && wait < never / 2 && wait <= game.longestWait();
    size_t known = forks.size();
    if (waits && wait > 0)
      game.wait(wait);
    if (waits && entries[at].words.empty()) {
      ++at;
      continue;
    }
    for (Game::Choice &choice : waits ? game.choices() : std::vector<Game::Choice>())
      if (matches(entries[at], choice.step, machine) && tried.emplace(at, choice.target).second)
        forks.push_back({at, game.depth(), std::move(choice)});
    if (forks.size() == known && at >= farthest) {
      farthest = at;
      best = game.trace();
    }
    if (forks.empty() || at == entries.size())
      return farthest;
    while (game.depth() > forks.back().depth)
      game.undo();
    game.take(forks.back().choice);
    at = forks.back().entry + 1;
    forks.pop_back();
  }
}

} // namespace

Report replay(const Machine &machine, const SimulateOptions &options, uint32_t file,
              const Sources &sources) {
  const std::string &name = options.replayName;
  std::optional<std::vector<Entry>> entries;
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
  mpz_class ticks = 1;
  for (const Entry &entry : *entries)
    ticks = lcm(ticks, entry.time.get_den());
  if (ticks > (machine.isDense ? 1 << 26 : 1))
    throw Fault(
        Code::CannotRead, {},
        fmt::format("the times in {} are finer than those of this model", sources.name(file)));
  Plan plan(machine, ticks.get_si());
  Game game(plan);
  Result result{.name = "steps", .status = Status::Passed, .trace = Trace()};
  try {
    size_t done = follow(game, machine, *entries, ticks.get_si(), *result.trace);
    result.value =
        Value{Type::Int, llvm::count_if(result.trace->steps, [](const Trace::Step &step) {
                return !step.label.commands.empty();
              })};
    if (done < entries->size()) {
      const Entry &entry = (*entries)[done];
      result.status = Status::Failed;
      result.reason = fmt::format(
          "the model cannot go on with `{}`{}", entry.words.empty() ? "wait" : entry.words,
          machine.isTimed ? " at time " + Value{Type::Real, entry.time}.text() : "");
    } else if (game.choices().empty() && game.waitForOpening() == never) {
      result.trace->ending.kind = Ending::Kind::Stuck;
    }
  } catch (const Fault &fault) {
    return {std::nullopt, {}, {{fault.diagnostic(), game.trace()}}};
  }
  return {std::nullopt, {result}, resourceWarnings(plan, options, *result.trace)};
}

} // namespace reknit
