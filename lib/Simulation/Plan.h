// What all runs of a model share: its code, and who must look again when a slot changes.
#pragma once

#include "Machine/Program.h"
#include "Simulation/Terms.h"

namespace reknit::simulation {

/// Dense time is drawn in millionths of a unit.
constexpr int64_t denseTicks = 1'000'000;

struct Plan {
  /// What draws a delay and races the others: a transition, a rule, a choice or an automaton.
  struct Actor {
    Role role;
    /// For an automaton there are none, and `process` says which it is.
    std::vector<CommandId> commands;
    uint32_t process = 0;
  };

  /// Whether a slot is in a range, or if it `isOutside`, whether it is not.
  struct Band {
    uint32_t slot = 0;
    bool isOutside = false;
    int64_t low = INT64_MIN;
    int64_t high = infinity;

    bool admits(int64_t value) const {
      return (uint64_t(value) - uint64_t(low) <= uint64_t(high) - uint64_t(low)) != isOutside;
    }
    auto operator<=>(const Band &) const = default;
  };

  /// A part of a guard. While it is false, only a change to what it reads can enable the command.
  /// What is read is a slot, or from their number on a band, which changes less often.
  struct Test {
    /// None if the band is all there is to it.
    Routine routine;
    Band band;
    std::vector<uint32_t> reads;

    bool holds(Evaluator &evaluator) const {
      return routine ? evaluator.value(routine) != 0 : band.admits(evaluator.state()[band.slot]);
    }
  };

  struct Timing {
    /// Followers and the receivers of broadcasts have no actor, and are asked when they are needed.
    bool isWatched = false;
    /// Its arcs have constant weights, and it forces nothing.
    bool isPlain = false;
    /// Nothing is left to decide once its time has come.
    bool isCertain = false;
    /// The actor that it is a part of, unless it is a follower.
    std::optional<uint32_t> owner;
    /// Those that must draw again when its times change.
    std::vector<uint32_t> actors;
    std::vector<Test> tests;
    std::vector<uint32_t> reads;
    /// What few commands read is always watched, and is left out of the other lists.
    std::vector<uint32_t> steadyReads;
    /// The rest of the guard, and where it holds time. None means always; `mayHold` is for never.
    Terms::ConditionId clocks;
    Terms::ConditionId holds;
    bool mayHold = false;
    Terms::NumberId weight;
    /// By party, offer and branch.
    std::vector<std::vector<std::vector<Terms::NumberId>>> chances;
  };

  struct Location {
    Terms::ConditionId invariant;
    Terms::NumberId rate;
    Urgency urgency = Urgency::None;
  };

  struct Automaton {
    SlotId location;
    Routine isLive;
    std::vector<Location> locations;
    std::vector<uint32_t> reads;
  };

  struct Payment {
    size_t reward;
    Earning::Unit unit;
    Routine applies;
    Terms::NumberId amount;
    Loc loc;
  };

  /// With `ticksPerUnit` 0, it is what the model needs.
  explicit Plan(const Machine &source, int64_t ticksPerUnit = 0);

  const Machine &source;
  Stamped stamped;
  Program program;
  Terms terms;
  IdVector<CommandId, Timing> timings;
  /// The automata come first. The last of them may stand for an invariant that belongs to none.
  std::vector<Actor> actors;
  std::vector<Automaton> automata;
  std::vector<Payment> payments;
  /// By slot, each with its number as something that is read.
  std::vector<std::vector<std::pair<Band, uint32_t>>> bands;
  uint32_t readCount;
  /// Who watches what is a table of bits, with a row of `words` for each slot and band: the
  /// automata, and then the commands. These are the words of each row that can have a bit set, with
  /// their places in the table.
  size_t words = 0;
  std::vector<llvm::SmallVector<std::pair<uint32_t, uint32_t>, 3>> rows;

private:
  std::vector<uint32_t> readsOf(llvm::ArrayRef<ExprId> exprs) const;
  Test testOf(ExprId id);
  void findSteadyReads();
  void addAutomata();
  void addTiming(CommandId id);
};

/// Throws a Fault if a run cannot tell where the `deadlock` or `stuck` in an expression holds.
void checkObserving(const Machine &machine, ExprId id);

} // namespace reknit::simulation
