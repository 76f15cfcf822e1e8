// Splits properties into questions, has an engine answer them, and puts the answers together.

#include "Driver/Check.h"

#include "Machine/WholeUnits.h"

namespace reknit {
namespace {

using markov::Accuracy;
using markov::Undecided;

constexpr const char *noMemory = "the system has no more memory to give";

/// Puts one property's value together from the answers of an engine.
class Combiner {
public:
  Combiner(const Machine &machine, Engine &engine, const Accuracy &accuracy)
      : machine(machine), ir(machine.ir), engine(engine), accuracy(accuracy) {}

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
      survivesRounding &= reknit::survivesRounding(machine, id);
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
      if (!whole.sampling)
        whole.sampling = std::move(part.sampling);
    }
    if (whole.value)
      whole.value->type = expr.type;
    return whole;
  }

  bool restsOnZeroTimeCycle = false;
  bool survivesRounding = true;

private:
  /// One operand that is known can decide a connective, even if a limit leaves others open.
  Finding connect(const Expr &expr) {
    bool decisive = expr.op == Op::Or;
    Finding whole{Value{Type::Bool, !decisive}};
    for (ExprId operand : expr.operands) {
      Finding part = evaluate(operand);
      if (part.value && part.value->isTrue() == decisive)
        return part;
      if (!part.value || (whole.value && !whole.trace))
        whole = std::move(part);
    }
    return whole;
  }

  const Machine &machine;
  const Ir &ir;
  Engine &engine;
  const Accuracy &accuracy;
};

class Session {
public:
  Session(const Machine &machine, const Budget &budget, const CheckOptions &options)
      : machine(machine), ir(machine.ir), budget(budget), options(options),
        choice(machine, options.engine, budget) {
    if (!options.mayUseZones)
      choice.declineZones({});
  }

  Report run() {
    std::vector<Engine *> chosen;
    try {
      chosen = search();
    } catch (const Declined &declined) {
      choice.declineZones(declined.reason);
      chosen = search();
    }
    for (size_t i = 0; i < chosen.size(); ++i)
      judge(machine.properties[i], chosen[i], report.results[i]);
    return std::move(report);
  }

private:
  std::unique_ptr<Engine> makeEngine(EngineKind kind) const {
    if (kind == EngineKind::Zones)
      return makeZoneEngine(machine, budget);
    std::unique_ptr<Contestant> explicitly =
        kind == EngineKind::Symbolic ? nullptr
                                     : makeExplicitEngine(machine, budget, options.search);
    if (explicitly && (options.engine != EngineKind::Auto || machine.isDense))
      return explicitly;
    return makeSymbolicEngine(machine, budget, options.search, std::move(explicitly));
  }

  /// Null where there is none; `result` then says why.
  Engine *engineFor(const Property &property, Result &result) {
    result.reason = "the property has an error";
    try {
      if (!property.formula && property.refusal.loc) {
        result.reason = property.refusal.message;
        report.incidents.push_back(
            {{Code::UnsupportedProperty, property.refusal.loc, result.reason, {}}, std::nullopt});
        return nullptr;
      }
      if (options.source && ir.needsSampling(property.formula)) {
        result.reason =
            fmt::format("the {} engine makes no random runs; use `P` or `R`", options.source->name);
        return nullptr;
      }
      if (options.source && !ticking)
        ticking = makeGraphEngine(machine, budget, *options.source);
      if (options.source)
        return ticking.get();
      if (machine.ir.needsSampling(property.formula)) {
        checkSampled(machine, property.formula);
        if (!sampler)
          sampler = makeSamplingEngine(machine, budget, options.sampling);
        return sampler.get();
      }
      EngineKind kind = choice.engineFor(property.formula);
      std::unique_ptr<Engine> &engine = kind == EngineKind::Zones ? zones : ticking;
      if (!engine)
        engine = makeEngine(kind);
      return engine.get();
    } catch (const LimitReached &limit) {
      result.reason = limit.what();
    } catch (const Fault &fault) {
      result.reason = "the engine cannot check it";
      report.incidents.push_back(
          {{fault.code, fault.loc ? fault.loc : property.loc, fault.what(), {}}, std::nullopt});
    }
    return nullptr;
  }

