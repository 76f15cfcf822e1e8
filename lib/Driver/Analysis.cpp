#include "Driver/Analysis.h"

namespace reknit {
namespace {

template <class Items, class Test> std::optional<bool> allOf(const Items &items, Test test) {
  std::optional<bool> all = true;
  for (const auto &item : items)
    if (std::optional<bool> holds = test(item); holds == false)
      return false;
    else if (!holds)
      all.reset();
  return all;
}

} // namespace

std::optional<bool> Portrait::isBounded() const {
  return allOf(places, [](const Place &place) {
    return place.structuralBound ? true
           : place.bound         ? std::optional(!place.bound->isInfinite)
                                 : std::nullopt;
  });
}

std::optional<bool> Portrait::isSafe() const {
  return allOf(places, [](const Place &place) {
    return place.structuralBound && *place.structuralBound <= 1 ? true
           : place.bound ? std::optional(!place.bound->isInfinite && place.bound->number <= 1)
                         : std::nullopt;
  });
}

std::optional<bool> Portrait::isLive() const {
  return allOf(transitions, [](const Action &action) { return action.isLive; });
}

std::optional<bool> Portrait::isQuasiLive() const {
  return allOf(transitions, [](const Action &action) { return action.fires; });
}

} // namespace reknit
