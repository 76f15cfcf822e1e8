// The incidence matrix of a net, and the invariants that follow from it alone.
#pragma once

#include "Machine/Machine.h"
#include "Support/Budget.h"

namespace reknit::structure {

/// The entries that are not 0, by rising position.
using Vector = std::vector<std::pair<uint32_t, mpz_class>>;

struct Incidence {
  /// The structure in which the machine starts.
  static Incidence ofStart(const Machine &machine);
  /// All places and transitions. A weight that rules can change counts as varying.
  static Incidence ofAll(const Machine &machine);

  std::vector<SlotId> places;
  std::vector<CommandId> transitions;
  /// For each transition, what it adds to each place.
  std::vector<Vector> columns;
  /// The pairs of a place and a transition whose entry depends on the state.
  std::set<std::pair<uint32_t, uint32_t>> varying;
};

struct Semiflows {
  /// Each has a minimal support and no common divisor.
  std::vector<Vector> minimal;
  /// Otherwise the effort ran out, and there may be more.
  bool isComplete = true;

  /// Whether each of `count` positions is in one of them, if that is known.
  std::optional<bool> cover(size_t count) const;
};

/// `effort` bounds the work; 10^8 is about a second. What has a varying entry is in no result.
Semiflows placeInvariants(const Incidence &net, uint64_t effort, const Budget &budget);
Semiflows transitionInvariants(const Incidence &net, uint64_t effort, const Budget &budget);
/// Weighted sums of places that no transition raises.
Semiflows fallingSums(const Incidence &net, uint64_t effort, const Budget &budget);

} // namespace reknit::structure
