// What the graph of one strongly connected component decides, before any arithmetic.
#pragma once

#include "Markov/Numbers.h"

namespace reknit::markov {

/// What is asked of the runs.
struct Objective {
  bool isChance = true;
  bool maximises = true;
  /// The value of a run that goes on for ever without earning anything.
  Grade forever = Grade::Zero;
  /// Otherwise a scheduler must leave a cycle that takes no time, if it can.
  bool allowsZeroTimeCycles = true;
};

/// Collapses end components into single nodes, and finds the nodes whose value is 0 or the top.
/// The equations of the other nodes then have one solution only.
class Component {
public:
  struct Option {
    uint32_t member = 0;
    /// In the Mdp. None for the option to stay in an end component, which is added here.
    uint32_t index = noOption;
    /// Into `targets`.
    uint32_t firstTarget = 0;
    uint32_t endTarget = 0;
    bool leaves = false;
    bool isPaid = false;
    bool takesTime = false;
    /// It is not paid, and all that it leaves for has the value 0.
    bool isZero = true;
    /// For a chance, all that it leaves for has the top value; for an expectation, some of it.
    bool isTop = false;
    /// It stays in its end component.
    bool isInner = false;
    /// Its value is infinite, and the least is wanted.
    bool isBarred = false;
  };

  /// The caller adds the options, and the targets inside the component, for members 0..size.
  void reset(uint32_t size);
  void reduce(const Objective &objective);

  llvm::ArrayRef<uint32_t> targetsOf(const Option &option) const {
    return llvm::ArrayRef<uint32_t>(targets).slice(option.firstTarget,
                                                   option.endTarget - option.firstTarget);
  }
  /// Given the `choices` of the nodes, adds those that lead each member to its node's way out.
  void routeMembers();

  std::vector<Option> options;
  std::vector<uint32_t> targets;

  /// By member: the member that stands for its node.
  std::vector<uint32_t> nodes;
  /// By node. The choices of nodes that are `Between` are left to the caller.
  std::vector<Grade> grades;
  std::vector<uint32_t> choices;
  bool hasZeroTimeCycle = false;

private:
  using Test = llvm::function_ref<bool(const Option &)>;

  void indexIncoming();
  llvm::ArrayRef<uint32_t> incoming(uint32_t node) const {
    return {sources.data() + firstSource[node], sources.data() + firstSource[node + 1]};
  }
  void keep(Test isGood, bool needsAll);
  void gradeKept(Grade grade);
  bool dropCrossingOptions();
  void collapse(const Objective &objective);
  void barInfiniteOptions();

  uint32_t size = 0;
  std::vector<uint32_t> firstSource;
  std::vector<uint32_t> sources;
  /// The results of `keep`: by node, by option, and the option that made a node fall out.
  std::vector<uint32_t> goodCounts;
  std::vector<uint8_t> isGoodOption;
  std::vector<uint32_t> culprits;
  std::vector<uint32_t> open;
};

} // namespace reknit::markov
