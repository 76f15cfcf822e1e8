// Evaluates the goals of a search in each state that it expands.
#pragma once

#include "Explicit/Explore.h"
#include "Explicit/Layout.h"

namespace reknit {

class Goals {
public:
  /// What one thread has seen during the current level.
  class Tally {
  public:
    explicit Tally(const Goals &goals);
    void observe(StateIndex index, const Word *state, const Layout &layout, Outlook outlook);

  private:
    friend class Goals;
    struct Seen {
      int64_t value = 0;
      Rational fraction;
      std::optional<StateIndex> witness;
    };

    const Goals &goals;
    Evaluator evaluator;
    std::vector<Seen> seen;
  };

  Goals(const Machine &machine, llvm::ArrayRef<Goal> goals, std::vector<Answer> &answers);

  bool anyOpen() const { return !open.empty(); }
  /// Takes in what a thread has seen, and empties its tally.
  void collect(Tally &tally);
  /// Stops evaluating the goals that have their answer.
  void dropAnswered();
  /// Every state has been seen.
  void finish();

private:
  bool isReal(size_t goal) const { return machine.ir[goals[goal].expr].type == Type::Real; }

  const Machine &machine;
  llvm::ArrayRef<Goal> goals;
  std::vector<Answer> &answers;
  Bytecode bytecode;
  std::vector<Routine> routines;
  std::vector<size_t> open;
  /// What the open goals read.
  std::vector<SlotId> slots;
};

} // namespace reknit
