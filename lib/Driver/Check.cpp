// Splits properties into questions, has an engine answer them, and puts the answers together.

#include "Driver/Check.h"

#include "Driver/Engine.h"

namespace reknit {
namespace {

using markov::Accuracy;
using markov::Undecided;

/// Puts one property's value together from the answers of an engine.
class Combiner {
public:
  Combiner(const Ir &ir, Engine &engine, const Accuracy &accuracy)
      : ir(ir), engine(engine), accuracy(accuracy) {}

  static void plan(const Ir &ir, Engine &engine, ExprId id) {
    if (ir[id].op == Op::Infinity)
      return;
    if (engine.takes(id))
      engine.plan(id);
    else
      for (ExprId operand : ir[id].operands)
        plan(ir, engine, operand);
  }

  Finding evaluate(ExprId id) {
    const Expr &expr = ir[id];
    if (expr.op == Op::Infinity)
      return {Value{Type::Int, 0, true}};
    if (engine.takes(id)) {
      Finding finding = engine.answer(id, accuracy);
      restsOnZeroTimeCycle |= finding.restsOnZeroTimeCycle;
      return finding;
    }
    if (expr.op == Op::And || expr.op == Op::Or)
      return connect(expr);
    if (expr.op == Op::Select || expr.op == Op::Call)
      throw Fault(Code::Misplaced, expr.loc,
                  "a number that describes all runs cannot be an index or an argument");

    Finding whole = evaluate(expr.operands[0]);
    if (whole.value && expr.op == Op::If)
      return evaluate(expr.operands[whole.value->isTrue() ? 1 : 2]);
    if (whole.value && expr.operands.size() == 1 && expr.op >= Op::Not)
      whole.value = apply(expr, *whole.value, *whole.value);
    for (ExprId operand : llvm::drop_begin(expr.operands)) {
      Finding part = whole.value ? evaluate(operand) : whole;
      if (!part.value || !whole.value)
        return part;
      whole.value = apply(expr, *whole.value, *part.value);
      if (!whole.trace)
        whole.trace = std::move(part.trace);
    }
    if (whole.value)
      whole.value->type = expr.type;
    return whole;
  }

  bool restsOnZeroTimeCycle = false;

private:
  /// One operand that is known can decide a connective, even if a limit leaves others open.
  Finding connect(const Expr &expr) {
    bool decisive = expr.op == Op::Or;
    Finding whole{Value{Type::Bool, !decisive}};
    for (ExprId operand : expr.operands) {
      Finding part = evaluate(operand);
      if (part.value && part.value->isTrue() == decisive)
        return part;
      if (!part.value)
        whole = std::move(part);
      else if (whole.value && !whole.trace)
        whole.trace = std::move(part.trace);
    }
    return whole;
  }

  const Ir &ir;
  Engine &engine;
  const Accuracy &accuracy;
};

class Session {
public:
  Session(const Machine &machine, const Budget &budget, const CheckOptions &options)
      : machine(machine), ir(machine.ir), options(options),
        engine(makeExplicitEngine(machine, budget)) {}

  Report run() {
    for (const Property &property : machine.properties)
      if (property.formula)
        Combiner::plan(ir, *engine, property.formula);
    engine->search(report);
    for (const Property &property : machine.properties)
      report.results.push_back(judge(property));
    return std::move(report);
  }

private:
  /// Each is tried where the one before leaves the result open.
  std::vector<Accuracy> accuracies() const {
    constexpr double finest = 1e-13;
    constexpr double patience = 2e10;
    if (options.isExact)
      return {{.isExact = true}};
    return {{.slack = std::max(options.precision / 1000, finest)},
            {.slack = finest},
            {.isExact = true, .operations = patience}};
  }

  Value constant(ExprId id) const {
    return ir[id].op == Op::Infinity ? Value{Type::Int, 0, true}
                                     : Value{ir[id].type, ir.number(id)};
  }

