// The moves out of a state. This is the definition; an engine's short cuts must agree with it.
#pragma once

#include "Machine/StepBuilder.h"
#include "Machine/Trace.h"

namespace reknit {

/// One edge out of the stepper's state. It is valid only during the call that receives it.
struct Move {
  /// Empty for a tick. Concurrent rules come before the step that they fire with.
  llvm::ArrayRef<CommandId> commands;
  /// The time that passes before the commands fire.
  int64_t delay = 0;
  llvm::ArrayRef<int64_t> target;
  /// The only slots in which `target` can differ from the source.
  llvm::ArrayRef<uint32_t> written;
  /// The running timers that an arriving token restarted.
  llvm::ArrayRef<SlotId> restarted;
  Link link = Link::NewOption;
  /// Null for 1.
  const Rational *probability = nullptr;
};

void describe(const Move &move, Label &label);
Trace::Step stepOf(const Move &move, llvm::ArrayRef<int64_t> source);

/// It points at one of the commands that keep time from passing in `state`.
Diagnostic timelockWarning(const Program &program, llvm::ArrayRef<int64_t> state);

/// What the moves out of a state say about it.
struct Outlook {
  bool isStuck : 1 = false;
  bool isDeadlock : 1 = false;
  bool letsTimePass : 1 = false;
  /// A run may end here. In a dense model that is so only where it cannot wait instead.
  bool mayEnd : 1 = false;
};

/// Each thread has its own. Any method may throw the Fault of a model error.
class Stepper {
public:
  using Visit = llvm::function_ref<void(const Move &)>;

  /// With a budget, a search for steps that takes long may throw LimitReached.
  explicit Stepper(const Program &program, const Budget *budget = nullptr);

  /// Where to put the state whose moves are wanted.
  llvm::MutableArrayRef<int64_t> state();
  /// Takes back a move that a fault has left half made.
  void recover();
  Outlook forEachMove(Visit visit);
  /// The moves that one enabled command starts by itself, or those of its draw if any member
  /// is enabled. Only its footprint need be set.
  void forEachMoveOf(CommandId command, Visit visit);
  /// The moves for any values of the clocks, without waits and regardless of the invariant.
  /// Returns whether time must stand still whatever the clocks are.
  bool forEachSymbolicMove(ClockCases &cases, Visit visit);

private:
  void findEnabled(llvm::ArrayRef<CommandId> commands, std::vector<CommandId> &enabled);
  std::optional<int64_t> leastWait();
  void fireSteps(llvm::ArrayRef<CommandId> enabled, StepMode mode, int64_t delay, Visit visit);
  void fireSet(llvm::ArrayRef<CommandId> enabled, StepMode mode, int64_t delay, Visit visit);
  void applyStep(llvm::ArrayRef<CommandId> step);
  void fireConcurrently(Visit visit);
  void fireDraw(DrawId draw, int64_t delay, Visit visit);
  void fireParties(CommandId command, int64_t delay, Visit visit);
  void fireBranches(llvm::ArrayRef<CommandId> commands, size_t partyCount, int64_t delay,
                    Visit visit);

  /// What can happen at once in a model with automata.
  struct Instant {
    bool acts = false;
    bool hasOptionalRule = false;
    bool stopsTime = false;
  };
  bool mayHold(CommandId command) { return clocks ? clocks->mayHold(command) : holds(command); }
  bool holds(CommandId command) {
    return clocks ? clocks->holds(command) : evaluator.value(program.commands[command].guard) != 0;
  }
  void inCases(llvm::ArrayRef<CommandId> assumed, llvm::function_ref<void()> fire);
  void fireInCases(llvm::ArrayRef<CommandId> commands, StepMode mode, Visit visit);
  void fireTogether(llvm::ArrayRef<CommandId> edges, bool onlyCommitted, Visit visit);
  void fireBroadcast(CommandId sender, bool onlyCommitted, Visit visit);
  bool fireEdges(bool onlyCommitted, Visit visit);
  Instant fireInstant(Visit visit);
  Outlook forEachMoveWithAutomata(Visit visit);
  void lookAhead(Outlook &outlook);
  void moveTokens(const Program::CompiledFlow &flow);
  /// False if the move would break the invariant, and so is none.
  bool finish(llvm::ArrayRef<CommandId> commands, int64_t delay, Visit visit);
  void waitAndFire(int64_t wait, Visit visit);
  bool tick(Visit visit);
  void findRunningTimers();

  const Program &program;
  const Machine &machine;
  Evaluator evaluator;
  StepBuilder builder;
  ClockCases *clocks = nullptr;
  std::vector<CommandId> listeners;
  std::vector<CommandId> starters;
  std::vector<CommandId> solos;
  std::vector<SlotId> restarted;
  std::vector<CommandId> certain;
  std::vector<DrawId> draws;
  /// Of the move being made.
  Link link = Link::NewOption;
  const Rational *probability = nullptr;
  Rational product;
  Rational total;

  /// A party's enabled offers, and the branches of the one that it has taken up.
  struct Party {
    std::vector<const Program::CompiledOffer *> offers;
    size_t offer = 0;
    std::vector<Rational> chances;
    size_t branch = 0;
  };
  std::vector<Party> parties;
  void weighBranches(Party &party);
  /// With their values before any wait.
  std::vector<std::pair<SlotId, int64_t>> runningTimers;
};

} // namespace reknit
