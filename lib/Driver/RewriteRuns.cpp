#include "Driver/RewriteRuns.h"

#include "Driver/TraceFile.h"
#include "Rewrite/System.h"
#include "Support/Random.h"

namespace reknit {
namespace {

using rewrite::System;

void walk(System &system, const SimulateOptions &options, uint64_t seed, const Budget &budget,
          Report &report) {
  Statistics &statistics = report.statistics.emplace(Statistics{.engine = "simulation"});
  Result &result = report.results[0];
  for (uint64_t runs = options.runs.value_or(1); statistics.runs < runs; ++statistics.runs) {
    Random random(seed, statistics.runs);
    System::State state = system.start();
    Trace &trace = result.trace.emplace();
    while (trace.steps.size() < options.steps.value_or(100) &&
           trace.ending.kind == Ending::Kind::Open) {
      budget.poll();
      std::vector<System::Move> moves = system.movesOf(state);
      if (moves.empty()) {
        trace.ending.kind = Ending::Kind::Stuck;
        ++statistics.deadlocks;
        continue;
      }
      System::Move &move = moves[random.below(moves.size())];
      trace.steps.push_back(system.stepOf(state, move.label, move.target));
      state = std::move(move.target);
      ++statistics.edges;
    }
  }
  statistics.isComplete = true;
  result.status = Status::Computed;
  result.value = Value{Type::Int, statistics.edges};
  if (statistics.runs > 1)
    result.trace.reset();
}

/// Steps that look alike may lead to different nets, so it keeps them all.
void follow(System &system, const Machine &machine, llvm::ArrayRef<TraceEntry> entries,
            Result &result) {
  std::set<System::State> states = {system.start()};
  Trace &trace = result.trace.emplace();
  for (const TraceEntry &entry : entries) {
    if (entry.words.empty())
      continue;
    std::optional<Trace::Step> taken;
    for (const System::State &state : std::exchange(states, {}))
      for (const System::Move &move : system.movesOf(state))
        if (Trace::Step step = system.stepOf(state, move.label, move.target);
            matches(entry, step, machine)) {
          taken = std::move(step);
          states.insert(move.target);
        }
    if (!taken) {
      result.reason = fmt::format("the model cannot go on with `{}`", entry.words);
      break;
    }
    trace.steps.push_back(std::move(*taken));
  }
  result.status = states.empty() ? Status::Failed : Status::Passed;
  result.value = Value{Type::Int, trace.steps.size()};
}

} // namespace

Report runRewriting(const Subject &subject, const SimulateOptions &options, uint64_t seed,
                    uint32_t traceFile, const Sources &sources, const Budget &budget) {
  if (options.isInteractive || options.time || !options.watches.empty() ||
      !options.levels.empty() || options.follow != simulation::Follow::Chance)
    throw Fault(
        Code::Unsupported, subject.model->rewriting->loc,
        "a net that is rewritten is simulated only with --runs, --steps, --seed and --replay");
  std::vector<TraceEntry> entries;
  if (traceFile != 0)
    entries = readTrace(traceFile, sources, options.replayName);
  Report report{std::nullopt, {{"steps"}}};
  System system(*subject.model, *subject.view, budget);
  try {
    if (traceFile != 0)
      follow(system, *subject.machine, entries, report.results[0]);
    else
      walk(system, options, seed, budget, report);
  } catch (const Fault &fault) {
    return {std::nullopt, {}, {{fault.diagnostic(), report.results[0].trace}}};
  } catch (const LimitReached &limit) {
    report.results[0].reason = limit.what();
  }
  return report;
}

} // namespace reknit
