// Solves `E[hold U[l, h] goal]` and `A[hold U[l, h] goal]`, and finds the run that shows it.
#pragma once

#include "Logic/Navigator.h"

namespace reknit {

struct UntilProblem {
  bool onAllRuns = false;
  StateSet hold;
  StateSet goal;
  Window window;
  /// Whether runs that go on for ever in a finite time are left out.
  bool ignoresZeroTimeCycles = false;
  /// Whether `timeFrom` is wanted even though the window has no end.
  bool needsTimes = false;
};

/// Both kinds are solved as a search for evidence: a run that makes E true, or A false.
class Until {
public:
  /// What the state at the end of the evidence still has to show.
  enum class Sequel : uint8_t { Nothing, GoalHolds, HoldFails };

  Until(Navigator &navigator, UntilProblem problem);

  const StateSet &evidence() const { return layer(problem.window.low); }
  /// The least (E) or greatest (A) time to the goal, or infinity.
  int64_t timeFrom(StateIndex state) const { return times[state]; }

  /// Extends a walk, which ends in a state of `evidence`, by that evidence.
  Sequel explain(Walk &walk) const;
  /// Extends it by a run that meets the goal after exactly `timeFrom`, which is finite.
  void explainTime(Walk &walk) const;

private:
  void findUnbounded();
  void findEarliestTimes();
  void findLatestTimes();
  void addLayers();
  StateSet nextLayer(const StateSet &fixedSeeds);
  const StateSet &layer(int64_t early) const;
  int64_t width() const {
    return problem.window.high == infinity ? infinity : problem.window.high - problem.window.low;
  }
  int64_t leftAfter(int64_t late) const { return width() == infinity ? infinity : width() - late; }
  bool shows(StateIndex state, int64_t left) const;
  bool waitShows(StateIndex state, EdgeIndex edge, int64_t early) const;
  bool endsEvidence(StateIndex state, int64_t early) const;
  Sequel finishAt(Walk &walk, int64_t early) const;
  Sequel explainMiss(Walk &walk, int64_t left) const;
  Sequel explainEndless(Walk &walk, const StateSet &within, bool withoutTime) const;

  Navigator &navigator;
  const StateGraph &graph;
  UntilProblem problem;
  std::vector<int64_t> times;
  /// Layer k holds the states with evidence when the window opens k units from now. From
  /// `periodStart` on, the layers repeat.
  std::vector<StateSet> layers;
  size_t periodStart = 0;
};

} // namespace reknit
