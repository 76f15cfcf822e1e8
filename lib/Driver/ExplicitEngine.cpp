// Answers questions from the explicit search: as states go by, or on the graph that it stored.

#include "Driver/Engine.h"
#include "Logic/Checker.h"

namespace reknit {
namespace {

class ExplicitEngine final : public Engine {
public:
  ExplicitEngine(const Machine &machine, const Budget &budget)
      : machine(machine), ir(machine.ir), budget(budget) {}

  bool takes(ExprId id) const override { return asGoal(id) || needsGraph(id); }

  void plan(ExprId id) override {
    if (std::optional<Goal> goal = asGoal(id)) {
      if (goalOf.try_emplace(id, options.goals.size()).second)
        options.goals.push_back(*goal);
      return;
    }
    options.keepsEdges = true;
    ir.walk(id, [&](const Expr &expr) {
      rereadsEdges |= expr.has(MayFail) || (expr.op >= Op::ExistsNext && !isMeasure(expr.op) &&
                                            expr.op != Op::Threshold && expr.op != Op::Filter);
      // Rounding follows the numbering of the states, which only one thread keeps the same.
      options.isOrdered |= isMeasure(expr.op);
      options.keepsLabels |= machine.isTimed || isMeasure(expr.op) || expr.op == Op::Filter ||
                             (expr.op == Op::ExistsNext && !ir.is(expr.operands[0], 1));
    });
  }

  void search(Report &report) override {
    options.isChecking = true;
    options.visitsAll = options.keepsEdges || options.goals.empty();
    space = explore(machine, options, budget);
    graphLimit = space->limit;
    if (space->isComplete && options.keepsEdges)
      checker.emplace(machine, *space, budget, [this](ExprId threshold, const StateSet &among) {
        return analysis().statesWhere(threshold, among);
      });
    bool anyOpen =
        llvm::any_of(space->answers, [](const Answer &answer) { return !answer.isFinal; });
    if (space->ranOutOfMemory && options.keepsEdges && anyOpen) {
      // The goals alone may still fit.
      space.reset();
      options.keepsEdges = options.keepsLabels = options.visitsAll = false;
      space = explore(machine, options, budget);
    }
    report.statistics = Statistics::of(*space, machine);
    llvm::append_range(report.incidents, space->warnings);
    if (space->error)
      report.incidents.push_back(*space->error);
  }

  Finding answer(ExprId id, const markov::Accuracy &wanted) override {
    if (auto goal = goalOf.find(id); goal != goalOf.end())
      return fromGoal(id, goal->second);
    if (!checker)
      return unknown(graphLimit);
    accuracy = wanted;
    if (numbers)
      numbers->restsOnZeroTimeCycle = false;
    try {
      Finding finding = isMeasure(ir[id].op) || ir[id].op == Op::Filter
                            ? Finding{Value::within(ir[id].type, analysis().valueOf(id))}
                            : fromChecker(id);
      finding.restsOnZeroTimeCycle |= numbers && numbers->restsOnZeroTimeCycle;
      return finding;
    } catch (const StateFault &fault) {
      throw TracedFault{{fault.diagnostic(), space->traceTo(fault.state)}};
    }
  }

  std::optional<Scheduler> schedulerFor(ExprId measure) override {
    Value optimum = Value::within(Type::Real, analysis().valueOf(measure));
    markov::Strategy strategy = analysis().strategyFor(measure);
    Scheduler scheduler{optimum,
                        Value::within(Type::Real, strategy.achieved),
                        {space->labels().begin(), space->labels().end()},
                        {}};
    for (const markov::Strategy::Decision &decision : strategy.decisions) {
      Scheduler::Decision &own = scheduler.decisions.emplace_back(
          Scheduler::Decision{space->valuesOf(decision.state), decision.left, {}});
      for (auto [label, target] : decision.branches)
        own.branches.emplace_back(label, space->valuesOf(target));
    }
    return scheduler;
  }

private:
  std::optional<Goal> asGoal(ExprId id) const {
    const Expr &expr = ir[id];
    if (!expr.has(IsTemporal | IsQuery))
      return Goal{Goal::Kind::Initial, id};
    if (expr.op == Op::ExistsUntil && ir.is(expr.operands[0], 1) && ir.windowOf(expr) == Window() &&
        !ir[expr.operands[1]].has(IsTemporal))
      return Goal{Goal::Kind::Reach, expr.operands[1]};
    if ((expr.op == Op::Count || expr.op == Op::Bound) && !ir[expr.operands[0]].has(IsTemporal))
      return Goal{expr.op == Op::Count ? Goal::Kind::Count : Goal::Kind::Bound, expr.operands[0]};
    return std::nullopt;
  }

  /// Whether `id` is a question for the checker. It also takes the connectives that guard an
  /// operand which can fail, since a goal would be evaluated regardless.
  bool needsGraph(ExprId id) const {
    const Expr &expr = ir[id];
    return expr.op >= Op::ExistsNext ||
           (!expr.has(IsQuery) && llvm::any_of(expr.operands, [&](ExprId operand) {
             return ir[operand].has(MayFail) && !ir[operand].has(IsTemporal);
           }));
  }

  markov::Analysis &analysis() {
    if (failure)
      std::rethrow_exception(failure);
    try {
      if (!numbers)
        numbers.emplace(machine, *space,
                        markov::Mdp(machine, *space, budget,
                                    [&](StateIndex state) {
                                      if (options.isOrdered && !rereadsEdges)
                                        space->discardEdgesBefore(state);
                                    }),
                        [this](ExprId formula, const StateSet &among) {
                          return checker->states(formula, among);
                        });
    } catch (...) {
      // Some edges may be gone, so there is no second try.
      failure = std::current_exception();
      throw;
    }
    numbers->accuracy = accuracy;
    return *numbers;
  }

  Finding unknown(const std::string &limit) const {
    return {.reason = space->error ? "the model has an error" : limit};
  }

  Finding fromGoal(ExprId id, size_t index) const {
    const Answer &answer = space->answers[index];
    Goal::Kind kind = options.goals[index].kind;
    if (!answer.isFinal || !answer.value) {
      Finding finding = unknown(space->limit);
      if (kind == Goal::Kind::Bound && answer.value)
        finding.reason += "; it is at least " + answer.value->get_str();
      return finding;
    }
    Finding finding{Value{ir[id].type, *answer.value}};
    if (answer.witness && kind != Goal::Kind::Initial)
      finding.trace = space->traceTo(*answer.witness);
    return finding;
  }

  Finding fromChecker(ExprId id) {
    Checker::Result result = checker->check(id);
    Finding finding{Value{ir[id].type, result.value, result.value == infinity}};
    if (result.path)
      finding.trace = space->traceOf(*result.path);
    finding.restsOnZeroTimeCycle = result.restsOnZeroTimeCycle;
    return finding;
  }

  const Machine &machine;
  const Ir &ir;
  const Budget &budget;
  ExploreOptions options;
  std::map<ExprId, size_t> goalOf;
  std::unique_ptr<Exploration> space;
  std::string graphLimit;
  std::optional<Checker> checker;
  std::optional<markov::Analysis> numbers;
  std::exception_ptr failure;
  bool rereadsEdges = false;
  markov::Accuracy accuracy;
};

} // namespace

std::unique_ptr<Engine> makeExplicitEngine(const Machine &machine, const Budget &budget) {
  return std::make_unique<ExplicitEngine>(machine, budget);
}

} // namespace reknit
