// The model without its clocks' values: a graph of discrete states whose edges test and set clocks.
#pragma once

#include "Machine/Stepper.h"
#include "Zones/Ceilings.h"

#include <unordered_map>

namespace reknit::zones {

using State = uint32_t;

/// How time passes in a state.
struct Pace {
  /// A transition stops time where any of these holds.
  struct Stop {
    CommandId command;
    Disjunction where;
  };

  Conjunction invariant;
  Ceilings ceilings;
  /// Clock 0, and those with a ceiling.
  std::vector<Clock> active;
};

/// What many edges have in common.
struct Effect {
  Label label;
  /// It includes what the target's invariant asks of the clocks that are kept.
  Conjunction guard;
  llvm::SmallVector<std::pair<Clock, int32_t>, 2> resets;
  /// A command that stays out of it only because of its clocks, or none.
  CommandId missed;
  /// The timers that an arriving token restarts if they are above 0.
  llvm::SmallVector<SlotId, 1> restarted;
  bool isOptional = false;
  /// The edge is a model error, and has no target.
  std::optional<Diagnostic> fault;
};

struct Arrow {
  State target;
  uint32_t effect;
};

/// States are added as they are found, and expanded when they are first asked about.
class Skeleton : ClockCases {
public:
  Skeleton(const Machine &machine, llvm::ArrayRef<ExprId> watched, const Budget &budget);

  State size() const { return records.size(); }
  const Pace &paceOf(State state) const { return paces[records[state].pace]; }
  const Effect &effectOf(Arrow arrow) const { return effects[arrow.effect]; }
  void expand(State state) {
    if (records[state].firstArrow == none)
      findArrows(state);
  }
  /// Valid until another state is expanded.
  llvm::ArrayRef<Arrow> arrowsOf(State state);
  /// These need the state to be expanded.
  bool isUrgent(State state) const { return records[state].isUrgent; }
  llvm::ArrayRef<Pace::Stop> stopsOf(State state) const { return stopLists[records[state].stops]; }

  std::vector<int64_t> valuesOf(State state) const;
  /// Puts the state into `conditions`.
  void load(State state);

  const Machine &machine;
  const Budget &budget;
  Conditions conditions;
  CeilingTable ceilings;

private:
  static constexpr uint32_t none = UINT32_MAX;

  struct Record {
    /// Into `bytes`.
    uint64_t offset;
    /// None if the invariant is false whatever the clocks are.
    uint32_t pace = none;
    uint32_t firstArrow = none;
    uint32_t arrowCount = 0;
    uint32_t stops : 31 = 0;
    uint32_t isUrgent : 1 = false;
  };

  /// A move of the current case.
  struct Pending {
    State target;
    Effect effect;
  };

  void decode(State state, llvm::MutableArrayRef<int64_t> values) const;
  State intern(llvm::ArrayRef<int64_t> values);
  uint32_t internPace();
  void addArrow(State target, Effect &effect);
  void noteMove(const Move &move);
  uint32_t findStops();
  void findArrows(State state);

  const Disjunction &guardOf(CommandId command);
  bool mayHold(CommandId command) override { return !guardOf(command).empty(); }
  bool holds(CommandId command) override;
  void forEachCase(llvm::ArrayRef<CommandId> assumed, llvm::function_ref<void()> fire) override;
  void finishCase(llvm::ArrayRef<CommandId> assumed);

  Program program;
  Stepper stepper;
  std::vector<SlotId> discreteSlots;
  Conditions::Id invariant;
  /// The same by process and location, or none.
  std::vector<std::vector<Conditions::Id>> invariants;
  IdVector<CommandId, Conditions::Id> guards;

  std::vector<Record> records;
  std::vector<uint8_t> bytes;
  /// Open addressing; an entry is a state plus 1, below the high half of its hash.
  std::vector<uint64_t> table;
  std::vector<Arrow> arrows;
  std::deque<Pace> paces;
  std::deque<Effect> effects;
  std::deque<std::vector<Pace::Stop>> stopLists;
  struct KeyHash {
    size_t operator()(const std::vector<int32_t> &words) const noexcept;
  };
  /// By a list of numbers that tells each from the others.
  std::unordered_map<std::vector<int32_t>, uint32_t, KeyHash> paceNumbers, effectNumbers,
      stopNumbers;

  /// Of the expansion under way.
  State loaded = none;
  State expanding = none;
  IdVector<CommandId, std::pair<State, Disjunction>> evaluatedGuards;
  llvm::ArrayRef<CommandId> assumedNow;
  std::vector<std::pair<CommandId, bool>> decisions;
  std::vector<Pending> pending;
  std::vector<int32_t> key;
  std::vector<uint8_t> encoded;
  Ceilings scratch;
};

} // namespace reknit::zones
