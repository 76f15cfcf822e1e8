// The passing of time within one discrete state, forwards and backwards.
#pragma once

#include "Zones/Federation.h"
#include "Zones/Skeleton.h"

namespace reknit::zones {

/// A transition stops time at a point that a token may already have passed, so what holds a wait
/// back differs within a zone. A lane is a part of the zone in which it does not.
struct Lane {
  const Dbm &zone;
  /// A wait must keep these.
  const Conjunction &limits;
  bool isFrozen;
};

class Waiting {
public:
  /// It expands the state.
  Waiting(Skeleton &skeleton, State state);

  /// The lanes may overlap.
  void forEachLane(const Dbm &zone, llvm::function_ref<void(const Lane &)> visit) const;
  /// Holds `zone` and all that follows from it by waiting. A `domain` below must be such a zone.
  Dbm future(Dbm zone) const;
  bool isLimited() const { return isUrgent || !stops.empty() || !invariant.empty(); }

  /// The points from which a wait leads into `goal` without touching `bad`.
  Federation before(const Dbm &domain, const Federation &goal, const Federation &bad = {}) const;
  /// The points from which time can pass for ever.
  Federation endless(const Dbm &domain) const;
  /// The points at which nothing, or nothing but optional rules, can happen now or after a wait.
  Federation stuck(const Dbm &domain, bool isDeadlock) const;
  /// A transition whose window has closed somewhere in `zone`, though all else enables it.
  CommandId missedIn(const Dbm &zone) const;

private:
  void split(const Dbm &zone, size_t stop, size_t part, Conjunction &limits,
             llvm::function_ref<void(const Lane &)> visit) const;

  Skeleton &skeleton;
  State state;
  const Conjunction &invariant;
  bool isUrgent;
  llvm::ArrayRef<Pace::Stop> stops;
};

/// The points of `domain` from which an edge leads into `target`.
Dbm beforeEdge(const Dbm &domain, const Effect &effect, Dbm target);

} // namespace reknit::zones