  /// Returns the engine of each property.
  std::vector<Engine *> search() {
    report = {};
    engines = {};
    std::vector<Engine *> chosen;
    for (const Property &property : machine.properties)
      if (Engine *engine = chosen.emplace_back(engineFor(
              property, report.results.emplace_back(Result{property.name, property.text}))))
        Combiner::plan(ir, *engine, property.formula);
    if (Result unused; machine.properties.empty())
      engineFor({}, unused);
    for (std::unique_ptr<Engine> &engine : engines) {
      if (!engine)
        continue;
      Report part;
      try {
        engine->search(part);
      } catch (const std::bad_alloc &) {
        // It may have been stopped anywhere, so it is asked nothing more.
        for (auto [own, result] : llvm::zip(chosen, report.results))
          if (own == engine.get())
            std::tie(own, result.reason) = std::pair(nullptr, noMemory);
        engine.reset();
        part = {Statistics{.engine = "none", .limit = noMemory}};
      }
      for (Incident &incident : part.incidents)
        if (llvm::none_of(report.incidents, [&](const Incident &known) {
              return known.diagnostic.code == incident.diagnostic.code &&
                     known.diagnostic.loc == incident.diagnostic.loc;
            }))
          report.incidents.push_back(std::move(incident));
      if (report.statistics) {
        part.statistics->engine = report.statistics->engine + ", " + part.statistics->engine;
        part.statistics->runs = report.statistics->runs;
      }
      report.statistics = std::move(part.statistics);
    }
    return chosen;
  }

  /// Each is tried where the one before leaves the result open.
  std::vector<Accuracy> accuracies(const Engine &engine) const {
    constexpr double finest = 1e-13;
    constexpr double patience = 2e10;
    if (&engine == sampler.get())
      return {{.slack = options.sampling.epsilon}, {.slack = options.sampling.epsilon / 3}};
    if (options.isExact)
      return {{.isExact = true}};
    return {{.slack = std::max(options.precision / 1000, finest)},
            {.slack = finest},
            {.isExact = true, .operations = patience}};
  }

  bool isPrecise(const Value &value) const {
    return value.high() - value.low() <=
           Rational(options.precision) * std::min<Rational>(abs(value.low()), abs(value.high()));
  }

  /// A scheduler is given only if the chain that it induces has the value that was reported.
  Scheduler checkedScheduler(Engine &engine, ExprId measure) {
    Scheduler scheduler = *engine.schedulerFor(measure);
    const Value &optimum = scheduler.optimum;
    const Value &achieved = scheduler.achieved;
    if (optimum.isInfinite != achieved.isInfinite || achieved.low() > optimum.high() ||
        achieved.high() < optimum.low() || !isPrecise(achieved))
      throw Undecided(fmt::format("the strategy that was found achieves {}", achieved.text()));
    return scheduler;
  }

  void attempt(const Property &property, Engine &engine, const Accuracy &accuracy, Result &result) {
    Combiner combiner(machine, engine, accuracy);
    Finding finding = combiner.evaluate(property.formula);
    result.reason = std::move(finding.reason);
    result.sampling = std::move(finding.sampling);
    if (result.sampling && !engine.takes(property.formula))
      result.sampling->curve = {};
    if (!finding.value && engine.takes(property.formula))
      result.bounds = finding.bounds;
    if (!finding.value)
      return;
    const Value &value = *finding.value;
    if (value.interval)
      result.bounds = value.interval;
    if (!result.sampling && !isPrecise(value))
      throw Undecided(
          fmt::format("the bounds did not come within the precision of {}", options.precision));
    std::optional<Rational> tolerance;
    if (property.tolerance)
      tolerance = ir.number(property.tolerance);
    else if (result.sampling && result.expected && value.type == Type::Real)
      tolerance = Rational(2 * options.sampling.epsilon) *
                  std::max<Rational>(1, abs(result.expected->number));
    bool passes = result.expected ? matches(value, *result.expected, tolerance) : value.isTrue();
    if (ExprId measure = scheduledMeasure(ir, property); measure && options.wantsSchedulers)
      result.scheduler = checkedScheduler(engine, measure);
    result.status = !result.expected && value.type != Type::Bool ? Status::Computed
                    : passes                                     ? Status::Passed
                                                                 : Status::Failed;
    result.value = value;
    result.bounds.reset();
    result.trace = std::move(finding.trace);
    if (machine.isDense && &engine == ticking.get() && !combiner.survivesRounding)
      report.incidents.push_back(
          {{Code::WholeUnits,
            property.loc,
            fmt::format("the result of `{}` is for time in whole units", property.name),
            {{{}, "a run that acts between two ticks could make it another"}}},
           std::nullopt});
    if (combiner.restsOnZeroTimeCycle)
      report.incidents.push_back(
          {{Code::ZeroTimeCycle,
            property.loc,
            fmt::format("the result of `{}` rests on a cycle that takes no time", property.name),
            {{{}, "it would be another if every run had to let time pass"}}},
           std::nullopt});
  }

