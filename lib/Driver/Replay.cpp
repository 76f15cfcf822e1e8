// Follows a trace step by step.

#include "Driver/Simulate.h"
#include "Driver/TraceFile.h"

namespace reknit {
namespace {

using namespace simulation;

/// Moves that look alike may set other clocks, so each is tried. Returns how many entries the
/// best attempt followed; `best` is that attempt.
size_t follow(Game &game, const Machine &machine, llvm::ArrayRef<TraceEntry> entries,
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
  std::vector<TraceEntry> entries = readTrace(file, sources, options.replayName);
  mpz_class ticks = 1;
  for (const TraceEntry &entry : entries)
    ticks = lcm(ticks, entry.time.get_den());
  if (ticks > (machine.isDense ? 1 << 26 : 1))
    throw Fault(
        Code::CannotRead, {},
        fmt::format("the times in {} are finer than those of this model", sources.name(file)));
  Plan plan(machine, ticks.get_si());
  Game game(plan);
  Result result{.name = "steps", .status = Status::Passed, .trace = Trace()};
  try {
    size_t done = follow(game, machine, entries, ticks.get_si(), *result.trace);
    result.value =
        Value{Type::Int, llvm::count_if(result.trace->steps, [](const Trace::Step &step) {
                return !step.label.commands.empty();
              })};
    if (done < entries.size()) {
      const TraceEntry &entry = entries[done];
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
