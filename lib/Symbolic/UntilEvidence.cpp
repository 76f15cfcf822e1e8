// Finds the run that shows an until's answer.

#include "Symbolic/Until.h"

namespace reknit::symbolic {

using Kind = Ending::Kind;

bool Until::goWithoutTime(Walk &walk, const Set &targets, const Set &within) {
  if (!walk.isIn(targets) && !walk.isIn(space.taking(0).reaching(targets, within)))
    return false;
  walk.goTo(targets, within, true);
  return true;
}

/// Every state `within` must have a successor there.
void Until::circle(Walk &walk, const Set &within, bool withoutTime) {
  walk.loop([&](const std::map<State, size_t> &visited) {
    auto stays = [&](const Move &move) {
      return (!withoutTime || move.delay == 0) && diagrams.contains(within, move.target);
    };
    auto closes = [&](const Move &move) { return stays(move) && visited.contains(move.target); };
    walk.find(closes) ? walk.take(closes) : walk.take(stays);
  });
}

Until::Sequel Until::finishAt(Walk &walk, int64_t early) const {
  if (!walk.isIn(problem.hold))
    return Sequel::HoldFails;
  walk.trace.ending = {.kind = Kind::Stuck, .wait = problem.onAllRuns ? 0 : early};
  return Sequel::Nothing;
}

Until::Sequel Until::explain(Walk &walk) {
  int64_t left = leftAfter(0);
  Set ends = problem.window.low > 0 ? endsBeforeWindow() : diagrams.set();
  for (int64_t early = problem.window.low; early > 0;) {
    if (walk.trace.steps.size() > longestWalk) {
      walk.trace.ending.kind = Kind::Cut;
      return Sequel::Nothing;
    }
    if (!goWithoutTime(walk, ends | waitingBeforeWindow(early), problem.hold)) {
      circle(walk, zeroTimeCycles(problem.hold), true);
      return Sequel::Nothing;
    }
    if (walk.isIn(ends))
      return finishAt(walk, early);
    bool isAtGoal = walk.isIn(problem.goal);
    auto shows = [&](const Move &move) {
      if (move.delay < early)
        return move.delay > 0 && diagrams.contains(beforeWindow(early - move.delay), move.target);
      return isAtGoal ? !problem.onAllRuns
                      : diagrams.contains(inWindow(leftAfter(move.delay - early)), move.target);
    };
    int64_t delay = *walk.find(shows);
    left = leftAfter(delay - early);
    if (delay >= early && (isAtGoal || left < 0)) {
      walk.trace.ending = problem.onAllRuns
                              ? Ending{.kind = Kind::Deadline, .wait = early + leftAfter(0) + 1}
                              : Ending{.wait = early};
      return Sequel::Nothing;
    }
    walk.take(shows);
    early -= delay;
  }
  if (problem.onAllRuns)
    return explainMiss(walk, left);
  left == infinity ? walk.goTo(problem.goal, problem.hold) : explainTime(walk);
  return Sequel::GoalHolds;
}

void Until::explainTime(Walk &walk) {
  // To take exactly this long is to be in time for it, or too late for one unit less.
  int64_t slack = problem.onAllRuns;
  for (int64_t time = timeFrom(walk.at); time > 0; time -= walk.trace.steps.back().label.delay) {
    walk.goTo(waitingInWindow(time - slack), pending, true);
    walk.take([&](const Move &move) {
      return move.delay > 0 && diagrams.contains(inWindow(time - slack - move.delay), move.target);
    });
  }
  walk.goTo(problem.goal, pending, true);
}

/// A run that does not meet the goal within `left` units, with the window open.
Until::Sequel Until::explainMiss(Walk &walk, int64_t left) {
  // A run that misses a deadline this far away says less than a loop that misses it for ever.
  constexpr int64_t longestWatch = 1000;
  Set ends = endsInWindow();
  while (walk.trace.steps.size() <= longestWalk) {
    if (left > longestWatch && walk.isIn(withoutDeadline()))
      return explainEndless(walk);
    if (!goWithoutTime(walk, ends | waitingInWindow(left), pending)) {
      circle(walk, zeroTimeCycles(pending), true);
      return Sequel::Nothing;
    }
    if (walk.isIn(ends))
      return finishAt(walk, 0);
    auto shows = [&](const Move &move) {
      return move.delay > 0 && diagrams.contains(inWindow(left - move.delay), move.target);
    };
    int64_t delay = *walk.find(shows);
    if (delay > left) {
      walk.trace.ending = {.kind = Kind::Deadline, .wait = left + 1};
      return Sequel::Nothing;
    }
    walk.take(shows);
    left -= delay;
  }
  walk.trace.ending.kind = Kind::Cut;
  return Sequel::Nothing;
}

/// A run that never meets the goal: it fails, ends or loops.
Until::Sequel Until::explainEndless(Walk &walk) {
  Set ends = endsInWindow();
  if (walk.isIn(space.edges.reaching(ends, pending))) {
    walk.goTo(ends, pending);
    return finishAt(walk, 0);
  }
  Set within = withoutDeadline();
  if (!problem.ignoresZeroTimeCycles) {
    circle(walk, within, false);
    return Sequel::Nothing;
  }
  Set waiting = waitingInWindow(infinity);
  walk.loop([&](const auto &) {
    walk.goTo(waiting, pending, true);
    walk.take(
        [&](const Move &move) { return move.delay > 0 && diagrams.contains(within, move.target); });
  });
  return Sequel::Nothing;
}

} // namespace reknit::symbolic
