// Makes many runs on all cores, and hands their outcomes over in order.
#pragma once

#include "Simulation/Runner.h"

namespace reknit::simulation {

/// Where a run is cut off: at a time in ticks, or after a number of moves.
struct Horizon {
  int64_t time = never;
  uint64_t steps = UINT64_MAX;
};

enum class End : uint8_t { Decided, Horizon, Ended, TimeStops };

/// Goes on with a run. `look(until)` sees each state, which lasts from now until then, and returns
/// whether to stop. A run that ends waits out its horizon.
template <class Look> End proceed(Runner &runner, Horizon horizon, Pacer &pacer, Look look) {
  for (uint64_t idle = 0;; pacer.step()) {
    int64_t next = runner.nextTime();
    bool isLast = next == never || next > horizon.time || runner.steps + idle >= horizon.steps;
    if (look(!isLast                                         ? next
             : horizon.time == never || next <= horizon.time ? runner.now()
                                                             : horizon.time))
      return End::Decided;
    if (isLast) {
      runner.waitUntil(horizon.time != never && next > horizon.time ? horizon.time : runner.now());
      return next == never ? End::Ended : End::Horizon;
    }
    runner.waitUntil(next);
    Runner::Event event = runner.act();
    idle += event == Runner::Event::Idled;
    if (event == Runner::Event::TimeStops || event == Runner::Event::Ended) {
      int64_t until =
          event == Runner::Event::Ended && horizon.time != never ? horizon.time : runner.now();
      if (event == Runner::Event::Ended && look(until))
        return End::Decided;
      runner.waitUntil(until);
      return event == Runner::Event::Ended ? End::Ended : End::TimeStops;
    }
  }
}

struct Sample {
  End end = End::Horizon;
  double value = 0;
  /// The time in units, or without time the number of moves, at which it stopped.
  double time = 0;
  uint64_t steps = 0;
};

/// A model error, with the run that met it.
struct RunFault : Fault {
  RunFault(const Fault &fault, Trace trace) : Fault(fault), trace(std::move(trace)) {}
  Trace trace;
};

/// Consecutive runs. They are fewer than were asked for if one met a model error or a limit.
struct Runs {
  std::vector<Sample> samples;
  std::string limit;
};

using RunMaker = std::function<Runs(uint64_t first, uint64_t count)>;

class Sampler {
public:
  /// Makes one run from its start, and gives its `end` and `value`. Any thread may call it.
  using Experiment = llvm::function_ref<Sample(Runner &, Pacer &, uint64_t run)>;

  Sampler(const Plan &plan, const Budget &budget, uint64_t seed)
      : plan(plan), budget(budget), seed(seed) {}

  /// Gives `take` the runs from 0 on, until it returns false or `most` are made. Throws a RunFault
  /// or LimitReached.
  void run(uint64_t most, Experiment experiment, llvm::function_ref<bool(const Sample &)> take);
  Runs make(uint64_t first, uint64_t count, Experiment experiment);
  /// Makes a run again, to show it.
  Trace traceOf(uint64_t run, Experiment experiment) const;

  Follow follow = Follow::Chance;
  bool earns = false;
  /// If given, it makes the runs, on so many processes.
  RunMaker elsewhere;
  unsigned processes = 1;

private:
  void begin(Runner &runner, uint64_t run) const;
  Sample once(Runner &runner, Pacer &pacer, uint64_t run, Experiment experiment) const;
  [[noreturn]] void raiseFaultOf(uint64_t run, Experiment experiment) const;

  const Plan &plan;
  const Budget &budget;
  uint64_t seed;
  /// By thread.
  std::vector<std::unique_ptr<Runner>> runners;
};

} // namespace reknit::simulation