  void settle(const Property &property, Engine &engine, Result &result) {
    std::string firstReason;
    for (const Accuracy &accuracy : accuracies(engine))
      try {
        attempt(property, engine, accuracy, result);
        return;
      } catch (const Undecided &doubt) {
        if (firstReason.empty())
          firstReason = doubt.what();
      }
    result.reason =
        firstReason + (&engine == sampler.get() ? "; a lower `--epsilon` narrows them"
                                                : "; `--exact` works on until it has the answer");
  }

  void judge(const Property &property, Engine *engine, Result &result) {
    if (property.expected)
      result.expected = constantValue(ir, property.expected);
    try {
      if (engine)
        settle(property, *engine, result);
    } catch (const LimitReached &limit) {
      result.reason = limit.what();
    } catch (const std::bad_alloc &) {
      result.reason = noMemory;
    } catch (const TracedFault &fault) {
      report.incidents.push_back(fault.incident);
    } catch (const Fault &fault) {
      report.incidents.push_back({fault.diagnostic(), std::nullopt});
    }
  }

  const Machine &machine;
  const Ir &ir;
  const Budget &budget;
  const CheckOptions &options;
  EngineChoice choice;
  std::array<std::unique_ptr<Engine>, 3> engines;
  std::unique_ptr<Engine> &sampler = engines[0];
  std::unique_ptr<Engine> &zones = engines[1];
  std::unique_ptr<Engine> &ticking = engines[2];
  Report report;
};

} // namespace

ExprId scheduledMeasure(const Ir &ir, const Property &property) {
  ExprId id = property.formula;
  if (id && ir[id].op == Op::Threshold)
    id = ir[id].operands[0];
  return id && !ir.needsSampling(id) && markov::Analysis::hasStrategy(ir[id]) ? id : ExprId();
}

Value constantValue(const Ir &ir, ExprId id) {
  return ir[id].op == Op::Infinity ? Value{Type::Int, 0, true} : Value{ir[id].type, ir.number(id)};
}

ExprId degradedForm(Ir &ir, ExprId formula) {
  const Expr &expr = ir[formula];
  if (expr.op == Op::AllUntil)
    return ir.make(Op::ExistsUntil, expr.operands, expr.loc, expr.value);
  if (expr.op == Op::And) {
    std::vector<ExprId> parts;
    for (ExprId operand : expr.operands) {
      ExprId weaker = degradedForm(ir, operand);
      parts.push_back(weaker ? weaker : operand);
    }
    return ir.all(parts) == formula ? ExprId() : ir.all(parts);
  }
  if (expr.op != Op::Not)
    return {};
  const Expr &inner = ir[expr.operands[0]];
  return inner.op == Op::ExistsUntil
             ? ir.negation(ir.make(Op::AllUntil, inner.operands, inner.loc, inner.value))
         : inner.op == Op::ExistsNext
             ? ir.next(false, inner.operands[0], ir.negation(inner.operands[1]))
             : ExprId();
}

Report check(const Machine &machine, const Budget &budget, const CheckOptions &options) {
  Report report = Session(machine, budget, options).run();
  if (!options.degrades)
    return report;
  Machine weaker = machine;
  weaker.properties.clear();
  std::vector<Result *> failures;
  for (auto [property, result] : llvm::zip(machine.properties, report.results))
    if (ExprId form = result.status == Status::Failed && !property.expected
                          ? degradedForm(weaker.ir, property.formula)
                          : ExprId()) {
      weaker.properties.emplace_back(property).formula = form;
      failures.push_back(&result);
    }
  if (failures.empty())
    return report;
  // The other ranks lack the weaker formulas.
  CheckOptions alone = options;
  alone.search.partitioned = nullptr;
  alone.sampling.elsewhere = nullptr;
  Report second = Session(weaker, budget, alone).run();
  for (auto [failure, result] : llvm::zip(failures, second.results))
    if (result.status == Status::Passed)
      failure->status = Status::Degraded;
  return report;
}

} // namespace reknit
