#include "Simulation/Sampler.h"

#include "Support/Parallel.h"
#include "Support/Text.h"

#include <mutex>

namespace reknit::simulation {

void Sampler::begin(Runner &runner, uint64_t run) const {
  runner.follow = follow;
  runner.earned.resize(earns ? plan.source.rewards.size() : 0);
  runner.restart({seed, run});
}

Sample Sampler::once(Runner &runner, Pacer &pacer, uint64_t run, Experiment experiment) const {
  begin(runner, run);
  Sample sample = experiment(runner, pacer, run);
  sample.steps = runner.steps;
  sample.time = plan.source.isTimed ? double(runner.now()) / double(plan.stamped.ticksPerUnit)
                                    : double(runner.steps);
  return sample;
}

Runs Sampler::make(uint64_t first, uint64_t count, Experiment experiment) {
  runners.resize(budget.threads);
  Runs runs{std::vector<Sample>(count)};
  std::atomic<uint64_t> next = 0;
  std::mutex mutex;
  uint64_t made = count;
  auto stopAt = [&](uint64_t at, const char *limit) {
    next = count;
    std::scoped_lock lock(mutex);
    if (at < made)
      std::tie(made, runs.limit) = std::pair(at, limit);
  };
  onThreads(std::clamp<uint64_t>(count, 1, budget.threads), [&](unsigned thread) {
    if (!runners[thread])
      runners[thread] = std::make_unique<Runner>(plan);
    Pacer pacer(budget);
    for (uint64_t at = next++; at < count; at = next++)
      try {
        runs.samples[at] = once(*runners[thread], pacer, first + at, experiment);
      } catch (const Fault &) {
        stopAt(at, "");
      } catch (const LimitReached &limit) {
        stopAt(at, limit.what());
      }
  });
  runs.samples.resize(made);
  return runs;
}

/// The run is made again, as it may have been another process's.
void Sampler::raiseFaultOf(uint64_t run, Experiment experiment) const {
  Runner runner(plan);
  Pacer pacer(budget);
  try {
    once(runner, pacer, run, experiment);
  } catch (const Fault &fault) {
    throw RunFault(fault, traceOf(run, experiment));
  }
  throw std::logic_error("a run went another way when it was made again");
}

void Sampler::run(uint64_t most, Experiment experiment,
                  llvm::function_ref<bool(const Sample &)> take) {
  uint64_t largestBatch = 4096 * processes;
  for (uint64_t done = 0; done < most;) {
    // Batches grow, so that a test which ends early wastes little.
    uint64_t count = std::min(
        {most - done, largestBatch, std::max<uint64_t>(done / 4, 2 * budget.threads * processes)});
    Runs runs = elsewhere ? elsewhere(done, count) : make(done, count, experiment);
    for (const Sample &sample : runs.samples)
      if (!take(sample))
        return;
    done += runs.samples.size();
    if (!runs.limit.empty())
      throw LimitReached(runs.limit);
    if (runs.samples.size() < count)
      raiseFaultOf(done, experiment);
    budget.poll();
    budget.progress([&] { return counted(done, "run"); });
  }
}

Trace Sampler::traceOf(uint64_t run, Experiment experiment) const {
  Runner runner(plan);
  Pacer pacer(budget);
  Trace trace{.ticksPerUnit = plan.stamped.ticksPerUnit};
  runner.trace = &trace;
  try {
    begin(runner, run);
    End end = experiment(runner, pacer, run).end;
    trace.ending.kind =
        end == End::Ended || end == End::TimeStops ? Ending::Kind::Stuck : Ending::Kind::Open;
  } catch (const Fault &) {
    trace.ending.kind = Ending::Kind::Open;
  }
  if (runner.steps > longestTrace) {
    // A run that only goes round at one instant is shown with a few turns.
    size_t kept = trace.steps.size();
    while (kept > 20 && llvm::all_of(llvm::ArrayRef<Trace::Step>(trace.steps).slice(kept - 20, 20),
                                     [](const Trace::Step &step) { return step.label.delay == 0; }))
      --kept;
    trace.steps.resize(kept);
    trace.ending.kind = Ending::Kind::Cut;
    return trace;
  }
  trace.ending.wait = runner.now();
  for (const Trace::Step &step : trace.steps)
    trace.ending.wait -= step.label.delay;
  return trace;
}

} // namespace reknit::simulation
