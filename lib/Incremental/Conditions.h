// Finds what is true of a model whatever fills its unstable parts, or else constraints on them
// that settle it.
#pragma once

#include "Incremental/OpenGraph.h"

namespace reknit::incremental {

class Conditions {
public:
  using Truth = OpenGraph::Truth;

  /// Only these formulas can be asked about. They are plain CTL.
  Conditions(const Opening &opening, std::vector<ExprId> formulas, const Budget &budget);

  /// For any filling at all.
  Truth truthOf(size_t formula) { return attempt({})[formula]; }
  /// For one that is settled, if one run shows why.
  std::optional<Trace> traceOf(size_t formula);
  /// Sets of constraints, each of which gives the formula this truth, and none of which has one to
  /// spare. It stops at the first unless it `wantsAll`.
  std::vector<Constraints> find(size_t formula, Truth truth, bool wantsAll);

  /// Why parts that may do anything could not be explored; empty if they were.
  std::string limit;
  /// Of the largest graph that was completed.
  size_t states = 0;
  size_t edges = 0;

private:
  const std::vector<Truth> &attempt(const Constraints &constraints);

  OpenMoves moves;
  std::vector<ExprId> formulas;
  /// Consistent sets, from which `find` drops what is not needed.
  std::vector<Constraints> profiles;
  size_t mostNodes;
  std::map<Constraints, std::vector<Truth>> attempts;
};

} // namespace reknit::incremental
