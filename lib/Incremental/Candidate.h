// Checks a candidate for an unstable part against constraints, without the rest of the model.
#pragma once

#include "Explicit/Explore.h"
#include "Incremental/Opening.h"

namespace reknit::incremental {

class Candidate {
public:
  /// The arguments must outlive it.
  Candidate(const Fitting &fitting, const Interface &interface, const Budget &budget);

  /// A run that breaks the constraint, if there is one. The graph must be complete.
  std::optional<Trace> violationOf(const Constraint &constraint) const;

  std::unique_ptr<Exploration> graph;

private:
  Exchange exchangeOf(EdgeIndex edge) const;
  std::optional<Trace> findEndlessSilence() const;

  const Budget &budget;
  /// By label, and by state.
  std::vector<Exchange> exchanges;
  std::vector<Ports> conditions;
  StateSet canMove;
};

} // namespace reknit::incremental