  bool isPrecise(const Value &value) const {
    return value.high() - value.low() <=
           Rational(options.precision) * std::min<Rational>(abs(value.low()), abs(value.high()));
  }

  /// A scheduler is given only if the chain that it induces has the value that was reported.
  Scheduler checkedScheduler(ExprId measure) {
    Scheduler scheduler = *engine->schedulerFor(measure);
    const Value &optimum = scheduler.optimum;
    const Value &achieved = scheduler.achieved;
    if (optimum.isInfinite != achieved.isInfinite || achieved.low() > optimum.high() ||
        achieved.high() < optimum.low() || !isPrecise(achieved))
      throw Undecided(fmt::format("the strategy that was found achieves {}", achieved.text()));
    return scheduler;
  }

  void attempt(const Property &property, const Accuracy &accuracy, Result &result) {
    Combiner combiner(ir, *engine, accuracy);
    Finding finding = combiner.evaluate(property.formula);
    result.reason = std::move(finding.reason);
    if (!finding.value)
      return;
    const Value &value = *finding.value;
    if (value.interval)
      result.bounds = value.interval;
    if (!isPrecise(value))
      throw Undecided(
          fmt::format("the bounds did not come within the precision of {}", options.precision));
    std::optional<Rational> tolerance;
    if (property.tolerance)
      tolerance = ir.number(property.tolerance);
    bool passes = result.expected ? matches(value, *result.expected, tolerance) : value.isTrue();
    if (ExprId measure = scheduledMeasure(ir, property); measure && options.wantsSchedulers)
      result.scheduler = checkedScheduler(measure);
    result.status = !result.expected && value.type != Type::Bool ? Status::Computed
                    : passes                                     ? Status::Passed
                                                                 : Status::Failed;
    result.value = value;
    result.bounds.reset();
    result.trace = std::move(finding.trace);
    if (combiner.restsOnZeroTimeCycle)
      report.incidents.push_back(
          {{Code::ZeroTimeCycle,
            property.loc,
            fmt::format("the result of `{}` rests on a cycle that takes no time", property.name),
            {{{}, "it would be another if every run had to let time pass"}}},
           std::nullopt});
  }

  void settle(const Property &property, Result &result) {
    std::string firstReason;
    for (const Accuracy &accuracy : accuracies())
      try {
        attempt(property, accuracy, result);
        return;
      } catch (const Undecided &doubt) {
        if (firstReason.empty())
          firstReason = doubt.what();
      }
    result.reason = firstReason + "; `--exact` works on until it has the answer";
  }

  Result judge(const Property &property) {
    Result result{property.name, property.text};
    if (property.expected)
      result.expected = constant(property.expected);
    if (!property.formula) {
      result.reason = property.refusal.message;
      report.incidents.push_back(
          {{Code::UnsupportedProperty, property.refusal.loc, result.reason, {}}, std::nullopt});
      return result;
    }
    result.reason = "the property has an error";
    try {
      settle(property, result);
    } catch (const LimitReached &limit) {
      result.reason = limit.what();
    } catch (const std::bad_alloc &) {
      result.reason = "the system has no more memory to give";
    } catch (const TracedFault &fault) {
      report.incidents.push_back(fault.incident);
    } catch (const Fault &fault) {
      report.incidents.push_back({fault.diagnostic(), std::nullopt});
    }
    return result;
  }

  const Machine &machine;
  const Ir &ir;
  const CheckOptions &options;
  std::unique_ptr<Engine> engine;
  Report report;
};

} // namespace

ExprId scheduledMeasure(const Ir &ir, const Property &property) {
  ExprId id = property.formula;
  if (id && ir[id].op == Op::Threshold)
    id = ir[id].operands[0];
  return id && markov::Analysis::hasStrategy(ir[id]) ? id : ExprId();
}

Report check(const Machine &machine, const Budget &budget, const CheckOptions &options) {
  return Session(machine, budget, options).run();
}

} // namespace reknit
