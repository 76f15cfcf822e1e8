// Random runs, and the curves of what they watch.

#include "Driver/Simulate.h"

#include "Support/Text.h"

#include <numeric>

namespace reknit {
namespace {

using namespace simulation;

/// What a name is that no formula can read.
struct Watch {
  std::optional<size_t> reward;
  SlotId clock;
  Terms::NumberId number;
};

Watch named(const Machine &machine, const std::string &name) {
  Watch watch;
  for (size_t index = 0; index < machine.rewards.size(); ++index)
    if (machine.rewards[index].name == name)
      watch.reward = index;
  for (SlotId id : machine.slots.ids())
    if (machine.slots[id].kind == SlotKind::Clock && machine.slots[id].name == name)
      watch.clock = id;
  return watch;
}

class Simulation {
public:
  Simulation(const Machine &machine, const SimulateOptions &options, uint64_t seed,
             const Budget &budget)
      : machine(machine), options(options), budget(budget), plan(machine),
        sampler(plan, budget, seed) {
    auto property = machine.properties.begin();
    for (const std::string &text : options.watches) {
      Watch &watch = watches.emplace_back(named(machine, text));
      sampler.earns |= watch.reward.has_value();
      // A clock that is not live rests at 0, so its number says whether it runs.
      for (const Timer &timer : machine.timers)
        if (timer.slot == watch.clock)
          watch.number = plan.terms.number(timer.runs);
      if (watch.reward || watch.clock)
        continue;
      ExprId number = machine.ir[property++->formula].operands[0];
      checkObserving(machine, number);
      observes |= machine.ir[number].has(Observes);
      watch.number = plan.terms.number(number);
    }
    if (options.time && !machine.isTimed)
      throw Fault(Code::BadOption, {}, "--time: this model has no time; use --steps");
    if (options.time && *options.time > INT32_MAX)
      throw Fault(Code::BadOption, {}, "--time is at most 2^31 - 1");
    // Curves need runs of one length.
    bool isByTime = machine.isTimed && (options.time || !watches.empty());
    if (isByTime && options.steps && !watches.empty())
      throw Fault(Code::BadOption, {},
                  "the curves of a timed model go by --time, and not by --steps");
    horizon = {isByTime
                   ? *toInteger(floorOf(options.time.value_or(100) * plan.stamped.ticksPerUnit))
                   : never,
               options.steps.value_or(isByTime ? UINT64_MAX : 100)};
    length = isByTime ? horizon.time : int64_t(horizon.steps);
    points = watches.empty() ? 0 : std::min<int64_t>(length, 200) + 1;
    sampler.follow = options.follow;
  }

  Report run() {
    uint64_t runs = options.runs.value_or(watches.empty() ? 1 : 100);
    budget.claim(std::min<double>(double(runs) * double(points * watches.size() * sizeof(double)),
                                  double(never)));
    values.assign(runs * points * watches.size(), NAN);
    Report report{Statistics{.engine = "simulation", .isComplete = true},
                  {{"steps", "", Status::Computed}},
                  {}};
    Statistics &statistics = *report.statistics;
    auto experiment = [&](Runner &runner, Pacer &pacer, uint64_t run) {
      return once(runner, pacer, run);
    };
    std::optional<uint64_t> firstStopped;
    std::optional<uint64_t> firstEnded;
    uint64_t stopped = 0;
    try {
      sampler.run(runs, experiment, [&](const Sample &sample) {
        if (sample.end == End::TimeStops && stopped++ == 0)
          firstStopped = statistics.runs;
        if (sample.end == End::Ended && statistics.deadlocks++ == 0)
          firstEnded = statistics.runs;
        ++statistics.runs;
        statistics.edges += sample.steps;
        return true;
      });
      if (runs == 1)
        report.results[0].trace = sampler.traceOf(0, experiment);
      if (runs == 1 || firstEnded || !options.levels.empty())
        report.incidents =
            resourceWarnings(plan, options, sampler.traceOf(firstEnded.value_or(0), experiment));
      if (firstStopped)
        report.incidents.push_back(
            {{Code::Timelock,
              {},
              runs == 1 ? "time stops in this run"
                        : fmt::format("time stops in {} of {}, such as this one",
                                      withCommas(stopped), counted(runs, "run")),
              {}},
             runs == 1 ? std::nullopt : std::optional(sampler.traceOf(*firstStopped, experiment))});
    } catch (const RunFault &fault) {
      return {std::nullopt, {}, {{fault.diagnostic(), fault.trace}}};
    } catch (const LimitReached &limit) {
      statistics.isComplete = false;
      report.results[0].status = Status::Unknown;
      report.results[0].reason = statistics.limit = limit.what();
    }
    if (statistics.isComplete)
      report.results[0].value = Value{Type::Int, statistics.edges};
    for (size_t index = 0; index < watches.size() && statistics.runs > 0; ++index)
      report.results.push_back(summary(index, statistics.runs));
    return report;
  }

private:
  int64_t tickAt(size_t point) const {
    return int64_t(__int128_t(length) * point / std::max<size_t>(points - 1, 1));
  }

