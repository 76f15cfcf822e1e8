#include "Zones/Federation.h"

#include "llvm/ADT/STLExtras.h"

namespace reknit::zones {
namespace {

/// False if there is a gap between them.
bool mayJoin(const Dbm &one, const Dbm &other) {
  for (Clock left = 0; left < one.size(); ++left)
    for (Clock right = 0; right < one.size(); ++right)
      if (Bound there = one.at(left, right), back = other.at(right, left);
          there != unbounded && back != unbounded && there + back < 1)
        return false;
  return true;
}

} // namespace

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
    for (const Dbm &zone : other) {
      rest = rest.without(zone);
      if (rest.size() > 16)
        rest.merge();
    }
    result.add(rest);
  }
  result.merge();
  return result;
}

void Federation::merge() {
  for (size_t one = 1; one < zones.size(); ++one)
    for (size_t other = 0; other < one; ++other) {
      if (!mayJoin(zones[one], zones[other]))
        continue;
      Dbm hull = zones[one];
      hull.enclose(zones[other]);
      if (!llvm::all_of(Federation(hull).without(zones[one]),
                        [&](const Dbm &rest) { return zones[other].includes(rest); }))
        continue;
      size_t before = zones.size();
      add(std::move(hull));
      one -= std::min(one, before + 1 - zones.size());
      break;
    }
}

} // namespace reknit::zones
