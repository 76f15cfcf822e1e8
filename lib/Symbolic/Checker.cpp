#include "Symbolic/Checker.h"

#include "Machine/StateGraph.h"

#include "llvm/Support/SaveAndRestore.h"

namespace reknit::symbolic {
namespace {

bool isReachability(const Ir &ir, const Expr &expr) {
  return expr.op == Op::ExistsUntil && ir.is(expr.operands[0], 1) && ir.windowOf(expr) == Window();
}

/// Sums are best filtered one after the other, since what is left of two multiplies.
bool splits(const Ir &ir, ExprId formula) {
  bool hasSum = false;
  if (!ir[formula].has(IsTemporal))
    ir.walk(formula, [&](const Expr &expr) { hasSum |= expr.op == Op::Add; });
  return ir[formula].has(IsTemporal) || (hasSum && ir[formula].operands.size() <= 16);
}

} // namespace

Checker::Checker(Space &space) : space(space), diagrams(space.diagrams), ir(space.machine.ir) {}

void Checker::forEachCase(ExprId expr, const Set &among,
                          llvm::function_ref<void(const Set &, Term)> visit) {
  auto take = [&](const Set &states, Standstill standstill) {
    auto [value, fails] = diagrams.translate(expr, standstill);
    if (diagrams.anywhere(states, fails))
      throw Failure{expr, diagrams.where(states, fails)};
    if (!states.empty())
      visit(states, value);
  };
  if (!ir[expr].has(Observes)) {
    take(among, Standstill::None);
    return;
  }
  take(among - space.stuck, Standstill::None);
  take((among & space.stuck) - space.deadlocks, Standstill::Stuck);
  take(among & space.deadlocks, Standstill::Deadlock);
}

/// Each operand is evaluated only where the ones before it leave the answer open, as in a guard.
Set Checker::states(ExprId formula, const Set &among) {
  const Expr &expr = ir[formula];
  if (among.empty())
    return among;
  if (expr.op >= Op::ExistsNext)
    return temporalStates(formula, among);
  Set open = among;
  if (expr.op == Op::Not && splits(ir, formula))
    return among - states(expr.operands[0], among);
  if ((expr.op == Op::And || expr.op == Op::Or) && splits(ir, formula)) {
    for (ExprId operand : expr.operands)
      open = expr.op == Op::And ? states(operand, open) : open - states(operand, open);
    return expr.op == Op::And ? open : among - open;
  }
  Set found = diagrams.set();
  forEachCase(formula, among,
              [&](const Set &part, Term value) { found |= diagrams.where(part, value); });
  return found;
}

bool Checker::anywhere(ExprId formula) {
  if (!states(formula, space.initial).empty() || !states(formula, space.samples).empty())
    return true;
  if (splits(ir, formula))
    return !states(formula, space.reachable).empty();
  bool isFound = false;
  forEachCase(formula, space.reachable, [&](const Set &part, Term value) {
    isFound = isFound || diagrams.anywhere(part, value);
  });
  return isFound;
}

/// What is worked out for only some states is not remembered.
Set Checker::temporalStates(ExprId formula, const Set &among) {
  if (auto found = known.find({formula, ignoresZeroTimeCycles}); found != known.end())
    return among & found->second;
  const Expr &expr = ir[formula];
  Set result = diagrams.set();
  if (expr.op == Op::ExistsNext) {
    Relation &edges = space.matching(expr.operands[0]);
    Set targets = among == space.reachable && !expr.has(MayFail) ? among : edges.successors(among);
    result = edges.predecessors(states(expr.operands[1], targets), among);
  } else if (isReachability(ir, expr) && !expr.has(MayFail) &&
             (among == space.initial || space.isReversible())) {
    result = anywhere(expr.operands[1]) ? among : result;
  } else if (std::optional<Set> decided = decidedAtOnce(expr, among)) {
    result = *decided;
  } else {
    result = untilStates(expr, among);
    if (!expr.has(MayFail))
      return among & known.emplace(std::pair(formula, ignoresZeroTimeCycles), result).first->second;
  }
  if (among == space.reachable)
    known.emplace(std::pair(formula, ignoresZeroTimeCycles), result);
  return among & result;
}

/// In a few states, the operands alone often decide an until.
std::optional<Set> Checker::decidedAtOnce(const Expr &until, const Set &among) {
  if (among == space.reachable || ir.windowOf(until).low > 0)
    return std::nullopt;
  Set met = states(until.operands[1], among);
  return states(until.operands[0], among - met).empty() ? std::optional(met) : std::nullopt;
}

Set Checker::untilStates(const Expr &until, const Set &among) {
  Set evidence = Until(space, problemOf(until, among)).evidence();
  return until.op == Op::AllUntil ? space.reachable - evidence : evidence;
}

UntilProblem Checker::problemOf(const Expr &until, const Set &among) {
  UntilProblem problem{until.op == Op::AllUntil, diagrams.set(), diagrams.set(), ir.windowOf(until),
                       ignoresZeroTimeCycles};
  try {
    problem.hold = states(until.operands[0], space.reachable);
    problem.goal = states(until.operands[1], space.reachable);
  } catch (const Failure &) {
    // It is an error only in a state that the until has to look at.
    problem.hold = diagrams.set();
    Set seen = among;
    for (Set ring = among; !ring.empty(); seen |= ring) {
      problem.goal |= states(until.operands[1], ring);
      ring = states(until.operands[0], problem.window.low > 0 ? ring : ring - problem.goal);
      problem.hold |= ring;
      ring = space.edges.successors(ring) - seen;
    }
  }
  return problem;
}

UntilProblem Checker::problemOfTime(const Expr &time) {
  return {time.op == Op::MaxTime,
          space.reachable,
          states(time.operands[0], space.reachable),
          {},
          ignoresZeroTimeCycles};
}

bool Checker::holds(ExprId formula, const State &state) {
  return !states(formula, diagrams.only(state)).empty();
}

int64_t Checker::greatest(ExprId number) {
  if (ir[number].op == Op::Slot) {
    if (ranges.empty())
      ranges = diagrams.ranges(space.reachable);
    return ranges[SlotId(ir[number].value)].high;
  }
  int64_t most = INT64_MIN;
  forEachCase(number, space.reachable, [&](const Set &part, Term value) {
    most = std::max(most, diagrams.greatest(part, value));
  });
  return most;
}

/// None is infinity.
std::optional<mpz_class> Checker::valueOf(ExprId question) {
  const Expr &expr = ir[question];
  if (expr.op == Op::Count) {
    Set found = states(expr.operands[0], space.reachable);
    return Counter(diagrams.forest)(found.node());
  }
  if (expr.op == Op::Bound)
    return greatest(expr.operands[0]);
  if (expr.op == Op::MinTime || expr.op == Op::MaxTime) {
    int64_t time = Until(space, problemOfTime(expr)).timeFrom(space.machine.initialState());
    return time == infinity ? std::nullopt : std::optional<mpz_class>(time);
  }
  return !states(question, space.initial).empty();
}

Answer Checker::answer(ExprId question) {
  std::optional<mpz_class> value = valueOf(question);
  Answer answer{value.value_or(0), !value};
  bool asksAllRuns = false;
  ir.walk(question, [&](const Expr &expr) {
    asksAllRuns |= expr.op == Op::AllUntil || expr.op == Op::MaxTime;
  });
  if (space.machine.isTimed && asksAllRuns && space.hasZeroTimeCycle()) {
    llvm::SaveAndRestore<bool> ignoring(ignoresZeroTimeCycles, true);
    answer.restsOnZeroTimeCycle = valueOf(question) != value;
  }
  return answer;
}

std::optional<Trace> Checker::traceOf(ExprId question, const Answer &answer) {
  const Expr &expr = ir[question];
  Walk walk(space);
  if (expr.op == Op::Bound) {
    walk.goToAny([&](const Set &among) {
      Set best = diagrams.set();
      forEachCase(expr.operands[0], among, [&](const Set &part, Term value) {
        best |= diagrams.where(part, diagrams.terms.equals(value, answer.value->get_si()));
      });
      return best;
    });
  } else if (expr.op == Op::MaxTime && answer.isInfinite) {
    explainUntil(problemOfTime(expr), ir.boolean(true), expr.operands[0], walk);
  } else if ((expr.op == Op::MinTime || expr.op == Op::MaxTime) && !answer.isInfinite) {
    Until(space, problemOfTime(expr)).explainTime(walk);
  } else if (expr.has(IsQuery) || !explain(question, *answer.value != 0, walk)) {
    return std::nullopt;
  }
  return std::move(walk.trace);
}

/// Extends the walk by a run that shows why `formula` has this truth at its end. Returns false if
/// no single run can.
bool Checker::explain(ExprId formula, bool truth, Walk &walk) {
  const Expr &expr = ir[formula];
  if (!expr.has(IsTemporal))
    return true;
  if (expr.op == Op::Not)
    return explain(expr.operands[0], !truth, walk);
  if (expr.op == Op::And || expr.op == Op::Or) {
    bool anyWillDo = truth == (expr.op == Op::Or);
    const auto *chosen = llvm::find_if(expr.operands, [&](ExprId operand) {
      return anyWillDo ? holds(operand, walk.at) == truth
                       : ir[operand].has(IsTemporal) && explain(operand, truth, walk);
    });
    return anyWillDo ? explain(*chosen, truth, walk) : chosen != expr.operands.end();
  }
  if (truth == (expr.op == Op::AllUntil))
    return false;
  if (isReachability(ir, expr) && !expr.has(MayFail)) {
    walk.goToAny([&](const Set &among) { return states(expr.operands[1], among); });
    explain(expr.operands[1], true, walk);
    return true;
  }
  if (expr.op != Op::ExistsNext) {
    explainUntil(problemOf(expr, diagrams.only(walk.at)), expr.operands[0], expr.operands[1], walk);
    return true;
  }
  Set targets =
      states(expr.operands[1], space.matching(expr.operands[0]).successors(diagrams.only(walk.at)));
  walk.take([&](const Move &move) {
    return diagrams.contains(targets, move.target) &&
           labelsWhere(space.machine, expr.operands[0], stepOf(move, walk.at).label).any();
  });
  explain(expr.operands[1], true, walk);
  return true;
}

void Checker::explainUntil(UntilProblem problem, ExprId hold, ExprId goal, Walk &walk) {
  // A run in which time passes is the better evidence, where there is one.
  if (problem.onAllRuns && space.machine.isTimed) {
    problem.ignoresZeroTimeCycles = true;
    problem.ignoresZeroTimeCycles = walk.isIn(Until(space, problem).evidence());
  }
  Until::Sequel sequel = Until(space, std::move(problem)).explain(walk);
  if (sequel == Until::Sequel::Nothing)
    walk.trace.ending.goal = goal;
  else if (sequel == Until::Sequel::GoalHolds)
    explain(goal, true, walk);
  else
    explain(hold, false, walk);
}

} // namespace reknit::symbolic
