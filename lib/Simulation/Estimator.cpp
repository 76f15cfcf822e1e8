#include "Simulation/Estimator.h"

#include "Simulation/Statistics.h"
#include "Support/Text.h"

namespace reknit::simulation {
namespace {

class Estimator {
public:
  Estimator(Plan &plan, ExprId question, const Wishes &wishes, const Budget &budget)
      : plan(plan), ir(plan.stamped.machine.ir),
        measure(ir[ir[question].op == Op::Threshold ? ir[question].operands[0] : question]),
        wishes(wishes), sampler(plan, budget, wishes.seed),
        bound(ir.boundOf(measure.operands.back())) {
    if (wishes.elsewhere)
      sampler.elsewhere = std::bind_front(wishes.elsewhere, question);
    sampler.processes = wishes.processes;
    if (plan.source.isTimed)
      horizon.time = bound * plan.stamped.ticksPerUnit;
    else
      horizon.steps = bound;
    sampler.earns = measure.op == Op::RewardWithin;
    for (ExprId operand : measure.operands) {
      observes |= ir[operand].has(Observes);
      isSteady &= !ir[operand].has(TestsClock);
    }
    if (measure.op == Op::PeakWithin) {
      number = plan.terms.number(measure.operands[0]);
    } else if (measure.op != Op::RewardWithin) {
      goal = plan.terms.condition(measure.operands[1]);
      failure = ir.is(measure.operands[0], 1)
                    ? Terms::ConditionId()
                    : plan.terms.condition(ir.negation(measure.operands[0]));
    }
  }

  Runs make(uint64_t first, uint64_t count) {
    return sampler.make(
        first, count, [&](Runner &runner, Pacer &pacer, uint64_t) { return once(runner, pacer); });
  }

  Estimate chance() {
    constexpr size_t points = 200;
    std::vector<uint64_t> byTime(std::min<uint64_t>(plan.source.isDense ? points : bound, points) +
                                 1);
    auto timeAt = [&](size_t index) {
      double time = double(bound) * double(index) / double(std::max<size_t>(byTime.size() - 1, 1));
      return plan.source.isDense ? time : std::floor(time);
    };
    uint64_t reached = 0;
    sample(runsFor(wishes.epsilon, wishes.confidence), [&](const Sample &one) {
      if (one.value != 0) {
        ++reached;
        size_t index = 0;
        while (index + 1 < byTime.size() && timeAt(index) < one.time)
          ++index;
        ++byTime[index];
      }
      return true;
    });
    if (!result.doubt.empty())
      return std::move(result);
    auto pointFor = [&](double time, uint64_t count) {
      uint64_t hits =
          measure.op == Op::ChanceOfUntil ? count : result.runs - count - result.stopped;
      uint64_t decided = result.runs - result.stopped;
      return Chart::Point{time, decided == 0 ? 0.5 : double(hits) / double(decided),
                          leastChance(hits, result.runs, wishes.confidence),
                          greatestChance(hits + result.stopped, result.runs, wishes.confidence)};
    };
    for (uint64_t index = 0, count = 0; index < byTime.size(); ++index)
      result.curve.points.push_back(pointFor(timeAt(index), count += byTime[index]));
    Chart::Point whole = pointFor(0, reached);
    result.interval = {whole.low, whole.high};
    if (whole.high - whole.low > 2 * wishes.epsilon + 1e-9 && result.stopped > 0)
      result.doubt = whyStopped();
    else
      result.value = whole.y;
    return std::move(result);
  }

  Estimate test(Op comparison, double threshold) {
    bool wantsMore = comparison >= Op::Greater;
    if (threshold == (wantsMore ? 0 : 1) && comparison != Op::Greater && comparison != Op::Less)
      return {.value = 1};
    if (threshold == (wantsMore ? 1 : 0) && (comparison == Op::Greater || comparison == Op::Less))
      return {.value = 0};
    SequentialTest sequence(threshold, wishes.epsilon, wishes.confidence);
    auto verdict = SequentialTest::Verdict::Open;
    sample(UINT64_MAX, [&](const Sample &one) {
      verdict =
          sequence.add(one.end == End::TimeStops
                           ? std::nullopt
                           : std::optional((one.value != 0) == (measure.op == Op::ChanceOfUntil)));
      return verdict == SequentialTest::Verdict::Open;
    });
    if (verdict == SequentialTest::Verdict::Above || verdict == SequentialTest::Verdict::Below)
      result.value = (verdict == SequentialTest::Verdict::Above) == wantsMore;
    else
      result.doubt =
          result.stopped > 0
              ? whyStopped()
              : fmt::format("after {}, the chance is too close to {} to tell; lower `--epsilon`",
                            counted(result.runs, "run"), threshold);
    return std::move(result);
  }

