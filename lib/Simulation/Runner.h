// Makes random runs. Each actor draws the time of its next move, and draws again only when
// something that it reads has changed.
#pragma once

#include "Machine/StepBuilder.h"
#include "Machine/Trace.h"
#include "Simulation/Plan.h"
#include "Support/Random.h"

namespace reknit::simulation {

/// Which branch to take where chance decides.
enum class Follow : uint8_t { Chance, MostLikely, Median, LeastLikely };

constexpr size_t longestTrace = 100'000;

/// Each thread has its own. Any method may throw the Fault of a model error.
class Runner {
public:
  enum class Event : uint8_t {
    Moved,
    Idled,     ///< the actor whose time it was could not move after all
    Ended,     ///< nothing more can happen
    TimeStops, ///< nothing can happen or only without end, and time cannot pass
  };

  explicit Runner(const Plan &plan);

  void restart(Random stream);
  /// Goes on from another state of the stamped machine.
  void jumpTo(llvm::ArrayRef<int64_t> state);

  int64_t now() const { return *clock; }
  /// When `act` is next due; `never` if the run has ended.
  int64_t nextTime() {
    if (isStale)
      survey();
    return std::min(outlook.due, outlook.limit);
  }
  /// Time cannot pass beyond it.
  int64_t limit() { return nextTime(), outlook.limit; }
  /// The next time after now at which an actor becomes able to move, or `never`.
  int64_t nextOpening();
  void waitUntil(int64_t time);
  /// It must be `nextTime`.
  Event act();
  /// Sets what `deadlock` and `stuck` read, in a model that `checkObserving` lets pass.
  void observe();
  /// Pays for so many turns of the loop that PRISM gives a deadlock.
  void loop(uint64_t turns) { pay(Earning::Unit::Edge, double(turns)); }

  Evaluator evaluator;
  Follow follow = Follow::Chance;
  /// By reward. They are summed only if it has that size.
  std::vector<double> earned;
  /// If given, each move is added to it.
  Trace *trace = nullptr;
  uint64_t steps = 0;

private:
  using Bits = std::vector<uint64_t>;

  struct Turn {
    /// The first time at which it can move, that which it drew, and the last that it could draw.
    int64_t opens = never;
    int64_t due = never;
    int64_t last = never;
    /// It lets no time pass beyond this.
    int64_t limit = never;
    /// Committed locations come first, and then rules.
    uint8_t rank = 0;
  };

  /// What the guards said when they were last asked.
  struct Memory {
    struct Entry {
      Span open;
      int64_t holds = never;
      /// What is read, on which that rests.
      const std::vector<uint32_t> *reads = nullptr;
      /// The band that was false, or else one that is always true.
      Plan::Band blocker;
    };
    IdVector<CommandId, Entry> entries;
    Bits watchers;
  };

  struct Option {
    uint32_t actor;
    /// For an automaton: its edge, and the receiver of a handshake.
    CommandId edge;
    CommandId partner;
  };

  // Runner.cpp
  template <class Visit> static void forEachBit(const Bits &bits, Visit visit) {
    uint32_t base = 0;
    for (uint64_t word : bits) {
      for (; word != 0; word &= word - 1)
        visit(base + std::countr_zero(word));
      base += 64;
    }
  }
  template <class Visit> static void takeEachBit(Bits &bits, Visit visit) {
    uint32_t base = 0;
    for (uint64_t &word : bits) {
      for (uint64_t rest = std::exchange(word, 0); rest != 0; rest &= rest - 1)
        visit(base + std::countr_zero(rest));
      base += 64;
    }
  }
  static void set(Bits &bits, size_t index) { bits[index / 64] |= uint64_t(1) << index % 64; }
  void touch(uint32_t slot) {
    const uint64_t *row = memory.watchers.data();
    for (auto [word, at] : plan.rows[slot])
      dirty[word] |= row[at];
  }
  void ask(CommandId id);
  Span openingOf(CommandId id) {
    if (memory.entries[id].open.high < now())
      ask(id);
    return {std::max(memory.entries[id].open.low, now()), memory.entries[id].open.high};
  }
  int64_t openingOfEdge(CommandId id);
  const Plan::Location *locationOf(uint32_t process);
  void drawFor(uint32_t actor);
  void drawForAutomaton(uint32_t actor, Turn &next, double &rate);
  void survey();

  // RunnerMoves.cpp
  bool holds(CommandId id) { return evaluator.value(plan.program.commands[id].guard) != 0; }
  bool hears(CommandId sender, CommandId receiver);
  size_t pick(double total);
  void addOptions(uint32_t actor, bool onlyCommitted);
  bool tryOptions();
  void gather(CommandId starter);
  void drawStep(CommandId starter, StepMode mode);
  void gatherAroundRule(CommandId first);
  void gatherEdges(const Option &option);
  void runParties(CommandId id);
  void pay(Earning::Unit unit, double times);
  void moveTokens(const Program::CompiledFlow &flow, int64_t take, int64_t give);
  void apply();
  bool fire();

  const Plan &plan;
  const Machine &source;
  StepBuilder builder;
  int64_t *clock;
  Random random{0, 0};
  std::vector<int64_t> initialState;
  Memory memory;
  std::optional<Memory> initialMemory;
  Bits initialActors;
  Bits dirty;
  /// Actors that must draw again, and those that have a time or a limit.
  Bits unsettled;
  Bits active;
  std::vector<Turn> turns;
  Turn outlook;
  /// The active actors of the outlook's rank and time.
  std::vector<uint32_t> winners;
  bool isStale = true;
  uint32_t stepsAtOnce = 0;
  int64_t lastMove = 0;

  std::vector<Option> options;
  std::vector<CommandId> move;
  std::vector<CommandId> candidates;
  std::vector<double> weights;
  std::vector<std::pair<int64_t, int64_t>> loads;
  std::vector<Routine> bodies;
  std::vector<double> earnedBefore;
};

} // namespace reknit::simulation
