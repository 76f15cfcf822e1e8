#include "Zones/Waiting.h"

namespace reknit::zones {
namespace {

/// What holds exactly where a wait can lead into `where`.
Conjunction approachOf(const Conjunction &where) {
  Conjunction approach;
  for (Constraint own : where) {
    if (own.isLower())
      continue;
    approach.push_back(own);
    for (Constraint other : where)
      if (own.isUpper() && other.isLower() && other.right != own.left)
        approach.push_back({own.left, other.right, sumOf(own.bound, other.bound)});
  }
  return approach;
}

/// `goal` is convex and apart from `bad`, so whatever of `bad` lies in its past lies before it.
Federation beforeAvoiding(Dbm goal, const Federation &bad) {
  goal.down();
  Federation shadows;
  for (Dbm obstacle : bad.within(goal)) {
    obstacle.down();
    shadows.add(std::move(obstacle));
  }
  return Federation(goal).without(shadows);
}

} // namespace

Waiting::Waiting(Skeleton &skeleton, State state)
    : skeleton(skeleton), state(state), invariant(skeleton.paceOf(state).invariant) {
  skeleton.expand(state);
  isUrgent = skeleton.isUrgent(state);
  stops = skeleton.stopsOf(state);
}

void Waiting::split(const Dbm &zone, size_t stop, size_t part, Conjunction &limits,
                    llvm::function_ref<void(const Lane &)> visit) const {
  if (stop == stops.size()) {
    visit({zone, limits, false});
    return;
  }
  const Conjunction &where = stops[stop].where[part];
  auto goOn = [&](const Conjunction &constraints, std::optional<Constraint> limit) {
    Dbm piece = zone;
    if (!piece.constrain(constraints))
      return;
    if (limit)
      limits.push_back(*limit);
    bool isLast = part + 1 == stops[stop].where.size();
    split(piece, stop + isLast, isLast ? 0 : part + 1, limits, visit);
    if (limit)
      limits.pop_back();
  };
  Conjunction approach = approachOf(where);
  if (llvm::any_of(approach, [&](Constraint constraint) { return !zone.admits(constraint); })) {
    goOn({}, std::nullopt);
    return;
  }
  // A wait must not lead out of its lane, so only differences of clocks may keep these apart.
  Conjunction passed;
  for (Constraint constraint : approach) {
    passed.push_back(constraint.negated());
    if (zone.admits(passed.back()))
      goOn(passed, std::nullopt);
    passed.pop_back();
    if (!constraint.isUpper())
      passed.push_back(constraint);
  }

  // The wait ends as the last of the lower bounds is reached. One that is an upper bound too is
  // that.
  auto limitOf = [](Constraint lower) {
    return Constraint{lower.right, 0, atMost(-constantOf(lower.bound))};
  };
  for (Constraint lower : where)
    if (lower.isLower() && llvm::is_contained(where, limitOf(lower))) {
      goOn(approach, limitOf(lower));
      return;
    }
  for (Constraint last : where) {
    if (!last.isLower())
      continue;
    Conjunction constraints = approach;
    constraints.push_back(limitOf(last));
    for (Constraint other : where)
      if (other.isLower() && other.right != last.right)
        constraints.push_back({last.right, other.right, sumOf(limitOf(last).bound, other.bound)});
    goOn(constraints, limitOf(last));
  }
  if (Dbm inside = zone; inside.constrain(where))
    visit({inside, limits, true});
}

void Waiting::forEachLane(const Dbm &zone, llvm::function_ref<void(const Lane &)> visit) const {
  if (stops.empty()) {
    visit({zone, invariant, isUrgent});
    return;
  }
  Conjunction limits = invariant;
  split(zone, 0, 0, limits, visit);
}

Dbm Waiting::future(Dbm zone) const {
  if (!isUrgent)
    zone.up();
  zone.constrain(invariant);
  return zone;
}

Federation Waiting::before(const Dbm &domain, const Federation &goal, const Federation &bad) const {
  Federation clear = goal.without(bad);
  if (clear.isEmpty())
    return clear;
  clear.merge();
  Federation result = clear;
  forEachLane(domain, [&](const Lane &lane) {
    if (!lane.isFrozen)
      for (const Dbm &zone : clear.within(lane.zone))
        result.add(beforeAvoiding(zone, bad).within(lane.zone));
  });
  result.merge();
  return result;
}

Federation Waiting::endless(const Dbm &domain) const {
  Federation result;
  forEachLane(domain, [&](const Lane &lane) {
    if (!lane.isFrozen &&
        llvm::none_of(lane.limits, [](Constraint limit) { return limit.isUpper(); }))
      result.add(lane.zone);
  });
  return result;
}

Federation Waiting::stuck(const Dbm &domain, bool isDeadlock) const {
  auto counts = [&](Arrow arrow) { return isDeadlock || !skeleton.effectOf(arrow).isOptional; };
  for (Arrow arrow : skeleton.arrowsOf(state))
    if (counts(arrow) && llvm::all_of(skeleton.effectOf(arrow).guard, [&](Constraint constraint) {
          return domain.satisfies(constraint);
        }))
      return {};
  Federation rest(domain);
  for (Arrow arrow : skeleton.arrowsOf(state)) {
    if (!counts(arrow) || rest.isEmpty())
      continue;
    Dbm enabled = domain;
    if (!enabled.constrain(skeleton.effectOf(arrow).guard))
      continue;
    if (stops.empty() && !isUrgent)
      enabled.down();
    rest =
        stops.empty() ? rest.without(enabled) : rest.without(before(domain, Federation(enabled)));
  }
  return rest;
}

CommandId Waiting::missedIn(const Dbm &zone) const {
  for (const Pace::Stop &stop : stops) {
    if (stop.where.size() == 1 &&
        llvm::all_of(approachOf(stop.where[0]),
                     [&](Constraint constraint) { return zone.satisfies(constraint); }))
      continue;
    Federation rest(zone);
    for (const Conjunction &where : stop.where)
      rest = rest.without(rest.within(approachOf(where)));
    if (!rest.isEmpty())
      return stop.command;
  }
  return {};
}

Dbm beforeEdge(const Dbm &domain, const Effect &effect, Dbm target) {
  for (auto [clock, value] : effect.resets) {
    if (!target.constrain({{clock, 0, atMost(value)}, {0, clock, atMost(-value)}}))
      return target;
    target.free(clock);
  }
  if (target.constrain(effect.guard))
    target.intersect(domain);
  return target;
}

} // namespace reknit::zones
