// Which states have evidence for an until.

#include "Symbolic/Until.h"

namespace reknit::symbolic {

Until::Until(Space &space, UntilProblem problem)
    : space(space), diagrams(space.diagrams), problem(std::move(problem)),
      pending(this->problem.onAllRuns ? this->problem.hold - this->problem.goal
                                      : this->problem.hold),
      waits(space.waits()), longestWait(waits.empty() ? 1 : waits.back()) {}

int64_t Until::leftAfter(int64_t late) const {
  auto [low, high] = problem.window;
  return high == infinity ? infinity : high - low - late;
}

Set Until::endsInWindow() {
  return problem.onAllRuns ? ((space.reachable - problem.hold) | space.stuck) - problem.goal
                           : problem.goal;
}

Set Until::endsBeforeWindow() {
  return problem.onAllRuns ? (space.reachable - problem.hold) | (space.stuck - problem.goal)
                           : problem.hold & space.stuck & problem.goal;
}

Set Until::zeroTimeCycles(const Set &within) {
  return problem.onAllRuns && !problem.ignoresZeroTimeCycles ? space.taking(0).staying(within)
                                                             : diagrams.set();
}

Set Until::withoutDeadline() {
  if (endless)
    return *endless;
  Set ending = space.edges.reaching(endsInWindow(), pending);
  if (!problem.onAllRuns)
    return *(endless = ending);
  Set rest = pending - ending;
  if (!problem.ignoresZeroTimeCycles)
    return *(endless = ending | space.edges.staying(rest));
  for (Set before = diagrams.set(); rest != before;) {
    before = std::exchange(rest, diagrams.set());
    for (int64_t wait : waits)
      rest |= space.taking(wait).predecessors(before, before);
    rest = space.edges.reaching(rest, before);
  }
  return *(endless = ending | rest);
}

Set Until::waitingInWindow(int64_t left) {
  Set states = diagrams.set();
  for (int64_t wait : waits)
    states |=
        space.taking(wait).predecessors(inWindow(left == infinity ? left : left - wait), pending);
  return states;
}

Set Until::inWindow(int64_t left) {
  if (left == infinity)
    return withoutDeadline();
  if (left < 0)
    return problem.onAllRuns ? space.reachable : diagrams.set();
  if (size_t(left) < open.size())
    return open[left];
  Set seeds = sameLayers > longestWait ? diagrams.set() : endsInWindow() | zeroTimeCycles(pending);
  while (open.size() <= size_t(left) && sameLayers <= longestWait) {
    diagrams.forest.spend(64);
    if (std::has_single_bit(open.size()))
      diagrams.forest.budget.claim(2 * open.size() * sizeof(Set));
    Set layer = space.taking(0).reaching(seeds | waitingInWindow(int64_t(open.size())), pending);
    sameLayers = !open.empty() && layer == open.back() ? sameLayers + 1 : 1;
    open.push_back(layer);
  }
  return open.back();
}

Set Until::waitingBeforeWindow(int64_t early) {
  Set states = diagrams.set();
  for (int64_t wait : waits) {
    Relation &edges = space.taking(wait);
    if (wait < early) {
      states |= edges.predecessors(beforeWindow(early - wait), problem.hold);
      continue;
    }
    // The window opens while the run waits in copies of its state.
    states |= edges.predecessors(inWindow(leftAfter(wait - early)), problem.hold - problem.goal);
    if (!problem.onAllRuns)
      states |= edges.predecessors(space.reachable, problem.hold & problem.goal);
  }
  return states;
}

/// Once no edge can reach into the window, each layer follows from the last few in the same way.
Set Until::beforeWindow(int64_t early) {
  if (early == 0)
    return inWindow(leftAfter(0));
  if (size_t(early) > closed.size() && !periodStart) {
    Set seeds = endsBeforeWindow() | zeroTimeCycles(problem.hold);
    while (closed.size() < size_t(early) && !periodStart) {
      diagrams.forest.spend(64 + longestWait);
      if (closed.size() % 1024 == 0)
        diagrams.forest.budget.claim(1024 *
                                     (256 + 4 * std::min<size_t>(longestWait, closed.size())));
      Set layer = space.taking(0).reaching(seeds | waitingBeforeWindow(int64_t(closed.size()) + 1),
                                           problem.hold);
      closed.push_back(layer);
      if (closed.size() < size_t(longestWait))
        continue;
      std::vector<Node> history;
      for (const Set &one : llvm::ArrayRef<Set>(closed).take_back(longestWait))
        history.push_back(one.node());
      if (auto [earlier, isNew] = histories.emplace(history, closed.size()); !isNew)
        periodStart = earlier->second;
    }
  }
  size_t index = early - 1;
  return closed[index < closed.size()
                    ? index
                    : *periodStart + (index - *periodStart) % (closed.size() - *periodStart)];
}

int64_t Until::timeFrom(const State &state) {
  auto isInTime = [&](int64_t left) {
    return diagrams.contains(inWindow(left), state) != problem.onAllRuns;
  };
  if (!isInTime(infinity))
    return infinity;
  int64_t time = 0;
  while (!isInTime(time))
    ++time;
  return time;
}

} // namespace reknit::symbolic
