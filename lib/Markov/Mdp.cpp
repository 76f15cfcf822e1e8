#include "Markov/Mdp.h"

namespace reknit::markov {

void Mdp::makeRoom(size_t count) {
  if (count >= UINT32_MAX)
    throw LimitReached("the model has more than 4 billion branches");
  budget.poll();
  budget.claim((count - branchCount) * (sizeof(Branch) + sizeof(uint32_t)));
  branches.grow(count);
  firstBranch.grow(count + 1);
  firstOption.grow(count + 1);
  branchRoom = count;
}

/// Where a branch can go on in several ways, each way to pick one per branch is an option.
void Mdp::addOption(const StateGraph &graph, EdgeIndex first, EdgeIndex end) {
  auto continues = [&](EdgeIndex edge) {
    return edge != end && graph.labels()[graph.labelIndex(edge)].link == Link::SameBranch;
  };
  llvm::SmallVector<EdgeIndex, 16> picks;
  for (EdgeIndex edge = first; edge != end; ++edge)
    if (!continues(edge))
      picks.push_back(edge);
  auto advances = [&](EdgeIndex &pick) {
    if (continues(pick + 1))
      return ++pick, true;
    while (continues(pick))
      --pick;
    return false;
  };
  do {
    for (EdgeIndex edge : picks)
      addBranch(graph.target(edge), graph.labelIndex(edge));
    endOption();
  } while (picks.size() != end - first && llvm::any_of(picks, advances));
}

/// `shares[n][label]` is the outcome of a label in a state with n options, or 0 if not yet made.
void Mdp::addUniformOption(const StateGraph &graph, StateIndex state,
                           std::vector<std::vector<uint32_t>> &shares) {
  size_t options = 0;
  for (EdgeIndex edge : graph.edges(state))
    options += graph.labels()[graph.labelIndex(edge)].link == Link::NewOption;
  if (shares.size() <= options)
    shares.resize(options + 1);
  if (options > 1)
    shares[options].resize(graph.labels().size());
  for (EdgeIndex edge : graph.edges(state)) {
    uint32_t outcome = graph.labelIndex(edge);
    if (options > 1) {
      uint32_t &share = shares[options][outcome];
      if (share == 0) {
        share = outcomes.size();
        outcomes.push_back(
            {Fraction(outcomes[outcome].chance.exact / options), outcome, outcomes[outcome].cost});
      }
      outcome = share;
    }
    addBranch(graph.target(edge), outcome);
  }
  endOption();
}

Mdp::Mdp(const Machine &machine, const StateGraph &graph, const Budget &budget,
         llvm::function_ref<void(StateIndex)> passed)
    : budget(budget), isTimed(machine.isTimed) {
  for (const Label &label : graph.labels())
    outcomes.push_back({Fraction(label.probability.value_or(1)), uint32_t(outcomes.size()),
                        isTimed ? label.delay : 1});
  auto ending = uint32_t(outcomes.size());
  outcomes.push_back({Fraction(1)});
  makeRoom(graph.edgeCount() + graph.size() / 8 + 1);
  std::vector<std::vector<uint32_t>> shares;
  Pacer pacer(budget);
  for (StateIndex state = 0; state < graph.size(); ++state, pacer.step()) {
    if (state % (1 << 16) == 0)
      passed(state);
    auto [first, end] = graph.edgeRange(state);
    // A loop is as good as an end. A stuck state that has time ends by its ticks.
    if (first == end || (graph.mayEnd(state) && (!isTimed || !graph.letsTimePass(state)))) {
      addBranch(state, ending);
      endOption();
    }
    if (first + 1 == end) {
      addBranch(graph.target(first), graph.labelIndex(first));
      endOption();
    } else if (machine.picksUniformly && first != end) {
      addUniformOption(graph, state, shares);
    } else {
      for (EdgeIndex edge = first + 1; edge <= end; ++edge)
        if (edge == end || graph.labels()[graph.labelIndex(edge)].link == Link::NewOption)
          addOption(graph, std::exchange(first, edge), edge);
    }
    endState();
    if (!machine.ir.is(machine.invariant, 1))
      checkSums(machine, graph, state);
  }
}

/// An invariant may have kept a branch from happening.
void Mdp::checkSums(const Machine &machine, const StateGraph &graph, StateIndex state) const {
  for (uint32_t option = firstOption[state]; option != firstOption[state + 1]; ++option) {
    if (firstOutcome(option).chance.exact == 1)
      continue;
    Rational sum;
    for (Branch branch : branchesOf(option))
      sum += outcomes[branch.outcome].chance.exact;
    if (sum != 1)
      throw StateFault(
          {Code::BadDistribution,
           machine.commands[graph.labels()[firstOutcome(option).label].commands[0]].loc,
           "an outcome of this would break an invariant, so the chances do not sum to 1"},
          state);
  }
}

} // namespace reknit::markov
