#include "Markov/Analysis.h"

#include "Support/Text.h"

namespace reknit::markov {
namespace {

using End = std::optional<Rational>;

bool isBelow(const End &left, const End &right) { return left && (!right || *left < *right); }
bool areApart(const Bounds &one, const Bounds &other) {
  return isBelow(one.high, other.low) || isBelow(other.high, one.low);
}

std::string roughly(const Bounds &bounds) {
  return bounds.low ? fmt::format("{:.9g}", nearestDouble(*bounds.low)) : "inf";
}

End combine(Fold fold, const End &left, const End &right) {
  if (fold == Fold::Min || fold == Fold::Max)
    return isBelow(left, right) == (fold == Fold::Min) ? left : right;
  return left && right ? End(*left + *right) : std::nullopt;
}

} // namespace

Analysis::Analysis(const Machine &machine, const StateGraph &graph, Mdp mdp, Formulas states)
    : machine(machine), ir(machine.ir), graph(graph), states(std::move(states)),
      mdp(std::move(mdp)) {}

Bounds Analysis::Values::at(StateIndex state) const {
  if (!exact.empty())
    return exact[state].isInfinite ? Bounds() : Bounds{exact[state].value, exact[state].value};
  auto end = [](double value) { return std::isinf(value) ? End() : End(Rational(value)); };
  return {end(rounded[state].low), end(rounded[state].high)};
}

const Earnings &Analysis::earningsFor(int64_t reward) {
  auto found = earnings.find(reward);
  if (found == earnings.end())
    found =
        earnings
            .emplace(reward, reward < 0 ? earningsOfTime(mdp)
                                        : earningsOf(machine.rewards[reward], machine, graph, mdp))
            .first;
  return found->second;
}

Problem Analysis::problemOf(const Expr &measure, const StateSet &wanted) {
  Measure about = Measure::decoded(measure.value);
  Problem problem;
  problem.isChance = measure.op < Op::RewardUntil;
  problem.maximises = about.direction == Direction::Greatest;
  problem.decided = problem.winning = StateSet(mdp.size);
  problem.wanted = wanted;
  if (measure.op == Op::ChanceOfNext) {
    StateSet next(mdp.size);
    for (StateIndex state : wanted.set_bits())
      for (uint32_t option = mdp.firstOption[state]; option != mdp.firstOption[state + 1]; ++option)
        for (Mdp::Branch branch : mdp.branchesOf(option))
          next.set(branch.target);
    problem.winning = states(measure.operands[0], next);
  } else if (problem.isChance) {
    auto [holding, goal] =
        untilSetsOf(graph, states, measure.operands[0], measure.operands[1], wanted, false);
    holding.reset(goal);
    problem.decided = holding.flip();
    problem.bound = ir.boundOf(measure.operands[2]);
    problem.winning = measure.op == Op::ChanceOfUntil ? goal : holding.reset(goal);
    problem.forever = measure.op == Op::ChanceOfUntil ? Grade::Zero : Grade::Top;
  } else if (measure.op == Op::RewardUntil) {
    problem.decided =
        untilSetsOf(graph, states, ir.boolean(true), measure.operands[0], wanted, false).goal;
    problem.forever = Grade::Top;
  } else {
    problem.bound = ir.boundOf(measure.operands[0]);
  }
  if (!problem.isChance)
    problem.earnings = &earningsFor(about.reward);
  return problem;
}

Analysis::Values Analysis::solve(const Mdp &model, const Problem &problem, Op op) const {
  Values values;
  auto run = [&]<class Number>(std::vector<Number> &into) {
    Effort effort(model.budget, accuracy.isExact ? accuracy.operations : HUGE_VAL);
    StateSet mayEnd(op == Op::ChanceOfNext ? model.size : 0);
    for (StateIndex state = 0; state < mayEnd.size(); ++state)
      mayEnd[state] = graph.mayEnd(state) && !machine.loopsInDeadlock;
    Solution<Number> solution = op == Op::ChanceOfNext
                                    ? solveNext<Number>(model, problem, mayEnd)
                                    : markov::solve<Number>(model, problem, accuracy.slack, effort);
    into = std::move(solution.values);
    values.choices = std::move(solution.choices);
    values.metZeroTimeCycle = solution.metZeroTimeCycle;
  };
  bool isModerate =
      llvm::all_of(model.outcomes,
                   [](const Outcome &outcome) { return outcome.chance.isModerate(); }) &&
      (!problem.earnings || llvm::all_of(problem.earnings->amounts, [](const Fraction &amount) {
        return amount.isModerate();
      }));
  if (!accuracy.isExact && !isModerate)
    throw Undecided("a probability or a reward is too extreme for floating point");
  try {
    accuracy.isExact ? run(values.exact) : run(values.rounded);
  } catch (const OutOfEffort &) {
    throw Undecided("exact arithmetic takes long here");
  }
  return values;
}

void Analysis::forEachBounds(ExprId number, const StateSet &among,
                             llvm::function_ref<void(const Bounds &)> visit) {
  const Expr &measure = ir[number];
  if (!isMeasure(measure.op)) {
    graph.forEachValue(number, among,
                       [&](StateIndex, const Rational &value) { visit({value, value}); });
    return;
  }
  Problem problem = problemOf(measure, among);
  auto solveAndWatch = [&] {
    Values values = solve(mdp, problem, measure.op);
    if (values.metZeroTimeCycle) {
      problem.allowsZeroTimeCycles = false;
      Values divergent = solve(mdp, problem, measure.op);
      problem.allowsZeroTimeCycles = true;
      for (StateIndex state : among.set_bits())
        restsOnZeroTimeCycle |= areApart(values.at(state), divergent.at(state));
    }
    return values;
  };
  Values values = solveAndWatch();
  if (Measure::decoded(measure.value).direction != Direction::Unique || mdp.isChain()) {
    for (StateIndex state : among.set_bits())
      visit(values.at(state));
    return;
  }
  problem.maximises = true;
  Values greatest = solveAndWatch();
  for (StateIndex state : among.set_bits()) {
    Bounds low = values.at(state);
    Bounds high = greatest.at(state);
    if (areApart(low, high))
      throw Fault(Code::NeedsDirection, measure.loc,
                  fmt::format("this depends on the scheduler, and lies between {} and {}; ask for "
                              "its `min` or its `max`",
                              roughly(low), roughly(high)));
    visit({low.low, high.high});
  }
}

Bounds Analysis::valueOf(ExprId question) {
  const Expr &expr = ir[question];
  bool isFilter = expr.op == Op::Filter;
  StateSet among =
      isFilter ? states(expr.operands[1], StateSet(mdp.size, true)) : StateSet(mdp.size).set(0);
  Fold fold = isFilter ? Fold(expr.value) : Fold::Only;
  size_t count = among.count();
  if ((count == 0 && fold != Fold::Sum) || (count > 1 && fold == Fold::Only))
    throw Fault(Code::OutOfRange, expr.loc,
                fmt::format("this filter selects {}, so it has no value", counted(count, "state")));
  std::optional<Bounds> total;
  forEachBounds(isFilter ? expr.operands[0] : question, among, [&](const Bounds &bounds) {
    total = total ? Bounds{combine(fold, total->low, bounds.low),
                           combine(fold, total->high, bounds.high)}
                  : bounds;
  });
  Bounds result = total.value_or(Bounds{0, 0});
  for (End *end : {&result.low, &result.high})
    if (fold == Fold::Average && *end)
      **end /= count;
  return result;
}

StateSet Analysis::compare(const Values &values, const Problem &problem,
                           const Expr &threshold) const {
  Op op = Op(threshold.value);
  Rational limit = ir.number(threshold.operands[1]);
  double below = roundedDown(limit);
  double above = roundedUp(limit);
  // How a value compares with the limit. Only an interval that is a point can be 0 or the top.
  auto orderAt = [&](StateIndex state) {
    if (!values.exact.empty())
      return values.exact[state].isInfinite ? 1 : cmp(values.exact[state].value, limit);
    auto [low, high] = values.rounded[state];
    if (low > below || (above == 0 && high > 0))
      return 1;
    if (high < above || (problem.isChance && below == 1 && low < 1))
      return -1;
    if (low == high)
      return 0;
    throw Undecided(fmt::format("a value between {} and {} is too close to the threshold {}", low,
                                high, limit.get_str()));
  };
  StateSet result(mdp.size);
  for (StateIndex state : problem.wanted.set_bits()) {
    int order = orderAt(state);
    result[state] = order == 0 ? op == Op::LessEqual || op == Op::GreaterEqual
                               : (order > 0) == (op == Op::Greater || op == Op::GreaterEqual);
  }
  return result;
}

StateSet Analysis::statesWhere(ExprId id, const StateSet &among) {
  const Expr &threshold = ir[id];
  const Expr &measure = ir[threshold.operands[0]];
  Problem problem = problemOf(measure, among);
  Values values = solve(mdp, problem, measure.op);
  StateSet result = compare(values, problem, threshold);
  if (values.metZeroTimeCycle) {
    problem.allowsZeroTimeCycles = false;
    restsOnZeroTimeCycle |= compare(solve(mdp, problem, measure.op), problem, threshold) != result;
  }
  return result;
}

} // namespace reknit::markov
