// The best chance or expectation in each state of an Mdp, one component at a time.
#pragma once

#include "Markov/Component.h"

namespace reknit::markov {

struct Problem : Objective {
  /// The states whose value is given: the top in `winning`, and 0 in the others.
  StateSet decided;
  StateSet winning;
  /// Null for a chance.
  const Earnings *earnings = nullptr;
  /// The cost that a run may use up. One that would go past it counts as `forever`.
  int64_t bound = infinity;
  /// The states whose values are wanted.
  StateSet wanted;
  bool keepsChoices = false;
};

template <class Number> struct Solution {
  std::vector<Number> values;
  /// The best option by state: one list, or one for each amount of the bound that is left.
  std::vector<std::vector<uint32_t>> choices;
  bool metZeroTimeCycle = false;
};

/// `slack` is the relative width that one component may add to an interval.
template <class Number>
Solution<Number> solve(const Mdp &mdp, const Problem &problem, double slack, Effort &effort);

/// The chance that the next state is `winning`. A run that ends in a state of `mayEnd` has none.
template <class Number>
Solution<Number> solveNext(const Mdp &mdp, const Problem &problem, const StateSet &mayEnd);

} // namespace reknit::markov
