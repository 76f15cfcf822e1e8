#include "Simulation/Sampler.h"

#include "Support/Parallel.h"
#include "Support/Text.h"

namespace reknit::simulation {

void Sampler::begin(Runner &runner, uint64_t run) const {
  runner.follow = follow;
  runner.earned.resize(earns ? plan.source.rewards.size() : 0);
  runner.restart({seed, run});
}

void Sampler::run(uint64_t most, Experiment experiment,
                  llvm::function_ref<bool(const Sample &)> take) const {
  constexpr uint64_t largestBatch = 4096;
  std::vector<std::unique_ptr<Runner>> runners(budget.threads);
  std::vector<Sample> samples(std::min(most, largestBatch));
  std::vector<std::exception_ptr> failures(samples.size());
  for (uint64_t done = 0; done < most;) {
    // Batches grow, so that a test which ends early wastes little.
    uint64_t count =
        std::min({most - done, largestBatch, std::max<uint64_t>(done / 4, 2 * budget.threads)});
    std::atomic<uint64_t> next = 0;
    onThreads(std::min<uint64_t>(budget.threads, count), [&](unsigned thread) {
      if (!runners[thread])
        runners[thread] = std::make_unique<Runner>(plan);
      Runner &runner = *runners[thread];
      Pacer pacer(budget);
      for (uint64_t at = next++; at < count; at = next++)
        try {
          begin(runner, done + at);
          samples[at] = experiment(runner, pacer, done + at);
          samples[at].steps = runner.steps;
          samples[at].time = plan.source.isTimed
                                 ? double(runner.now()) / double(plan.stamped.ticksPerUnit)
                                 : double(runner.steps);
        } catch (...) {
          failures[at] = std::current_exception();
          next = count;
        }
    });
    for (uint64_t at = 0; at < count; ++at, ++done) {
      try {
        if (failures[at])
          std::rethrow_exception(failures[at]);
      } catch (const Fault &fault) {
        throw RunFault(fault, traceOf(done, experiment));
      }
      if (!take(samples[at]))
        return;
    }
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
