// Finds the run that shows an until's answer.

#include "Logic/Until.h"

#include "Support/Components.h"

namespace reknit {
namespace {

using Kind = Ending::Kind;

constexpr size_t longestPath = 100'000;
/// A run that misses a deadline this far away says less than a loop that misses it for ever.
constexpr int64_t longestWatch = 1000;

void expect(bool wasFound) {
  if (!wasFound)
    throw std::logic_error("a verdict has no run to show it");
}

} // namespace

Until::Sequel Until::finishAt(Walk &walk, int64_t early) const {
  if (!problem.hold[walk.at])
    return Sequel::HoldFails;
  walk.path.ending = {.kind = Kind::Stuck, .wait = problem.onAllRuns ? 0 : early};
  return Sequel::Nothing;
}

Until::Sequel Until::explain(Walk &walk) const {
  int64_t left = width();
  for (int64_t early = problem.window.low; early > 0;) {
    if (walk.path.edges.size() > longestPath) {
      walk.path.ending.kind = Kind::Cut;
      return Sequel::Nothing;
    }
    const StateSet &within = layer(early);
    auto isInstant = [&](StateIndex, EdgeIndex edge) {
      return graph.delay(edge) == 0 && within[graph.target(edge)];
    };
    EdgeIndex wait = 0;
    if (!navigator.goTo(walk, isInstant, [&](StateIndex state) {
          for (EdgeIndex edge : graph.edges(state)) {
            wait = edge;
            if (waitShows(state, edge, early))
              return true;
          }
          return endsEvidence(state, early);
        }))
      return explainEndless(walk, within, true);
    if (endsEvidence(walk.at, early))
      return finishAt(walk, early);

    int64_t delay = graph.delay(wait);
    left = leftAfter(delay - early);
    if (delay >= early && (problem.goal[walk.at] || left < 0)) {
      walk.path.ending = problem.onAllRuns
                             ? Ending{.kind = Kind::Deadline, .wait = early + width() + 1}
                             : Ending{.wait = early};
      return Sequel::Nothing;
    }
    navigator.take(walk, wait);
    early -= delay;
  }

  if (problem.onAllRuns)
    return explainMiss(walk, left);
  if (left != infinity)
    explainTime(walk);
  else
    expect(navigator.goTo(
        walk, [&](StateIndex source, EdgeIndex) { return problem.hold[source]; },
        [&](StateIndex state) { return problem.goal[state]; }));
  return Sequel::GoalHolds;
}

void Until::explainTime(Walk &walk) const {
  auto isTight = [&](StateIndex source, EdgeIndex edge) {
    return problem.hold[source] && times[graph.target(edge)] == times[source] - graph.delay(edge);
  };
  expect(navigator.goTo(walk, isTight, [&](StateIndex state) { return problem.goal[state]; }));
}

/// A run that does not meet the goal within `left` units, with the window open.
Until::Sequel Until::explainMiss(Walk &walk, int64_t left) const {
  auto missing = [&] {
    StateSet states(graph.size());
    for (StateIndex state = 0; state < graph.size(); ++state)
      states[state] = shows(state, left);
    return states;
  };
  while (walk.path.edges.size() <= longestPath) {
    if (left > longestWatch && shows(walk.at, infinity)) {
      left = infinity;
      return explainEndless(walk, missing(), false);
    }
    auto isInstant = [&](StateIndex, EdgeIndex edge) {
      return graph.delay(edge) == 0 && shows(graph.target(edge), left);
    };
    EdgeIndex wait = 0;
    if (!navigator.goTo(walk, isInstant, [&](StateIndex state) {
          for (EdgeIndex edge : graph.edges(state)) {
            wait = edge;
            if (graph.delay(edge) > 0 && shows(graph.target(edge), left - graph.delay(edge)))
              return true;
          }
          return endsEvidence(state, 0);
        }))
      return explainEndless(walk, missing(), true);
    if (endsEvidence(walk.at, 0))
      return finishAt(walk, 0);
    if (graph.delay(wait) > left) {
      walk.path.ending = {.kind = Kind::Deadline, .wait = left + 1};
      return Sequel::Nothing;
    }
    left -= graph.delay(wait);
    navigator.take(walk, wait);
  }
  walk.path.ending.kind = Kind::Cut;
  return Sequel::Nothing;
}

/// A run that stays `within` until it fails, ends or loops.
Until::Sequel Until::explainEndless(Walk &walk, const StateSet &within, bool withoutTime) const {
  auto usable = [&](EdgeIndex edge) { return !withoutTime || graph.delay(edge) == 0; };
  auto ends = [&](StateIndex state) { return !withoutTime && endsEvidence(state, 0); };
  if (ends(walk.at))
    return finishAt(walk, 0);
  std::vector<uint32_t> cycles =
      navigator.findCycles(within, usable, problem.ignoresZeroTimeCycles);
  expect(navigator.goTo(
      walk, [&](StateIndex, EdgeIndex edge) { return usable(edge) && within[graph.target(edge)]; },
      [&](StateIndex state) { return ends(state) || cycles[state] != noNode; }));
  if (ends(walk.at))
    return finishAt(walk, 0);

  StateIndex home = walk.at;
  walk.path.ending = {.kind = Kind::Loop, .loopStart = walk.path.edges.size()};
  auto circles = [&](StateIndex, EdgeIndex edge) {
    return usable(edge) && cycles[graph.target(edge)] == cycles[home];
  };
  expect(navigator.goThrough(walk, circles, [&](StateIndex, EdgeIndex edge) {
    return problem.ignoresZeroTimeCycles ? graph.delay(edge) > 0 : graph.target(edge) == home;
  }));
  expect(navigator.goTo(walk, circles, [&](StateIndex state) { return state == home; }));
  return Sequel::Nothing;
}

} // namespace reknit
