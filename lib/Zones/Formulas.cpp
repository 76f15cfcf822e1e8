#include "Zones/Formulas.h"

namespace reknit::zones {
namespace {

bool readsOutlook(const Ir &ir, ExprId id) {
  const Expr &expr = ir[id];
  return expr.op == Op::Deadlock || expr.op == Op::Stuck ||
         (expr.has(Observes) &&
          llvm::any_of(expr.operands, [&](ExprId operand) { return readsOutlook(ir, operand); }));
}

} // namespace

Federation pointsWhere(Skeleton &skeleton, State state, const Dbm &zone, ExprId formula,
                       bool truth) {
  const Ir &ir = skeleton.machine.ir;
  const Expr &expr = ir[formula];
  Federation result;
  if (!readsOutlook(ir, formula)) {
    skeleton.load(state);
    for (const Conjunction &conjunction :
         skeleton.conditions.evaluate(skeleton.conditions.compile(formula, truth)))
      result.add(Federation(zone).within(conjunction));
  } else if (expr.op == Op::Not) {
    return pointsWhere(skeleton, state, zone, expr.operands[0], !truth);
  } else if (expr.operands.empty()) {
    Waiting waiting(skeleton, state);
    Federation stuck = waiting.stuck(waiting.future(zone), expr.op == Op::Deadlock);
    return truth ? stuck.within(zone) : Federation(zone).without(stuck);
  } else {
    // Each operand is looked at only where those before it leave the answer open.
    bool decisive = expr.op == Op::Or;
    Federation open(zone);
    for (ExprId operand : expr.operands)
      if (!open.isEmpty())
        open = open.within(pointsWhere(skeleton, state, zone, operand, !decisive));
    return truth == decisive ? Federation(zone).without(open) : open;
  }
  return result;
}

const Sets &Formulas::sets(ExprId formula) {
  if (auto found = known.find(formula); found != known.end())
    return found->second;
  const Expr &expr = ir[formula];
  Sets result;
  if (!expr.has(IsTemporal)) {
    result = backward.build([&](State state, const Dbm &domain) {
      return pointsWhere(skeleton, state, domain, formula);
    });
  } else if (expr.op == Op::Not) {
    result = backward.complement(sets(expr.operands[0]));
  } else if (expr.op == Op::And || expr.op == Op::Or) {
    result = backward.build([&](State state, const Dbm &domain) {
      Federation open(domain);
      for (ExprId operand : expr.operands) {
        if (open.isEmpty())
          break;
        Federation part = ir[operand].has(IsTemporal)
                              ? sets(operand)[state]
                              : pointsWhere(skeleton, state, domain, operand);
        open = expr.op == Op::And ? open.within(part) : open.without(part);
      }
      return expr.op == Op::And ? open : Federation(domain).without(open);
    });
  } else {
    const Evidence &found = evidenceFor(formula);
    result = found.reach.sets();
    for (State state = 0; found.stay && state < result.size(); ++state)
      result[state].add(found.stay->sets[state]);
    result = backward.started(result);
    if (expr.op == Op::AllUntil)
      result = backward.complement(result);
  }
  return known[formula] = std::move(result);
}

Formulas::Evidence Formulas::evidenceFor(bool onAllRuns, const Sets &hold, const Sets &goal,
                                         Window window) {
  Clock stopwatch = backward.stopwatch();
  Conjunction inTime;
  if (window.high != infinity)
    inTime.push_back({stopwatch, 0, atMost(skeleton.conditions.checked(window.high, {}))});
  Constraint isOpen{0, stopwatch, atMost(-skeleton.conditions.checked(window.low, {}))};
  Sets success = backward.build([&](State state, const Dbm &domain) {
    Federation early = goal[state].within(inTime);
    Federation result = early.within(isOpen);
    if (window.low > 0 && !early.isEmpty()) {
      // A run that ends where time cannot pass still waits for ever.
      Waiting waiting(skeleton, state);
      Federation ends =
          waiting.stuck(domain, false).without(waiting.endless(domain)).within(inTime);
      if (!ends.isEmpty())
        result.add(ends.without(
            waiting.before(domain, Federation(domain).without(goal[state].within(hold[state])))));
    }
    return result;
  });
  Sets failure = backward.build([&](State state, const Dbm &domain) {
    return Federation(domain).without(hold[state].within(inTime)).without(success[state]);
  });
  if (!onAllRuns)
    return {backward.reach(std::move(failure), std::move(success)), std::nullopt};
  Evidence result{backward.reach(success, std::move(failure)), std::nullopt};
  if (!divergent || window.high == infinity) {
    // What the first kind of run already shows need not be shown again, and would take long.
    Sets bad = success;
    if (window.high != infinity)
      for (auto [own, shown] : llvm::zip(bad, result.reach.sets()))
        own.add(shown);
    result.stay = backward.stay(
        std::move(bad), divergent && window.low == 0 ? skeleton.ceilings.greatest() + 1 : 0);
  } else {
    Sets ends = backward.build([&](State state, const Dbm &domain) {
      Waiting waiting(skeleton, state);
      Federation all = result.reach.goal[state];
      all.add(waiting.stuck(domain, false).without(waiting.before(domain, success[state])));
      return all;
    });
    result.reach = backward.reach(std::move(success), std::move(ends));
  }
  return result;
}

const Formulas::Evidence &Formulas::evidenceFor(ExprId until) {
  const Expr &expr = ir[until];
  auto found = evidence.find(until);
  if (found == evidence.end())
    found = evidence
                .emplace(until, evidenceFor(expr.op == Op::AllUntil, sets(expr.operands[0]),
                                            sets(expr.operands[1]), ir.windowOf(expr)))
                .first;
  return found->second;
}

void Formulas::explainUntil(ExprId until, Runner &runner) {
  const Expr &expr = ir[until];
  const Evidence &found = evidenceFor(until);
  runner.clocks.back() = 0;
  if (llvm::none_of(found.reach.piecesOfState[runner.state],
                    [&](uint32_t piece) { return runner.isIn(found.reach.pieces[piece].zone); })) {
    Window window = ir.windowOf(expr);
    runner.stopwatchCeiling = window.high != infinity ? window.high
                              : window.low > 0        ? window.low
                                                      : -1;
    backward.follow(*found.stay, runner);
    return;
  }
  backward.follow(found.reach, runner);
  if (expr.op == Op::ExistsUntil)
    explain(expr.operands[1], true, runner);
  else if (runner.clocks.back() > ir.windowOf(expr).high)
    runner.ending = {.kind = Ending::Kind::Deadline, .goal = expr.operands[1]};
  else
    explain(expr.operands[0], false, runner);
}

bool Formulas::explain(ExprId formula, bool truth, Runner &runner) {
  const Expr &expr = ir[formula];
  if (!expr.has(IsTemporal))
    return true;
  if (expr.op == Op::Not)
    return explain(expr.operands[0], !truth, runner);
  if (expr.op == Op::And || expr.op == Op::Or) {
    bool needsAll = truth == (expr.op == Op::And);
    for (ExprId operand : expr.operands)
      if (!needsAll &&
          (ir[operand].has(IsTemporal)
               ? holds(operand, runner) == truth
               : runner.isIn(pointsWhere(
                     skeleton, runner.state,
                     Waiting(skeleton, runner.state).future(Dbm::universe(backward.stopwatch())),
                     operand, truth))))
        return explain(operand, truth, runner);
    return llvm::any_of(expr.operands, [&](ExprId operand) {
      return ir[operand].has(IsTemporal) && explain(operand, truth, runner);
    });
  }
  if (truth == (expr.op == Op::AllUntil))
    return false;
  explainUntil(formula, runner);
  return true;
}

/// The stopwatch starts at whatever value makes it reach the horizon just as the goal is met.
int64_t Formulas::time(const Expr &question, std::optional<Runner> &runner) {
  const Sets &goal = sets(question.operands[0]);
  bool isLeast = question.op == Op::MinTime;
  Clock stopwatch = backward.stopwatch();
  runner.emplace(skeleton);
  if (runner->isIn(goal[0]))
    return 0;
  Sets bad(goal.size());
  if (!isLeast) {
    Stay avoids = backward.stay(goal, divergent ? skeleton.ceilings.greatest() + 1 : 0);
    if (runner->isIn(avoids.sets[0])) {
      if (!divergent)
        backward.follow(avoids, *runner);
      return infinity;
    }
    bad = goal;
    for (auto [own, endless] : llvm::zip(bad, avoids.sets))
      own.add(endless);
  }
  Sets target = backward.build([&](State state, const Dbm &domain) {
    return isLeast ? goal[state].within(Constraint{stopwatch, 0, atMost(horizon)})
                   : Federation(domain)
                         .without(bad[state])
                         .within(Constraint{0, stopwatch, atMost(-horizon)});
  });
  Reach reach = backward.reach(std::move(bad), std::move(target));

  std::optional<Bound> best;
  for (uint32_t piece : reach.piecesOfState[0]) {
    Dbm start = reach.pieces[piece].zone;
    for (Clock clock = 1; clock < stopwatch; ++clock)
      start.constrain({clock, 0, atMost(0)});
    if (Bound bound = isLeast ? start.at(stopwatch, 0) : start.at(0, stopwatch); !start.isEmpty())
      best = std::max(best.value_or(bound), bound);
  }
  if (!best && !runner->isIn(backward.reach(Sets(goal.size()), goal).sets()[0])) {
    runner.reset();
    return infinity;
  }
  int32_t setting = best ? std::abs(constantOf(*best)) : 0;
  if (setting == 0)
    throw LimitReached("the time is beyond the 134 million units that zones can hold");
  runner->clocks.back() = setting + (isStrict(*best) ? Rational(isLeast ? -1 : 1, 2) : Rational(0));
  backward.follow(reach, *runner);
  if (!isLeast)
    backward.stepInto(goal, *runner);
  return horizon - setting;
}

} // namespace reknit::zones
