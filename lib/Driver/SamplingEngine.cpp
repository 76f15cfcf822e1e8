// Answers `Pr` and `Er` from random runs.

#include "Driver/Engine.h"
#include "Support/Text.h"

namespace reknit {
namespace {

bool isQuestion(const Expr &expr) { return isMeasure(expr.op) || expr.op == Op::Threshold; }

/// With the digits that the width of its interval warrants.
Rational rounded(double value, double width) {
  Rational unit = 1;
  for (double least = std::max(width / 50, std::abs(value) * 1e-12); unit > least && value != 0;)
    unit /= 10;
  return floorOf(value / unit + Rational(1, 2)) * unit;
}

class SamplingEngine final : public Engine {
public:
  SamplingEngine(const Machine &machine, const Budget &budget, const simulation::Wishes &wishes)
      : machine(machine), ir(machine.ir), budget(budget), wishes(wishes), model(machine) {}

  bool takes(ExprId id) const override { return ir.isConstant(id) || isQuestion(ir[id]); }

  void plan(ExprId id) override {
    if (!ir.isConstant(id))
      questions.push_back(id);
  }

  void search(Report &report) override {
    report.statistics = {.engine = "simulation", .isComplete = true};
    for (ExprId id : questions) {
      if (known.contains({id, wishes.epsilon}))
        continue;
      const simulation::Estimate &found = estimate(id, wishes.epsilon);
      report.statistics->runs += found.runs;
      report.statistics->edges += found.steps;
      if (found.stoppedRun)
        report.incidents.push_back(
            {{Code::Timelock,
              ir[id].loc,
              fmt::format(
                  "time stops in {} of {}, such as this one; they count as neither hit nor miss",
                  withCommas(found.stopped), counted(found.runs, "run")),
              {}},
             found.stoppedRun});
    }
    if (error)
      report.incidents.push_back(*error);
  }

  Finding answer(ExprId id, const markov::Accuracy &accuracy) override {
    if (ir.isConstant(id))
      return {Value{ir[id].type, ir.number(id)}};
    const simulation::Estimate &found = estimate(id, accuracy.slack);
    Finding finding{.reason = found.doubt,
                    .sampling = Sampling{found.runs, wishes.confidence, found.curve}};
    if (found.interval)
      finding.bounds = {found.interval->first, found.interval->second};
    if (found.value && !found.interval) {
      finding.value = Value{Type::Bool, *found.value};
    } else if (found.value) {
      Rational number = rounded(*found.value, found.interval->second - found.interval->first);
      finding.value =
          Value{Type::Real,
                number,
                false,
                {{std::min(number, finding.bounds->low), std::max(number, finding.bounds->high)}}};
    }
    return finding;
  }

private:
  const simulation::Estimate &estimate(ExprId id, double epsilon) {
    auto [entry, isNew] = known.try_emplace({id, epsilon});
    simulation::Wishes own = wishes;
    own.epsilon = epsilon;
    try {
      if (isNew)
        entry->second = simulation::estimate(model, id, own, budget);
    } catch (const LimitReached &limit) {
      entry->second.doubt = limit.what();
    } catch (const simulation::RunFault &fault) {
      entry->second.doubt = "the model has an error";
      error = {fault.diagnostic(), fault.trace};
      if (epsilon != wishes.epsilon)
        throw TracedFault{*error};
    }
    return entry->second;
  }

  const Machine &machine;
  const Ir &ir;
  const Budget &budget;
  simulation::Wishes wishes;
  simulation::Plan model;
  std::vector<ExprId> questions;
  std::map<std::pair<ExprId, double>, simulation::Estimate> known;
  std::optional<Incident> error;
};

} // namespace

void checkSampled(const Machine &machine, ExprId id) {
  const Ir &ir = machine.ir;
  simulation::checkObserving(machine, id);
  const Expr &expr = ir[id];
  const Expr &measure = expr.op == Op::Threshold ? ir[expr.operands[0]] : expr;
  if (expr.op == Op::PeakWithin && expr.has(TestsClock) && machine.isDense)
    throw Fault(Code::Unsupported, {},
                "in dense time, the number in `Er` cannot depend on a clock or a window");
  if (ir.isConstant(id) ||
      (isMeasure(measure.op) && Measure::decoded(measure.value).direction == Direction::Sampled))
    return;
  if (expr.op >= Op::ExistsNext || expr.operands.empty())
    throw Fault(Code::Unsupported, {},
                "`Pr` and `Er` combine only with each other and with constants; give the rest a "
                "property of its own");
  for (ExprId operand : expr.operands)
    checkSampled(machine, operand);
}

std::unique_ptr<Engine> makeSamplingEngine(const Machine &machine, const Budget &budget,
                                           const simulation::Wishes &wishes) {
  return std::make_unique<SamplingEngine>(machine, budget, wishes);
}

} // namespace reknit
