#include "Logic/Checker.h"

namespace reknit {

Checker::Checker(const Machine &machine, const StateGraph &graph, const Budget &budget,
                 Oracle oracle)
    : machine(machine), ir(machine.ir), graph(graph), oracle(std::move(oracle)),
      navigator(graph, budget), everywhere(graph.size(), true) {}

Checker::Result Checker::check(ExprId question) {
  Result result;
  known.clear();
  ignoresZeroTimeCycles = false;
  result.value = valueOf(question, &result.path);

  bool asksAllRuns = false;
  ir.walk(question, [&](const Expr &expr) {
    asksAllRuns |= expr.op == Op::AllUntil || expr.op == Op::MaxTime;
  });
  if (machine.isTimed && asksAllRuns && navigator.onZeroTimeCycle().any()) {
    known.clear();
    ignoresZeroTimeCycles = true;
    result.restsOnZeroTimeCycle = valueOf(question, nullptr) != result.value;
  }
  return result;
}

int64_t Checker::valueOf(ExprId question, std::optional<Path> *path) {
  const Expr &expr = ir[question];
  Walk walk;
  if (expr.op == Op::Count)
    return states(expr.operands[0], everywhere).count();
  if (expr.op != Op::MinTime && expr.op != Op::MaxTime) {
    StateSet failing(graph.size());
    failing.set(0, graph.starts());
    bool truth = failing.reset(states(question, failing)).none();
    walk.at = walk.path.start = truth ? 0 : failing.find_first();
    if (path && explain(question, truth, walk) && expr.op != Op::Threshold)
      *path = std::move(walk.path);
    return truth;
  }

  UntilProblem problem{expr.op == Op::MaxTime, everywhere, states(expr.operands[0], everywhere), {},
                       ignoresZeroTimeCycles,  true};
  Until until(navigator, problem);
  for (StateIndex start = 1; start < graph.starts(); ++start)
    if (problem.onAllRuns ? until.timeFrom(start) > until.timeFrom(walk.at)
                          : until.timeFrom(start) < until.timeFrom(walk.at))
      walk.at = walk.path.start = start;
  int64_t time = until.timeFrom(walk.at);
  if (!path || (time == infinity && expr.op == Op::MinTime))
    return time;
  if (time == infinity)
    explainUntil(std::move(problem), ir.boolean(true), expr.operands[0], walk);
  else
    until.explainTime(walk);
  *path = std::move(walk.path);
  return time;
}

bool Checker::holds(ExprId formula, StateIndex state) {
  return states(formula, StateSet(graph.size()).set(state)).any();
}

/// Each operand is evaluated only where the ones before it leave the answer open, as in a guard.
StateSet Checker::states(ExprId formula, const StateSet &among) {
  const Expr &expr = ir[formula];
  if (among.none())
    return among;
  if (!expr.has(IsTemporal))
    return graph.statesWhere(formula, among);
  StateSet open = among;
  switch (expr.op) {
  case Op::And:
    for (ExprId operand : expr.operands)
      open = states(operand, open);
    return open;
  case Op::Or:
    for (ExprId operand : expr.operands)
      open.reset(states(operand, open));
    return StateSet(among).reset(open);
  case Op::Not:
    return open.reset(states(expr.operands[0], among));
  case Op::Threshold:
    return oracle(formula, among);
  default:
    return open &= temporalStates(formula, among);
  }
}

/// A formula that can fail is right only in `among`, so it is not remembered.
StateSet Checker::temporalStates(ExprId formula, const StateSet &among) {
  if (auto found = known.find(formula); found != known.end())
    return found->second;
  navigator.budget.progress([] { return "checking"; });
  navigator.budget.poll();
  const Expr &expr = ir[formula];
  StateSet result = expr.op == Op::ExistsNext ? nextStates(expr, among)
                                              : Until(navigator, problemOf(expr, among)).evidence();
  if (expr.op == Op::AllUntil)
    result.flip();
  if (!expr.has(MayFail) || among.all())
    known[formula] = result;
  return result;
}

UntilProblem Checker::problemOf(const Expr &until, const StateSet &among) {
  Window window = ir.windowOf(until);
  auto [hold, goal] = untilSetsOf(
      graph, [&](ExprId formula, const StateSet &set) { return states(formula, set); },
      until.operands[0], until.operands[1], among, window.low > 0);
  return {until.op == Op::AllUntil, std::move(hold), std::move(goal), window,
          ignoresZeroTimeCycles};
}

/// Empty where the step formula is `true`, since labels may not have been kept then.
llvm::BitVector Checker::matchingLabels(ExprId step) const {
  return ir.is(step, 1) ? llvm::BitVector() : labelsWhere(machine, step, graph.labels());
}

StateSet Checker::nextStates(const Expr &next, const StateSet &among) {
  llvm::BitVector labels = matchingLabels(next.operands[0]);
  StateSet looked(graph.size(), !next.has(MayFail));
  if (next.has(MayFail))
    for (StateIndex state : among.set_bits())
      for (EdgeIndex edge : graph.edges(state))
        if (labels.empty() || labels[graph.labelIndex(edge)])
          looked.set(graph.target(edge));
  StateSet targets = states(next.operands[1], looked);
  StateSet result(graph.size());
  Pacer pacer(navigator.budget);
  for (StateIndex state = 0; state < graph.size(); ++state, pacer.step())
    for (EdgeIndex edge : graph.edges(state))
      if (targets[graph.target(edge)] && (labels.empty() || labels[graph.labelIndex(edge)])) {
        result.set(state);
        break;
      }
  return result;
}

/// Extends the walk by a run that shows why `formula` has this truth at its end. Returns false if
/// no single run can, as for an `EF` that is false.
bool Checker::explain(ExprId formula, bool truth, Walk &walk) {
  const Expr &expr = ir[formula];
  if (!expr.has(IsTemporal) || expr.op == Op::Threshold)
    return true;
  if (expr.op == Op::Not)
    return explain(expr.operands[0], !truth, walk);
  if (expr.op == Op::And || expr.op == Op::Or) {
    bool needsAll = truth == (expr.op == Op::And);
    for (ExprId operand : expr.operands)
      if (!needsAll && holds(operand, walk.at) == truth)
        return explain(operand, truth, walk);
    return llvm::any_of(expr.operands, [&](ExprId operand) {
      return ir[operand].has(IsTemporal) && explain(operand, truth, walk);
    });
  }
  if (truth == (expr.op == Op::AllUntil))
    return false;
  if (expr.op != Op::ExistsNext) {
    explainUntil(problemOf(expr, StateSet(graph.size()).set(walk.at)), expr.operands[0],
                 expr.operands[1], walk);
    return true;
  }
  llvm::BitVector labels = matchingLabels(expr.operands[0]);
  for (EdgeIndex edge : graph.edges(walk.at))
    if ((labels.empty() || labels[graph.labelIndex(edge)]) &&
        holds(expr.operands[1], graph.target(edge))) {
      navigator.take(walk, edge);
      explain(expr.operands[1], true, walk);
      break;
    }
  return true;
}

void Checker::explainUntil(UntilProblem problem, ExprId hold, ExprId goal, Walk &walk) {
  std::optional<Until> until;
  // A run in which time passes is the better evidence, where there is one.
  if (problem.onAllRuns && machine.isTimed) {
    problem.ignoresZeroTimeCycles = true;
    until.emplace(navigator, problem);
    problem.ignoresZeroTimeCycles = false;
  }
  if (!until || !until->evidence()[walk.at])
    until.emplace(navigator, std::move(problem));
  Until::Sequel sequel = until->explain(walk);
  until.reset();
  if (sequel == Until::Sequel::Nothing)
    walk.path.ending.goal = goal;
  else
    explain(sequel == Until::Sequel::GoalHolds ? goal : hold, sequel == Until::Sequel::GoalHolds,
            walk);
}

} // namespace reknit
