// Follows the best choices from the initial state, and solves the chain that they induce.

#include "Markov/Analysis.h"

namespace reknit::markov {

bool Analysis::hasStrategy(const Expr &measure) {
  return measure.op == Op::ChanceOfUntil || measure.op == Op::ChanceOfNever ||
         measure.op == Op::RewardUntil;
}

Strategy Analysis::strategyFor(ExprId id) {
  const Expr &measure = ir[id];
  Problem problem = problemOf(measure, StateSet(mdp.size).set(0));
  problem.keepsChoices = true;
  std::vector<std::vector<uint32_t>> choices = solve(mdp, problem, measure.op).choices;

  // The chain's states are pairs of a state and what is left of the bound, which is -1 past it.
  using Node = std::pair<StateIndex, int64_t>;
  std::vector<Node> nodes = {{0, problem.bound}};
  llvm::DenseMap<Node, StateIndex> numbers = {{nodes[0], 0}};
  Mdp chain(mdp.budget);
  chain.outcomes = mdp.outcomes;
  auto loop = uint32_t(chain.outcomes.size());
  chain.outcomes.push_back({Fraction(1)});
  Problem induced;
  static_cast<Objective &>(induced) = problem;
  Earnings paid;
  if (problem.earnings) {
    paid.amounts = problem.earnings->amounts;
    induced.earnings = &paid;
  }

  Strategy strategy;
  while (chain.size < nodes.size()) {
    auto [state, left] = nodes[chain.size];
    bool isOver = left < 0 || problem.decided[state];
    induced.decided.push_back(isOver);
    induced.winning.push_back(left < 0 ? problem.forever == Grade::Top
                                       : problem.winning.test(state));
    uint32_t option = isOver ? noOption : choices[left == infinity ? 0 : left][state];
    paid.ofOption.push_back(isOver || !problem.earnings ? 0 : problem.earnings->ofOption[option]);
    if (isOver) {
      chain.addBranch(chain.size, loop);
    } else {
      Strategy::Decision decision{state, left, {}};
      for (Mdp::Branch branch : mdp.branchesOf(option)) {
        const Outcome &outcome = mdp.outcomes[branch.outcome];
        Node next = left == infinity      ? Node(branch.target, left)
                    : outcome.cost > left ? Node(0, -1)
                                          : Node(branch.target, left - outcome.cost);
        auto [entry, isNew] = numbers.try_emplace(next, nodes.size());
        if (isNew)
          nodes.push_back(next);
        chain.addBranch(entry->second, branch.outcome);
        if (outcome.label != Outcome::end)
          decision.branches.emplace_back(outcome.label, branch.target);
      }
      if (mdp.firstOption[state] + 1 != mdp.firstOption[state + 1])
        strategy.decisions.push_back(std::move(decision));
    }
    chain.endOption();
    chain.endState();
  }
  induced.wanted = StateSet(chain.size).set(0);
  strategy.achieved = solve(chain, induced, measure.op).at(0);
  return strategy;
}

} // namespace reknit::markov
