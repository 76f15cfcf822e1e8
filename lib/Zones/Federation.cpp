#include "Zones/Federation.h"

#include "llvm/ADT/STLExtras.h"

namespace reknit::zones {

void Federation::add(Dbm zone) {
  if (zone.isEmpty() || llvm::any_of(zones, [&](const Dbm &known) { return known.includes(zone); }))
    return;
  std::erase_if(zones, [&](const Dbm &known) { return zone.includes(known); });
  zones.push_back(std::move(zone));
}

void Federation::add(const Federation &other) {
  for (const Dbm &zone : other)
    add(zone);
}

Federation Federation::within(const Dbm &zone) const {
  Federation result;
  for (Dbm own : zones)
    if (own.intersect(zone))
      result.add(std::move(own));
  return result;
}

Federation Federation::within(const Federation &other) const {
  Federation result;
  for (const Dbm &zone : other)
    result.add(within(zone));
  return result;
}

Federation Federation::within(llvm::ArrayRef<Constraint> constraints) const {
  Federation result;
  for (Dbm own : zones)
    if (own.constrain(constraints))
      result.add(std::move(own));
  return result;
}

Federation Federation::without(const Dbm &zone) const {
  Federation result;
  for (const Dbm &own : zones) {
    if (zone.includes(own))
      continue;
    if (!Dbm(own).intersect(zone)) {
      result.add(own);
      continue;
    }
    // Cutting by the bounds of single clocks first leaves few differences to cut by.
    Dbm rest = own;
    auto cut = [&](Clock left, Clock right) {
      Constraint constraint{left, right, zone.at(left, right)};
      if (rest.satisfies(constraint))
        return;
      Dbm piece = rest;
      piece.constrain(constraint.negated());
      result.add(std::move(piece));
      rest.constrain(constraint);
    };
    for (Clock clock = 1; clock < zone.size(); ++clock) {
      cut(clock, 0);
      cut(0, clock);
    }
    for (Clock left = 1; left < zone.size(); ++left)
      for (Clock right = 1; right < zone.size(); ++right)
        cut(left, right);
  }
  return result;
}

Federation Federation::without(const Federation &other) const {
  if (other.isEmpty())
    return *this;
  Federation result;
  for (const Dbm &own : zones) {
    if (llvm::any_of(other, [&](const Dbm &zone) { return zone.includes(own); }))
      continue;
    Federation rest(own);
    for (const Dbm &zone : other)
      rest = rest.without(zone);
    result.add(rest);
  }
  return result;
}

void Federation::merge() {
  if (zones.size() < 2)
    return;
  Dbm hull = zones[0];
  for (const Dbm &zone : zones)
    hull.enclose(zone);
  if (includes(Federation(hull)))
    zones.assign(1, hull);
}

} // namespace reknit::zones
