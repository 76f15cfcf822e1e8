// Finds the sets of commands that can fire together as one step.
#pragma once

#include "Machine/Program.h"
#include "Support/Budget.h"

namespace reknit {

/// Decides the guards that read clocks, where the clocks have no single values.
class ClockCases {
public:
  virtual ~ClockCases() = default;

  /// For some values of the clocks.
  virtual bool mayHold(CommandId command) = 0;
  /// In the current case. Asking splits the case if that leaves it open.
  virtual bool holds(CommandId command) = 0;
  /// Calls `fire` once for each case in which the guards of the `assumed` commands hold.
  virtual void forEachCase(llvm::ArrayRef<CommandId> assumed, llvm::function_ref<void()> fire) = 0;
};

class StepBuilder {
public:
  /// Receives a step's commands in the order in which their bodies run.
  using Emit = llvm::function_ref<void(llvm::ArrayRef<CommandId>)>;

  /// What the step being emitted does to one slot.
  struct Load {
    int64_t taken = 0;
    int64_t given = 0;
    int64_t gained = 0;
  };

  StepBuilder(const Program &program, Evaluator &evaluator, const Budget *budget);

  /// Forgets what was worked out for the last state. Call it whenever the state has changed.
  void reset(ClockCases *cases);
  /// Calls `emit` once for each step that starts from some of the enabled `starters`.
  void forEachStep(llvm::ArrayRef<CommandId> starters, StepMode mode, Emit emit);
  /// The same for the one starting set that takes each of the `starters` in turn if it fits.
  void forEachGreedyStep(llvm::ArrayRef<CommandId> starters, Emit emit);
  /// Calls `emit` for each maximal set of the enabled `rules` in which none excludes another.
  void forEachRuleSet(llvm::ArrayRef<CommandId> rules, Emit emit);
  /// Keeps what `rules` exclude out of all steps until the next call or `reset`, and finds the
  /// enabled `starters` that remain. Returns whether one of those cannot wait.
  bool admitBeside(llvm::ArrayRef<CommandId> rules, std::vector<CommandId> &starters);
  const Load &load(uint32_t slot) const { return loads[slot]; }

private:
  struct Weights {
    int64_t take;
    int64_t give;
  };

  /// What is known of a command in the current state.
  struct Status {
    uint64_t weighedIn = 0;
    uint64_t testedIn = 0;
    uint64_t excludedIn = 0;
    bool isEnabled = false;
    bool isMember = false;
    /// Left out of the step, by choice or for want of tokens.
    bool isOut = false;
    size_t firstWeight = 0;
  };

  /// The walk through all subsets of some candidates.
  struct Choices {
    enum class Choice : uint8_t { Taken, Skipped, Blocked };
    std::vector<CommandId> candidates;
    std::vector<std::pair<CommandId, Choice>> made;
    /// The slots that cannot serve all the candidates at once.
    std::vector<uint32_t> scarce;
  };

  const Weights *weigh(CommandId command);
  bool isEnabled(CommandId command);
  bool isTriggered(CommandId command);
  bool fits(CommandId command);
  void join(CommandId command);
  void leave();
  void addWaves(llvm::function_ref<bool(CommandId)> admits);
  void findScarce(Choices &choices);
  bool canBeCrowdedOut(CommandId command, const Choices &choices);
  void forEachSubset(Choices &choices, bool onlyMaximal, llvm::function_ref<void()> visit);
  void complete(Emit emit);
  void emitInWaves(size_t starters, Emit emit);

  const Program &program;
  Evaluator &evaluator;
  const Budget *budget;
  ClockCases *clocks = nullptr;
  uint32_t subsets = 0;
  uint64_t epoch = 1;
  uint64_t exclusion = 1;
  IdVector<CommandId, Status> statuses;
  std::vector<Weights> weights;
  std::vector<Load> loads;
  std::vector<CommandId> members;
  std::vector<CommandId> wave;
  std::vector<CommandId> chosen;
  Choices starting;
  Choices following;
  /// Set while a search is under way, so that `reset` can tidy up after a fault.
  bool isBusy = false;
};

} // namespace reknit
