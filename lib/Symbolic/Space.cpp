#include "Symbolic/Space.h"

#include "Machine/StateGraph.h"

#include <random>

namespace reknit::symbolic {

Space::Space(const Program &program, Order order, const Budget &budget)
    : program(program), machine(program.machine), diagrams(machine, std::move(order), budget),
      events(diagrams, program), edges(diagrams, events),
      initial(diagrams.only(machine.initialState())), reachable(initial), stuck(diagrams.set()),
      deadlocks(diagrams.set()), samples(initial) {}

void Space::explore() {
  reachable = edges.reachableFrom(initial);
  stuck = diagrams.where(reachable, events.stuck);
  deadlocks = diagrams.where(stuck, events.deadlock);
  for (const Event &event : events.all)
    if (event.table) {
      stuck |= event.table->stuck;
      deadlocks |= event.table->deadlocked;
    }
  Forest &forest = diagrams.forest;
  std::minstd_rand random;
  for (size_t i = 0; i < (1 << 14) / (diagrams.order.top() + 16); ++i) {
    std::vector<int32_t> values;
    for (Node node = reachable.node(); node != leaf;) {
      Branch branch = forest.branch(node, random() % forest.size(node));
      values.push_back(branch.value);
      node = branch.child;
    }
    samples |= diagrams.set(forest.tuple(values));
  }
}

Set Space::sourcesOf(const Event &event, const Set &tuples) {
  Set reading = diagrams.set(diagrams.select(diagrams.order.top(), reachable.node(),
                                             event.table->shape.node(), tuples.node()));
  return diagrams.where(diagrams.where(reading, event.guard), event.yields ? events.gate : always);
}

/// Each event is counted at its top, so that none costs a pass over the levels above it.
mpz_class Space::countEdges() {
  Forest &forest = diagrams.forest;
  Terms &terms = diagrams.terms;
  std::vector<std::vector<const Event *>> byTop(diagrams.order.top() + 1);
  for (const Event &event : events.all)
    byTop[event.top].push_back(&event);
  Counter count(forest);
  // By node and gate, the number of paths from the root.
  using Paths = llvm::DenseMap<std::pair<Node, Term>, mpz_class>;
  Paths above;
  above[{reachable.node(), events.gate}] = 1;
  mpz_class total;
  for (Level level = diagrams.order.top(); !above.empty(); --level)
    for (const auto &[place, paths] : std::exchange(above, Paths())) {
      auto [node, gate] = place;
      for (const Event *event : byTop[level]) {
        Node sources =
            diagrams.filter(level, node, terms.both(event->guard, event->yields ? gate : always));
        if (!event->table) {
          total += paths * count(sources);
          continue;
        }
        for (const auto &[moves, tuples] : event->table->byMoveCount)
          total += paths * moves *
                   count(tuples == event->table->seen
                             ? sources
                             : diagrams.select(level, sources, event->table->shape.node(),
                                               tuples.node()));
      }
      forest.spend(4 * forest.size(node));
      for (auto [value, child] : forest.branches(node))
        above[{child, terms.given(gate, level, value)}] += paths;
    }
  return total;
}

Set Space::faulty() {
  Set states = diagrams.where(reachable, events.guardFails);
  for (const Event &event : events.all)
    if (event.table)
      states |= sourcesOf(event, event.table->faulty);
  return states;
}

std::map<SlotId, Set> Space::restartingTimers() {
  std::map<SlotId, Set> all;
  for (auto [timer, condition] : events.restarts)
    all.emplace(timer, diagrams.where(reachable, condition));
  for (const Event &event : events.all)
    if (event.table)
      for (const auto &[timer, tuples] : event.table->byRestartedTimer)
        all.try_emplace(timer, diagrams.forest).first->second |= sourcesOf(event, tuples);
  return all;
}

Set Space::lettingTimePass() {
  return machine.hasAutomata() ? events.all[0].table->timePasses
                               : diagrams.where(reachable, events.timePasses);
}

Standstill Space::standstillOf(const State &state) {
  return diagrams.contains(deadlocks, state) ? Standstill::Deadlock
         : diagrams.contains(stuck, state)   ? Standstill::Stuck
                                             : Standstill::None;
}

Relation &Space::taking(int64_t delay) {
  if (!machine.isTimed)
    return edges;
  if (auto known = byDelay.find(delay); known != byDelay.end())
    return known->second;
  auto hasDelay = [&](size_t label) { return events.labels[label].delay == delay; };
  return byDelay.try_emplace(delay, diagrams, events, hasDelay).first->second;
}

Relation &Space::matching(ExprId step) {
  if (machine.ir.is(step, 1))
    return edges;
  if (auto known = byStep.find(step); known != byStep.end())
    return known->second;
  llvm::BitVector labels = labelsWhere(machine, step, events.labels);
  auto matches = [&](size_t label) { return labels.test(label); };
  return byStep.try_emplace(step, diagrams, events, matches).first->second;
}

std::vector<int64_t> Space::waits() const {
  std::set<int64_t> delays;
  for (const Label &label : events.labels)
    delays.insert(label.delay);
  return {delays.upper_bound(0), delays.end()};
}

bool Space::isReversible() {
  if (!returns)
    returns = (deadlocks - initial).empty() && edges.reaching(initial, reachable) == reachable;
  return *returns;
}

bool Space::hasZeroTimeCycle() {
  if (!cyclesWithoutTime)
    cyclesWithoutTime = !taking(0).staying(reachable).empty();
  return *cyclesWithoutTime;
}

} // namespace reknit::symbolic
