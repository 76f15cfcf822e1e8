// A run whose moves and waits someone else picks: the user, or a stored trace.
#pragma once

#include "Machine/Stepper.h"
#include "Simulation/Runner.h"

namespace reknit::simulation {

/// Any method may throw the Fault of a model error.
class Game {
public:
  struct Choice {
    Trace::Step step;
    std::vector<int64_t> target;
  };

  explicit Game(const Plan &plan);

  /// The moves at this instant.
  std::vector<Choice> choices();
  /// The longest wait, and that until something more becomes possible. Either may be `never`.
  int64_t longestWait();
  int64_t waitForOpening();

  void take(const Choice &choice);
  void wait(int64_t ticks);
  /// Takes back a move or a wait. False at the start.
  bool undo();

  size_t depth() const { return played.size(); }
  int64_t now() const { return time; }
  llvm::ArrayRef<int64_t> state() const { return states.back(); }
  Trace trace() const { return {played, {}, plan.stamped.ticksPerUnit}; }

private:
  const Plan &plan;
  Stepper stepper;
  Runner runner;
  /// In each, `now` is 0.
  std::vector<std::vector<int64_t>> states;
  std::vector<Trace::Step> played;
  int64_t time = 0;
};

/// The resources of which more would let a run go on from a state in which it is stuck, each with a
/// command that it would enable.
std::vector<std::pair<SlotId, CommandId>> blockingResources(const Plan &plan,
                                                            llvm::ArrayRef<int64_t> state);

} // namespace reknit::simulation