  /// Runs are added until the interval is narrow enough, by Welford's sums.
  Estimate mean() {
    constexpr uint64_t round = 1000;
    double average = 0;
    double squares = 0;
    double margin = 0;
    sample(UINT64_MAX, [&](const Sample &one) {
      double step = one.value - average;
      average += step / double(result.runs);
      squares += step * (one.value - average);
      if (result.runs % round != 0)
        return result.stopped == 0;
      margin = marginOfMean(squares / double(result.runs - 1), result.runs, wishes.confidence);
      return result.stopped == 0 && margin > wishes.epsilon * std::max(1.0, std::abs(average));
    });
    if (result.stopped > 0) {
      result.doubt = whyStopped();
    } else {
      result.value = average;
      result.interval = {average - margin, average + margin};
    }
    return std::move(result);
  }

private:
  std::string whyStopped() const {
    return fmt::format("time stopped in {} of {}", withCommas(result.stopped),
                       counted(result.runs, "run"));
  }

  /// In whole units, a formula may count the timers' tests, so it is asked at each instant.
  template <class Look> End follow(Runner &runner, Pacer &pacer, Look look) const {
    return proceed(runner, horizon, pacer, [&](int64_t until) {
      if (observes)
        runner.observe();
      while (!isSteady && !plan.source.isDense && runner.now() < until) {
        if (look(runner.now()))
          return true;
        runner.waitUntil(runner.now() + 1);
        pacer.step();
      }
      return look(until);
    });
  }

  Sample once(Runner &runner, Pacer &pacer) const {
    Sample one;
    if (measure.op == Op::RewardWithin) {
      one.end = proceed(runner, horizon, pacer, [](int64_t) { return false; });
      one.value = runner.earned[Measure::decoded(measure.value).reward];
    } else if (number) {
      one.value = -HUGE_VAL;
      one.end = follow(runner, pacer, [&](int64_t) {
        one.value = std::max(one.value, plan.terms.valueOf(number, runner.evaluator));
        return false;
      });
    } else {
      one.end = follow(runner, pacer, [&](int64_t until) {
        int64_t reached = plan.terms.first(goal, runner.now(), runner.evaluator).low;
        int64_t failed = failure && reached != runner.now()
                             ? plan.terms.first(failure, runner.now(), runner.evaluator).low
                             : never;
        if (std::min(reached, failed) > until)
          return false;
        one.value = reached <= failed;
        runner.waitUntil(std::min(reached, failed));
        return true;
      });
    }
    return one;
  }

  void sample(uint64_t most, llvm::function_ref<bool(const Sample &)> take) {
    // A run that goes round without end is costly, and many of them leave nothing to say.
    constexpr uint64_t mostWasted = 20'000'000;
    auto experiment = [&](Runner &runner, Pacer &pacer, uint64_t) { return once(runner, pacer); };
    uint64_t wasted = 0;
    sampler.run(most, experiment, [&](const Sample &one) {
      if (one.end == End::TimeStops && result.stopped++ == 0)
        result.stoppedRun = sampler.traceOf(result.runs, experiment);
      ++result.runs;
      result.steps += one.steps;
      wasted += one.end == End::TimeStops ? one.steps : 0;
      if (wasted > mostWasted)
        result.doubt = whyStopped();
      return wasted <= mostWasted && take(one);
    });
  }

  Plan &plan;
  Ir &ir;
  const Expr &measure;
  Wishes wishes;
  Sampler sampler;
  int64_t bound;
  Horizon horizon;
  bool observes = false;
  bool isSteady = true;
  Terms::ConditionId goal;
  Terms::ConditionId failure;
  Terms::NumberId number;
  Estimate result;
};

} // namespace

Estimate estimate(Plan &plan, ExprId question, const Wishes &wishes, const Budget &budget) {
  const Ir &ir = plan.stamped.machine.ir;
  const Expr &expr = ir[question];
  Estimator estimator(plan, question, wishes, budget);
  if (expr.op == Op::Threshold)
    return estimator.test(Op(expr.value), nearestDouble(ir.number(expr.operands[1])));
  return expr.op < Op::RewardUntil ? estimator.chance() : estimator.mean();
}

RunMaker runMakerFor(Plan &plan, ExprId question, uint64_t seed, const Budget &budget) {
  return std::bind_front(&Estimator::make,
                         std::make_shared<Estimator>(plan, question, Wishes{seed}, budget));
}

} // namespace reknit::simulation
