// Fills an event's table from the Stepper, as the search finds new values.

#include "Symbolic/Events.h"

namespace reknit::symbolic {
namespace {

using Scope = Table::Scope;

/// Tuples of one length, gathered so that they become a diagram all at once.
struct Rows {
  void addTo(Set &set, Forest &forest) const {
    if (count > 0)
      set |= Set(forest, values.empty() ? leaf : forest.tuples(values, values.size() / count));
  }
  void add(llvm::ArrayRef<int32_t> row) {
    values.insert(values.end(), row.begin(), row.end());
    ++count;
  }

  std::vector<int32_t> values;
  size_t count = 0;
};

template <class Key> Set &entryOf(std::map<Key, Set> &sets, Key key, Forest &forest) {
  return sets.try_emplace(key, forest).first->second;
}

} // namespace

void Events::learn(Event &event, int32_t value, Node node) {
  Table &table = *event.table;
  Node sources = diagrams.project(event.top, event.top == 0 ? node : forest.prefixed(value, node),
                                  table.shape.node());
  Node fresh = forest.subtract(sources, table.seen.node());
  if (fresh == nothing)
    return;

  std::map<Set *, Rows> gathered;
  size_t waiting = 0;
  auto flush = [&] {
    for (const auto &[set, rows] : std::exchange(gathered, {}))
      rows.addTo(*set, forest);
    waiting = 0;
  };
  std::vector<int32_t> row;
  forest.forEachTuple(fresh, [&](llvm::ArrayRef<int32_t> source) {
    llvm::MutableArrayRef<int64_t> state = stepper.state();
    for (auto [slot, content] : llvm::zip(table.reads, source))
      state[slot.index] = content;
    uint64_t moves = 0;
    auto note = [&](const Move &move) {
      if ((table.scope == Scope::Waits && move.delay == 0) ||
          (table.scope == Scope::Rules &&
           (move.delay > 0 || machine.commands[move.commands[0]].role != Role::Preempting)) ||
          (table.scope == Scope::Steps &&
           (move.delay > 0 || isRule(machine.commands[move.commands[0]].role))))
        return;
      ++moves;
      row.clear();
      const int32_t *before = source.data();
      for (auto [slot, change] : table.touches) {
        row.push_back(header(diagrams.order.levels[slot], change));
        if (change == Change::Replace)
          row.push_back(*before++);
        bool changes = change == Change::Replace ? move.target[slot.index] != row.back()
                                                 : llvm::is_contained(move.written, slot.index);
        row.push_back(changes ? narrowed(move.target[slot.index]) : unchanged);
      }
      uint32_t label = indexOf({{move.commands.begin(), move.commands.end()}, move.delay});
      gathered[&event.effect].add(row);
      gathered[&entryOf(event.effectByLabel, label, forest)].add(row);
      for (SlotId timer : move.restarted)
        gathered[&entryOf(table.byRestartedTimer, timer, forest)].add(source);
      forest.spend(4 * row.size() + 16);
      waiting += row.size();
      if (waiting > 1 << 18)
        flush();
    };
    try {
      Outlook outlook;
      if (table.scope == Scope::Command)
        stepper.forEachMoveOf(table.command, note);
      else
        outlook = stepper.forEachMove(note);
      gathered[&entryOf(table.byMoveCount, moves, forest)].add(source);
      for (auto [holds, set] : {std::pair(bool(outlook.isStuck), &table.stuck),
                                {bool(outlook.isDeadlock), &table.deadlocked},
                                {bool(outlook.letsTimePass), &table.timePasses}})
        if (holds && table.scope == Scope::Everything)
          gathered[set].add(source);
    } catch (const Fault &) {
      gathered[&table.faulty].add(source);
    }
    forest.spend(source.size() + 16);
  });
  flush();
  table.seen |= diagrams.set(fresh);
}

} // namespace reknit::symbolic
