#include "Zones/Forward.h"

#include "Support/Text.h"

#include <cstring>

namespace reknit::zones {
namespace {

/// Zones are stored in whole vectors of this many words, padded with 0.
constexpr size_t lanes = 8;
using Words = int16_t __attribute__((vector_size(lanes * sizeof(int16_t)), aligned(2), may_alias));

struct Order {
  bool isSomewhereLess = false;
  bool isSomewhereGreater = false;
};

Order compare(const int16_t *one, const int16_t *other, size_t count) {
  Words less = {};
  Words greater = {};
  for (size_t at = 0; at < count; at += lanes) {
    Words left = *reinterpret_cast<const Words *>(one + at);
    Words right = *reinterpret_cast<const Words *>(other + at);
    less |= left < right;
    greater |= left > right;
  }
  return {std::bit_cast<unsigned __int128>(less) != 0,
          std::bit_cast<unsigned __int128>(greater) != 0};
}

/// Returns whether a bound does not fit.
bool narrowInto(int16_t *words, const Bound *bounds, size_t count) {
  using Bounds = Bound __attribute__((vector_size(16), aligned(4), may_alias));
  using Halves = int16_t __attribute__((vector_size(8), aligned(2), may_alias));
  Bounds misfits = {};
  size_t at = 0;
  for (; at + 4 <= count; at += 4) {
    Bounds part = *reinterpret_cast<const Bounds *>(bounds + at);
    misfits |= (part != unbounded) & ((part >= INT16_MAX) | (part < INT16_MIN));
    *reinterpret_cast<Halves *>(words + at) =
        __builtin_convertvector(part > INT16_MAX ? INT16_MAX : part, Halves);
  }
  for (; at < count; ++at) {
    misfits[0] |= bounds[at] != unbounded && (bounds[at] >= INT16_MAX || bounds[at] < INT16_MIN);
    words[at] = int16_t(std::min<Bound>(bounds[at], INT16_MAX));
  }
  return std::bit_cast<unsigned __int128>(misfits) != 0;
}

Bound boundAt(const int16_t *words, bool isWide, size_t index) {
  if (!isWide)
    return words[index] == INT16_MAX ? unbounded : words[index];
  Bound bound = 0;
  std::memcpy(&bound, words + 2 * index, sizeof bound);
  return bound;
}

} // namespace

Forward::Forward(Skeleton &skeleton, bool isTwoSided) : skeleton(skeleton), isTwoSided(isTwoSided) {
  Dbm start = Dbm::zero(skeleton.conditions.clockCount());
  arrive(noNode, {0, 0}, start);
}

void Forward::load(Node node, Dbm &zone) const {
  const Record &record = nodes[node];
  const Pace &pace = skeleton.paceOf(record.state);
  size_t index = 0;
  for (Clock left : pace.active)
    for (Clock right : pace.active)
      zone.at(left, right) = boundAt(&store[record.offset], record.isWide, index++);
  for (Clock clock = 1; clock < zone.size(); ++clock)
    if (!pace.ceilings.isActive(clock))
      zone.at(clock, 0) = unbounded;
  for (Clock clock = 1; clock < zone.size(); ++clock)
    if (!pace.ceilings.isActive(clock))
      zone.free(clock);
  zone.constrain(pace.invariant);
}

Dbm Forward::zoneOf(Node node) const {
  Dbm zone = Dbm::universe(skeleton.conditions.clockCount());
  load(node, zone);
  return zone;
}

std::vector<Forward::Node> Forward::nodesOf(State state) const {
  std::vector<Node> found;
  for (Node node = state < firstOfState.size() ? firstOfState[state] : noNode; node != noNode;
       node = nodes[node].sibling)
    found.push_back(node);
  return found;
}

void Forward::pack(const Dbm &zone, const Pace &pace) {
  size_t count = pace.active.size() * pace.active.size();
  wide.resize(count);
  narrow.assign((count + lanes - 1) / lanes * lanes, 0);
  Bound *out = wide.data();
  for (Clock left : pace.active)
    for (const Bound *row = zone.row(left); Clock right : pace.active)
      *out++ = row[right];
  isWide = narrowInto(narrow.data(), wide.data(), count);
}

/// Returns whether a stored zone holds the packed one. If it `replaces`, those that it holds go.
bool Forward::isSubsumed(State state, bool replaces) {
  for (Node *link = &firstOfState[state]; *link != noNode;) {
    Record &known = nodes[*link];
    Order order;
    if (!isWide && !known.isWide)
      order = compare(narrow.data(), &store[known.offset], narrow.size());
    else
      for (size_t at = 0; at < wide.size(); ++at) {
        Bound bound = boundAt(&store[known.offset], known.isWide, at);
        order = {order.isSomewhereLess || wide[at] < bound,
                 order.isSomewhereGreater || wide[at] > bound};
      }
    if (!order.isSomewhereGreater)
      return true;
    known.isCovered = replaces && !order.isSomewhereLess;
    kept -= known.isCovered;
    if (known.isCovered)
      *link = known.sibling;
    else
      link = &known.sibling;
  }
  return false;
}

void Forward::add(Node parent, Arrow arrow, Dbm &zone) {
  const Pace &pace = skeleton.paceOf(arrow.target);
  if (firstOfState.size() <= arrow.target)
    firstOfState.resize(std::max<size_t>(skeleton.size(), firstOfState.size() * 2), noNode);
  // Most zones are subsumed, and that shows before they are extrapolated.
  if (firstOfState[arrow.target] != noNode) {
    pack(zone, pace);
    if (isSubsumed(arrow.target, false))
      return;
  }
  if (isTwoSided) {
    ceilings = pace.ceilings;
    for (auto [lower, upper] : llvm::zip(ceilings.lower, ceilings.upper))
      lower = upper = std::max(lower, upper);
  }
  zone.extrapolate(isTwoSided ? ceilings : pace.ceilings);
  pack(zone, pace);
  if (isSubsumed(arrow.target, true))
    return;

  const Budget &budget = skeleton.budget;
  if (kept >= budget.maxStates || nodes.size() + 1 == noNode)
    throw LimitReached(fmt::format("the limit of {} was reached", counted(kept, "zone")));
  size_t words = isWide ? 2 * wide.size() : narrow.size();
  if (used + words > room) {
    room += room / 8 + words + (1 << 16);
    budget.claim((room - used) * sizeof(int16_t) * 2);
    store.grow(room);
  }
  std::memcpy(&store[used], isWide ? static_cast<void *>(wide.data()) : narrow.data(),
              words * sizeof(int16_t));
  reserveLarge(nodes, 1, budget);
  nodes.push_back(
      {used, false, isWide, arrow.target, parent, arrow.effect, firstOfState[arrow.target]});
  firstOfState[arrow.target] = nodes.size() - 1;
  used += words;
  ++kept;
}

void Forward::arrive(Node parent, Arrow arrow, Dbm &zone) {
  Waiting waiting(skeleton, arrow.target);
  if (!missed)
    missed = waiting.missedIn(zone);
  waiting.forEachLane(zone, [&](const Lane &lane) {
    std::optional<Dbm> copy;
    Dbm &later = &lane.zone == &zone ? zone : copy.emplace(lane.zone);
    if (!lane.isFrozen) {
      later.up();
      later.constrain(lane.limits);
    }
    add(parent, arrow, later);
  });
}

void Forward::run(llvm::function_ref<bool(Node, State, const Dbm &)> visit) {
  Dbm zone = Dbm::universe(skeleton.conditions.clockCount());
  Dbm successor = zone;
  std::vector<Arrow> arrows;
  for (; next < nodes.size(); ++next) {
    if (nodes[next].isCovered)
      continue;
    if (next % 256 == 0 || edges % 1024 == 0) {
      skeleton.budget.poll();
      skeleton.budget.progress([&] { return "exploring: " + counted(kept, "zone"); });
    }
    State state = nodes[next].state;
    load(next, zone);
    if (!visit(next, state, zone))
      return;
    arrows.clear();
    llvm::append_range(arrows, skeleton.arrowsOf(state));
    for (Arrow arrow : arrows)
      if (Node known = arrow.target < firstOfState.size() ? firstOfState[arrow.target] : noNode;
          known != noNode)
        __builtin_prefetch(&store[nodes[known].offset]);
    for (Arrow arrow : arrows) {
      const Effect &effect = skeleton.effectOf(arrow);
      if (effect.fault || !llvm::all_of(effect.guard, [&](Constraint constraint) {
            return zone.admits(constraint);
          }))
        continue;
      successor = zone;
      if (!successor.constrain(effect.guard))
        continue;
      for (auto [clock, value] : effect.resets)
        successor.reset(clock, value);
      ++edges;
      missed = missed ? missed : effect.missed;
      arrive(next, arrow, successor);
    }
  }
}

} // namespace reknit::zones
