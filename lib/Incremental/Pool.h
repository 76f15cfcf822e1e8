// States and their edges, found on demand and kept for several graphs to share.
#pragma once

#include "Explicit/Expander.h"

namespace reknit::incremental {

class Pool {
public:
  struct Edge {
    StateIndex target;
    uint32_t label;
  };

  /// The moves out of one state.
  struct Moves {
    EdgeIndex first;
    uint32_t count;
    Outlook outlook;
  };

  /// Finds the moves of one Machine, which has the slots and the commands of the pool's.
  class Mover {
  public:
    explicit Mover(const Machine &machine) : program(machine) {}

    const Program program;

  private:
    friend class Pool;
    std::unique_ptr<Plan> plan;
    std::unique_ptr<Expander> expander;
    unsigned generation = 0;
  };

  /// Conditions on the states. It follows the layout as that widens.
  class Test {
  public:
    Test(const Machine &machine, std::vector<ExprId> conditions)
        : machine(machine), conditions(std::move(conditions)) {}

    /// A bit for each condition. All are set where one of them fails.
    Word operator()(const Pool &pool, StateIndex state);

  private:
    const Machine &machine;
    std::vector<ExprId> conditions;
    std::optional<Predicates> predicates;
    std::optional<Evaluator> evaluator;
    unsigned generation = 0;
  };

  /// Without labels, that of each edge is 0.
  Pool(const Machine &machine, const Budget &budget, bool keepsLabels = true);

  StateIndex size() const { return store.size(); }
  /// These may throw LimitReached, and `expand` a StateFault.
  StateIndex intern(llvm::ArrayRef<int64_t> values);
  void expand(Mover &mover, llvm::ArrayRef<StateIndex> sources,
              llvm::function_ref<void(StateIndex, Moves)> take);

  llvm::ArrayRef<Edge> edgesOf(Moves moves) const {
    return {edges.data() + moves.first, moves.count};
  }
  llvm::ArrayRef<Label> labels() const { return labelTable.all(); }
  void load(StateIndex state, llvm::ArrayRef<SlotId> slots,
            llvm::MutableArrayRef<int64_t> values) const {
    layout.unpack(store[state], slots, values);
  }
  std::vector<int64_t> valuesOf(StateIndex state) const;

  const bool keepsLabels;

private:
  void widen(FieldOverflow overflow);
  void insert(const Word *states, uint32_t count);

  const Machine &machine;
  const Budget &budget;
  Layout layout;
  /// Counts the layouts so far.
  unsigned generation = 1;
  StateStore store;
  StateStore::Insertion insertion;
  LabelTable labelTable;
  BigArray<Edge> edges;
  EdgeIndex edgeCount = 0;
  EdgeIndex edgeRoom = 0;
};

/// The first move from one state to another that has the label, if one is given.
Trace::Step stepBetween(Stepper &stepper, llvm::ArrayRef<int64_t> from, llvm::ArrayRef<int64_t> to,
                        const Label *label);

} // namespace reknit::incremental
