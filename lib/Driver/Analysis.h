// What `reknit analyze` finds out. Wherever a fact is missing, it is unknown.
#pragma once

#include "Driver/Value.h"
#include "Structure/Invariants.h"

namespace reknit {

/// What follows from the arcs of one structure, whatever the marking.
struct NetFacts {
  structure::Incidence incidence;
  structure::Semiflows placeInvariants;
  structure::Semiflows transitionInvariants;
  /// For each of the former: its value at the start, and whether every reachable state has that.
  std::vector<mpz_class> totals;
  std::vector<std::optional<bool>> survives;
  std::optional<bool> isConservative;
  std::optional<bool> isStructurallyBounded;
};

/// About all reachable states, or those in one configuration.
struct Portrait {
  struct Place {
    SlotId slot;
    std::optional<Value> bound;
    /// From the capacity and the invariants.
    std::optional<mpz_class> structuralBound;
  };

  struct Action {
    CommandId command;
    std::optional<bool> fires;
    std::optional<bool> isLive;
  };

  std::optional<bool> isBounded() const;
  std::optional<bool> isSafe() const;
  /// These two are about the transitions, and not the rules.
  std::optional<bool> isLive() const;
  std::optional<bool> isQuasiLive() const;

  /// Empty for the whole system.
  std::string configuration;
  std::optional<bool> isReached;
  /// None for a whole system that has configurations.
  std::optional<NetFacts> net;
  std::vector<Place> places;
  std::vector<Action> transitions;
  std::vector<Action> rules;
  std::optional<bool> isReversible;
  std::optional<bool> hasDeadlock;
  std::optional<Trace> deadlock;
};

} // namespace reknit
