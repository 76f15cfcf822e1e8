// A state graph as a Markov decision process: a scheduler picks an option, and chance a branch.
#pragma once

#include "Machine/StateGraph.h"
#include "Support/BigArray.h"
#include "Support/Budget.h"

namespace reknit::markov {

constexpr uint32_t noOption = UINT32_MAX;

/// A number that is not negative, with the double that is nearest to it.
struct Fraction {
  explicit Fraction(const Rational &value) : exact(value), nearest(nearestDouble(value)) {}

  /// Whether the bounds on rounding errors hold for it.
  bool isModerate() const { return exact == 0 || (nearest > 1e-150 && nearest < 1e150); }

  Rational exact;
  double nearest;
};

/// What many branches have in common.
struct Outcome {
  /// The label of the loop that stands for the end of a run.
  static constexpr uint32_t end = UINT32_MAX;

  Fraction chance;
  uint32_t label = end;
  /// What it uses up of a bound: its time, or 1 in an untimed model.
  int64_t cost = 1;
};

struct Mdp {
  struct Branch {
    StateIndex target;
    uint32_t outcome;
  };

  explicit Mdp(const Budget &budget) : budget(budget) {}
  /// The graph must have its labels. `passed` is told now and then which state is read next.
  Mdp(const Machine &machine, const StateGraph &graph, const Budget &budget,
      llvm::function_ref<void(StateIndex)> passed);

  /// Each of these closes the item that it names, and opens the next.
  void addBranch(StateIndex target, uint32_t outcome) {
    if (branchCount == branchRoom) [[unlikely]]
      makeRoom(branchCount + branchCount / 4 + 1024);
    branches[branchCount++] = {target, outcome};
  }
  void endOption() { firstBranch[++optionCount] = branchCount; }
  void endState() { firstOption[++size] = optionCount; }

  llvm::ArrayRef<Branch> branchesOf(uint32_t option) const {
    return {&branches[firstBranch[option]], &branches[firstBranch[option + 1]]};
  }
  const Outcome &firstOutcome(uint32_t option) const {
    return outcomes[branches[firstBranch[option]].outcome];
  }
  bool isChain() const { return optionCount == size; }

  const Budget &budget;
  bool isTimed = false;
  StateIndex size = 0;
  uint32_t optionCount = 0;
  uint32_t branchCount = 0;
  /// Every state has an option, and every option a branch. Those of one option cost the same.
  BigArray<uint32_t> firstOption;
  BigArray<uint32_t> firstBranch;
  BigArray<Branch> branches;
  std::vector<Outcome> outcomes;

private:
  void makeRoom(size_t count);
  void checkSums(const Machine &machine, const StateGraph &graph, StateIndex state) const;
  void addOption(const StateGraph &graph, EdgeIndex first, EdgeIndex end);
  void addUniformOption(const StateGraph &graph, StateIndex state,
                        std::vector<std::vector<uint32_t>> &shares);

  size_t branchRoom = 0;
};

/// What one reward pays. Amounts are numbers in a table, where 0 pays nothing.
struct Earnings {
  std::vector<Fraction> amounts = {Fraction(0)};
  /// On average over an option's branches, with all of its wait.
  std::vector<uint32_t> ofOption;
  /// For each time unit in a state.
  std::vector<uint32_t> rateOfState;
};

/// Throws a StateFault for a negative amount.
Earnings earningsOf(const Reward &reward, const Machine &machine, const StateGraph &graph,
                    const Mdp &mdp);
Earnings earningsOfTime(const Mdp &mdp);

} // namespace reknit::markov
