// Solves `E[hold U[l, h] goal]` and `A[hold U[l, h] goal]` on sets, and finds the run that shows
// it.
#pragma once

#include "Symbolic/Walk.h"

namespace reknit::symbolic {

struct UntilProblem {
  bool onAllRuns;
  Set hold;
  Set goal;
  Window window;
  /// Whether runs that go on for ever in a finite time are left out.
  bool ignoresZeroTimeCycles = false;
};

/// Both kinds are solved as a search for evidence: a run that makes E true, or A false.
class Until {
public:
  /// What the state at the end of the evidence still has to show.
  enum class Sequel : uint8_t { Nothing, GoalHolds, HoldFails };

  Until(Space &space, UntilProblem problem);

  Set evidence() { return beforeWindow(problem.window.low); }
  /// The least (E) or greatest (A) time to the goal, or infinity.
  int64_t timeFrom(const State &state);

  /// Extends a walk, which is in a state of `evidence`, by that evidence.
  Sequel explain(Walk &walk);
  /// Extends it by a run that meets the goal after exactly `timeFrom`, which is finite.
  void explainTime(Walk &walk);

private:
  /// The states with evidence when the window is open, and closes in `left` units.
  Set inWindow(int64_t left);
  Set withoutDeadline();
  /// The same when it opens in `early` units.
  Set beforeWindow(int64_t early);
  /// The states where evidence begins with a wait.
  Set waitingInWindow(int64_t left);
  Set waitingBeforeWindow(int64_t early);
  /// The states where evidence needs no further edge.
  Set endsInWindow();
  Set endsBeforeWindow();
  Set zeroTimeCycles(const Set &within);
  int64_t leftAfter(int64_t late) const;

  // UntilEvidence.cpp
  bool goWithoutTime(Walk &walk, const Set &targets, const Set &within);
  void circle(Walk &walk, const Set &within, bool withoutTime);
  Sequel finishAt(Walk &walk, int64_t early) const;
  Sequel explainMiss(Walk &walk, int64_t left);
  Sequel explainEndless(Walk &walk);

  Space &space;
  Diagrams &diagrams;
  UntilProblem problem;
  /// Where a run goes on without a decision.
  Set pending;
  std::vector<int64_t> waits;
  int64_t longestWait;
  std::optional<Set> endless;
  /// By `left`. From the last on, they are all the same once `sameLayers` exceeds the longest wait.
  std::vector<Set> open;
  int64_t sameLayers = 0;
  /// By `early`, less 1. From `periodStart` on, they repeat.
  std::vector<Set> closed;
  std::map<std::vector<Node>, size_t> histories;
  std::optional<size_t> periodStart;
};

} // namespace reknit::symbolic
