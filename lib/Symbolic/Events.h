// A Machine's moves, cut into events that each touch few levels.
#pragma once

#include "Machine/Stepper.h"
#include "Symbolic/Diagrams.h"

namespace reknit::symbolic {

/// An effect is a diagram that lists, for falling levels, a header and then what it announces.
enum class Change : uint8_t {
  Shift,   ///< what is added
  Replace, ///< the old value, then the new one
  Write,   ///< the new value
  Marked,  ///< whether the value is above 0; it stays
  Advance, ///< the limit up to which 1 is added
};

constexpr int32_t header(Level level, Change change) { return int32_t(level << 3) | int(change); }
/// In place of a new value: the old one stays.
constexpr int32_t unchanged = INT32_MIN;

/// What the Stepper has said so far about a command, by the values that it reads.
struct Table {
  /// Which of a state's moves a table stands for.
  enum class Scope : uint8_t { Command, Steps, Rules, Waits, Everything };

  explicit Table(Forest &forest)
      : shape(forest), seen(forest), faulty(forest), stuck(forest), deadlocked(forest),
        timePasses(forest) {}

  Scope scope = Scope::Command;
  CommandId command;
  /// By falling level.
  std::vector<SlotId> reads;
  std::vector<std::pair<SlotId, Change>> touches;
  Set shape;

  /// Sets of the values read. The last three are kept for the scope `Everything`.
  Set seen;
  Set faulty;
  std::map<uint64_t, Set> byMoveCount;
  std::map<SlotId, Set> byRestartedTimer;
  Set stuck;
  Set deadlocked;
  Set timePasses;
};

struct Event {
  Term guard;
  /// It waits while a command that pre-empts is enabled.
  bool yields;
  Level top;
  Set effect;
  /// The same, by position among the labels.
  std::map<uint32_t, Set> effectByLabel;
  /// Null where the effect is known from the start.
  std::unique_ptr<Table> table;
  /// What it adds at each level that it may change; 0 where that varies.
  std::map<Level, int32_t> shifts;
};

class Events {
public:
  Events(Diagrams &diagrams, const Program &program);

  /// Makes sure that a table covers the states of `node`, which are below `value` at the event's
  /// top, and in all of which the event can happen.
  void learn(Event &event, int32_t value, Node node);

  std::vector<Event> all;
  std::vector<Label> labels;
  uint32_t relationCount = 0;

  /// No command that pre-empts is enabled.
  Term gate = always;
  /// With automata, the one table says these instead.
  Term stuck = never;
  Term deadlock = never;
  Term timePasses = never;
  Term guardFails = never;
  /// Where an event without a table restarts a timer.
  std::map<SlotId, Term> restarts;

private:
  Term anyOf(llvm::ArrayRef<CommandId> commands, ExprId Command::*condition);
  void addCommand(CommandId id);
  bool addPlain(CommandId id, Term guard);
  void addTable(Table::Scope scope, CommandId command, Term guard, bool yields);
  void addTick(Term guard);
  void addFixed(Term guard, const Label &label, Node effect);
  uint32_t indexOf(const Label &label);

  Diagrams &diagrams;
  Forest &forest;
  Terms &terms;
  const Program &program;
  const Machine &machine;
  Stepper stepper;
  std::map<std::pair<llvm::SmallVector<CommandId, 2>, int64_t>, uint32_t> labelIndices;
};

/// Calls `visit(after, rest)` for each value that an effect gives the slot at `level`.
template <class Visit>
void forEachChange(const Forest &forest, Node effect, Level level, int32_t value, Visit visit) {
  if (effect == leaf || Level(forest.branch(effect, 0).value >> 3) != level) {
    visit(value, effect);
    return;
  }
  auto [announced, next] = forest.branch(effect, 0);
  auto change = Change(announced & 7);
  if (change == Change::Replace)
    next = forest.child(next, value);
  for (uint32_t i = 0; i < forest.size(next); ++i) {
    auto [number, rest] = forest.branch(next, i);
    int64_t after = value;
    if (change == Change::Shift)
      after += number;
    else if (change == Change::Advance)
      after += value < number;
    else if (change == Change::Marked && number != (value > 0))
      continue;
    else if (change != Change::Marked && number != unchanged)
      after = number;
    visit(after == int32_t(after) ? int32_t(after) : narrowed(after), rest);
  }
}

} // namespace reknit::symbolic