  /// A point has the state after all moves of its instant.
  Sample once(Runner &runner, Pacer &pacer, uint64_t run) {
    size_t point = 0;
    uint64_t looped = 0;
    auto record = [&](int64_t before) {
      for (; point < points && tickAt(point) < before; ++point) {
        if (machine.isTimed)
          runner.waitUntil(tickAt(point));
        if (observes)
          runner.observe();
        if (auto turns = uint64_t(tickAt(point)); machine.loopsInDeadlock && !machine.isTimed &&
                                                  sampler.earns &&
                                                  turns > std::max(looped, runner.steps))
          runner.loop(turns - std::max(std::exchange(looped, turns), runner.steps));
        double *row = &values[(run * points + point) * watches.size()];
        for (const Watch &watch : watches)
          *row++ = watch.reward ? runner.earned[*watch.reward]
                   : watch.clock
                       ? plan.terms.valueOf(watch.number, runner.evaluator) *
                             double(runner.now() - runner.evaluator.state()[watch.clock.index]) /
                             double(plan.stamped.ticksPerUnit)
                       : plan.terms.valueOf(watch.number, runner.evaluator);
      }
    };
    End end = proceed(runner, horizon, pacer, [&](int64_t until) {
      record(machine.isTimed ? until : int64_t(runner.steps) + 1);
      return false;
    });
    record(end == End::TimeStops ? runner.now() + 1 : never);
    return {end};
  }

  /// The band holds nine runs in ten.
  Result summary(size_t watch, uint64_t runs) const {
    Result result{options.watches[watch], "", Status::Computed};
    Sampling &sampling = result.sampling.emplace(Sampling{runs, 0, {}});
    for (size_t point = 0; point < points; ++point) {
      std::vector<double> column;
      for (uint64_t run = 0; run < runs; ++run)
        if (double value = values[(run * points + point) * watches.size() + watch];
            !std::isnan(value))
          column.push_back(value);
      if (column.empty())
        break;
      llvm::sort(column);
      double mean = std::accumulate(column.begin(), column.end(), 0.0) / double(column.size());
      sampling.curve.points.push_back({double(tickAt(point)) / double(plan.stamped.ticksPerUnit),
                                       mean, column[column.size() / 20],
                                       column[column.size() - 1 - column.size() / 20]});
      result.value =
          Value{Type::Real, (mean < 0 ? -1 : 1) *
                                parseDecimal(fmt::format("{:.6g}", std::abs(mean))).value_or(0)};
    }
    return result;
  }

  const Machine &machine;
  const SimulateOptions &options;
  const Budget &budget;
  Plan plan;
  Sampler sampler;
  std::vector<Watch> watches;
  Horizon horizon;
  bool observes = false;
  int64_t length = 0;
  size_t points = 0;
  /// By run, point and watch.
  std::vector<double> values;
};

} // namespace

bool needsFormula(const Machine &machine, const std::string &watch) {
  return !named(machine, watch).reward && !named(machine, watch).clock;
}

Report simulate(const Machine &machine, const SimulateOptions &options, uint64_t seed,
                const Budget &budget) {
  return Simulation(machine, options, seed, budget).run();
}

std::vector<Incident> resourceWarnings(const Plan &plan, const SimulateOptions &options,
                                       const Trace &trace) {
  const Machine &machine = plan.source;
  std::map<SlotId, int64_t> levels;
  for (const auto &[name, level] : options.levels) {
    Suggester suggester(name);
    size_t before = levels.size();
    for (SlotId id : machine.slots.ids())
      if (const Slot &slot = machine.slots[id];
          slot.kind == SlotKind::Tokens &&
          (suggester.consider(slot.name), slot.name == name || slot.name.starts_with(name + "[")))
        levels[id] = level;
    if (levels.size() == before)
      throw Fault(Code::BadOption, {},
                  fmt::format("--low: there is no resource or place named `{}`{}", name,
                              suggester.best().empty()
                                  ? ""
                                  : "; did you mean " + ticked(suggester.best()) + "?"));
  }
  std::vector<Incident> warnings;
  std::vector<int64_t> state = plan.stamped.machine.initialState();
  int64_t &now = state[plan.stamped.now.index];
  size_t steps = 0;
  for (const Trace::Step &step : trace.steps) {
    now += step.label.delay;
    steps += !step.label.commands.empty();
    for (auto [slot, before, after] : step.changes) {
      state[slot.index] = after;
      if (!levels.contains(slot) || after > levels[slot] || after > before)
        continue;
      levels.erase(slot);
      std::string when =
          machine.isTimed
              ? "at time " + Value{Type::Real, Rational(now) / trace.ticksPerUnit}.text()
              : fmt::format("in step {}", steps);
      warnings.push_back(
          {{Code::LowResource,
            machine.slots[slot].loc,
            fmt::format("{} falls to {} {}", ticked(machine.slots[slot].name), after, when),
            {}},
           std::nullopt});
    }
  }
  if (trace.ending.kind == Ending::Kind::Stuck)
    for (auto [slot, command] : blockingResources(plan, state))
      warnings.push_back(
          {{Code::LowResource,
            machine.commands[command].loc,
            fmt::format("the run ends for want of {}: {} needs more than the {} left",
                        ticked(machine.slots[slot].name), ticked(machine.commands[command].name),
                        state[slot.index]),
            {}},
           std::nullopt});
  return warnings;
}

} // namespace reknit
