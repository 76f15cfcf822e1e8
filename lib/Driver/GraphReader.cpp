#include "Driver/GraphReader.h"

namespace reknit {

GraphReader::GraphReader(const Machine &machine, Exploration &graph, const Budget &budget,
                         bool mayDiscard)
    : checker(machine, graph, budget,
              [this](ExprId threshold, const StateSet &among) {
                return analysis().statesWhere(threshold, among);
              }),
      machine(machine), graph(graph), budget(budget), mayDiscard(mayDiscard) {}

Finding GraphReader::answer(ExprId id, const markov::Accuracy &wanted) {
  const Expr &expr = machine.ir[id];
  accuracy = wanted;
  if (numbers)
    numbers->restsOnZeroTimeCycle = false;
  try {
    Finding finding = isMeasure(expr.op) || expr.op == Op::Filter
                          ? Finding{Value::within(expr.type, analysis().valueOf(id))}
                          : fromChecker(id);
    finding.restsOnZeroTimeCycle |= numbers && numbers->restsOnZeroTimeCycle;
    return finding;
  } catch (const StateFault &fault) {
    throw TracedFault{{fault.diagnostic(), graph.traceTo(fault.state)}};
  }
}

Scheduler GraphReader::schedulerFor(ExprId measure) {
  Value optimum = Value::within(Type::Real, analysis().valueOf(measure));
  markov::Strategy strategy = analysis().strategyFor(measure);
  Scheduler scheduler{
      optimum, Value::within(Type::Real, strategy.achieved), graph.labels().vec(), {}};
  for (const markov::Strategy::Decision &decision : strategy.decisions) {
    Scheduler::Decision &own = scheduler.decisions.emplace_back(
        Scheduler::Decision{graph.valuesOf(decision.state), decision.left, {}});
    for (auto [label, target] : decision.branches)
      own.branches.emplace_back(label, graph.valuesOf(target));
  }
  return scheduler;
}

markov::Analysis &GraphReader::analysis() {
  if (failure)
    std::rethrow_exception(failure);
  try {
    if (!numbers)
      numbers.emplace(
          machine, graph,
          markov::Mdp(machine, graph, budget,
                      [&](StateIndex state) {
                        if (mayDiscard)
                          graph.discardEdgesBefore(state);
                      }),
          [this](ExprId formula, const StateSet &among) { return checker.states(formula, among); });
  } catch (...) {
    // Some edges may be gone, so there is no second try.
    failure = std::current_exception();
    throw;
  }
  numbers->accuracy = accuracy;
  return *numbers;
}

Finding GraphReader::fromChecker(ExprId id) {
  Checker::Result result = checker.check(id);
  Finding finding{Value{machine.ir[id].type, result.value, result.value == infinity}};
  if (result.path)
    finding.trace = graph.traceOf(*result.path);
  finding.restsOnZeroTimeCycle = result.restsOnZeroTimeCycle;
  return finding;
}

} // namespace reknit
