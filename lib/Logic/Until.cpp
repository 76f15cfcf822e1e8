// Which states have evidence for an until.

#include "Logic/Until.h"

#include "Support/Components.h"

namespace reknit {

Until::Until(Navigator &navigator, UntilProblem problem)
    : navigator(navigator), graph(navigator.graph), problem(std::move(problem)) {
  const UntilProblem &own = this->problem;
  if (own.window.high == infinity && !own.needsTimes &&
      !(own.onAllRuns && own.ignoresZeroTimeCycles)) {
    findUnbounded();
  } else {
    navigator.budget.claim(graph.size() * size_t(24));
    times.assign(graph.size(), infinity);
    own.onAllRuns ? findLatestTimes() : findEarliestTimes();
    StateSet &now = layers.emplace_back(graph.size());
    for (StateIndex state = 0; state < graph.size(); ++state)
      now[state] = shows(state, width());
  }
  addLayers();
}

void Until::findUnbounded() {
  StateSet &reached = layers.emplace_back(problem.goal);
  if (!problem.onAllRuns) {
    navigator.closeBackwards(reached, problem.hold);
    return;
  }
  // A state is sure of the goal once all its successors are. Where a run may end, it never is.
  navigator.budget.claim(graph.size() * size_t(8));
  std::vector<uint32_t> unsure(graph.size());
  std::vector<StateIndex> open;
  bool anyWaits = false;
  for (StateIndex state = 0; state < graph.size(); ++state) {
    auto [first, end] = graph.edgeRange(state);
    if (reached[state])
      open.push_back(state);
    else if (problem.hold[state] && !graph.mayEnd(state))
      unsure[state] = end - first;
    anyWaits |= unsure[state] != 0;
  }
  Pacer pacer(navigator.budget);
  for (size_t next = 0; anyWaits && next < open.size(); ++next, pacer.step())
    navigator.forEachPredecessor(open[next], [&](StateIndex source, int64_t) {
      if (unsure[source] == 0)
        return;
      --unsure[source];
      if (unsure[source] == 0)
        reached.set(open.emplace_back(source));
    });
  reached.flip();
}

/// Dijkstra's algorithm, backwards, with one bucket for each time.
void Until::findEarliestTimes() {
  std::map<int64_t, std::vector<StateIndex>> buckets;
  for (StateIndex state : problem.goal.set_bits())
    times[buckets[0].emplace_back(state)] = 0;
  Pacer pacer(navigator.budget);
  for (; !buckets.empty(); buckets.erase(buckets.begin())) {
    int64_t time = buckets.begin()->first;
    for (std::vector<StateIndex> &open = buckets.begin()->second; !open.empty(); pacer.step()) {
      StateIndex state = open.back();
      open.pop_back();
      if (times[state] != time)
        continue;
      navigator.forEachPredecessor(state, [&](StateIndex source, int64_t delay) {
        if (problem.hold[source] && time + delay < times[source]) {
          times[source] = time + delay;
          (delay == 0 ? open : buckets[time + delay]).push_back(source);
        }
      });
    }
  }
}

/// Longest paths, one component at a time. A cycle makes the time infinite.
void Until::findLatestTimes() {
  constexpr int64_t inProgress = -1;
  for (StateIndex state : problem.goal.set_bits())
    times[state] = 0;
  Pacer pacer(navigator.budget);
  forEachComponent(
      graph.size(),
      [&](StateIndex state) {
        return problem.hold[state] && !problem.goal[state] && !graph.mayEnd(state);
      },
      [&](StateIndex state) { return pacer.step(), graph.edgeRange(state); },
      [&](EdgeIndex edge) { return graph.target(edge); },
      [&](llvm::ArrayRef<StateIndex> members) {
        for (StateIndex member : members)
          times[member] = inProgress;
        int64_t latest = 0;
        for (StateIndex member : members)
          for (EdgeIndex edge : graph.edges(member)) {
            int64_t rest = times[graph.target(edge)];
            if (rest == inProgress && graph.delay(edge) == 0 && problem.ignoresZeroTimeCycles)
              continue;
            latest = rest == inProgress || rest == infinity
                         ? infinity
                         : std::max(latest, rest + graph.delay(edge));
          }
        for (StateIndex member : members)
          times[member] = latest;
      });
}

/// Whether there is evidence from `state` when the window is open and closes in `left` units.
bool Until::shows(StateIndex state, int64_t left) const {
  if (times.empty())
    return layers[0][state];
  bool inTime = times[state] != infinity && times[state] <= left;
  return inTime != problem.onAllRuns;
}

/// Whether an edge that takes time begins evidence, when the window opens in `early` units.
bool Until::waitShows(StateIndex state, EdgeIndex edge, int64_t early) const {
  int64_t delay = graph.delay(edge);
  if (delay == 0)
    return false;
  if (delay < early)
    return layer(early - delay)[graph.target(edge)];
  // The window opens while the run waits in copies of `state`.
  return problem.goal[state] ? !problem.onAllRuns
                             : shows(graph.target(edge), leftAfter(delay - early));
}

/// Whether the evidence needs no further edge from `state`, with the window still to open.
bool Until::endsEvidence(StateIndex state, int64_t early) const {
  if (!problem.hold[state] && !(early == 0 && problem.goal[state]))
    return problem.onAllRuns;
  return graph.mayEnd(state) && problem.goal[state] != problem.onAllRuns;
}

const StateSet &Until::layer(int64_t early) const {
  if (size_t(early) < layers.size())
    return layers[early];
  return layers[periodStart + (early - periodStart) % (layers.size() - periodStart)];
}

StateSet Until::nextLayer(const StateSet &fixedSeeds) {
  auto early = int64_t(layers.size());
  StateSet seeds = fixedSeeds;
  for (StateIndex state : problem.hold.set_bits())
    for (EdgeIndex edge : graph.edges(state))
      if (waitShows(state, edge, early)) {
        seeds.set(state);
        break;
      }
  navigator.closeBackwards(seeds, problem.hold, true);
  return seeds;
}

/// Once no edge can reach into the window, each layer follows from the last few in the same way.
/// Brent's algorithm then finds the period, so that a late window costs no more than an early one.
void Until::addLayers() {
  if (problem.window.low == 0)
    return;
  StateSet fixedSeeds(graph.size());
  for (StateIndex state = 0; state < graph.size(); ++state)
    fixedSeeds[state] = endsEvidence(state, 1);
  if (problem.onAllRuns && !problem.ignoresZeroTimeCycles)
    fixedSeeds |= navigator.onZeroTimeCycle();
  size_t memory = 1;
  for (const Label &label : graph.labels())
    memory = std::max<size_t>(memory, label.delay);

  for (size_t checkpoint = memory; layers.size() <= size_t(problem.window.low);) {
    if (layers.size() % 256 == 0 || graph.size() > 4096) {
      navigator.budget.poll();
      navigator.budget.claim((graph.size() + size_t(8192)) * 32);
    }
    layers.push_back(nextLayer(fixedSeeds));
    size_t last = layers.size() - 1;
    size_t same = 0;
    while (last > checkpoint && same < memory && layers[last - same] == layers[checkpoint - same])
      ++same;
    if (same == memory) {
      periodStart = checkpoint + 1;
      return;
    }
    if (last == 2 * checkpoint)
      checkpoint = last;
  }
}

} // namespace reknit
