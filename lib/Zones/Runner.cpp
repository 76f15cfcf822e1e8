#include "Zones/Runner.h"

namespace reknit::zones {
namespace {

/// Times are written with denominators up to this.
constexpr long finestGrid = 1 << 20;

} // namespace

/// An interval of delays.
struct Runner::Span {
  void raise(const Rational &value, bool isOpen) {
    if (value > low || (value == low && isOpen))
      std::tie(low, isLowOpen) = std::pair(value, isOpen);
  }
  void lower(const Rational &value, bool isOpen) {
    if (!high || value < *high || (value == *high && isOpen))
      std::tie(high, isHighOpen) = std::pair(value, isOpen);
  }
  bool holds(const Rational &value) const {
    return (isLowOpen ? value > low : value >= low) &&
           (!high || (isHighOpen ? value < *high : value <= *high));
  }
  bool isEmpty() const {
    return high && (low > *high || (low == *high && (isLowOpen || isHighOpen)));
  }

  Rational low;
  bool isLowOpen = false;
  std::optional<Rational> high;
  bool isHighOpen = false;
};

Runner::Runner(Skeleton &skeleton)
    : clocks(skeleton.conditions.clockCount() + 1), skeleton(skeleton) {}

Runner::Span Runner::delaysInto(const Dbm &zone) const {
  Span span;
  for (Clock left = 0; left < zone.size(); ++left)
    for (Clock right = 0; right < zone.size(); ++right) {
      Bound bound = zone.at(left, right);
      if (bound == unbounded || left == right)
        continue;
      Rational slack = constantOf(bound) - (clocks[left] - clocks[right]);
      if (right == 0)
        span.lower(slack, isStrict(bound));
      else if (left == 0)
        span.raise(-slack, isStrict(bound));
      else if (slack < 0 || (slack == 0 && isStrict(bound)))
        span.lower(0, true);
    }
  return span;
}

bool Runner::isIn(const Dbm &zone) const { return !zone.isEmpty() && delaysInto(zone).holds(0); }

bool Runner::isIn(const Federation &set) const {
  return llvm::any_of(set, [&](const Dbm &zone) { return isIn(zone); });
}

bool Runner::waitFor(const Federation &goal, const Federation &bad) {
  // The lanes of the clocks' own region are few.
  Dbm around = Dbm::universe(skeleton.conditions.clockCount());
  for (Clock left = 0; left < around.size(); ++left)
    for (Clock right = 1; right < around.size(); ++right)
      if (Rational gap = ceilingOf(clocks[left] - clocks[right]);
          left != right && abs(gap) < skeleton.conditions.greatestConstant())
        around.constrain({left, right, atMost(int32_t(gap.get_num().get_si()))});
  Waiting waiting(skeleton, state);
  Span allowed;
  allowed.lower(0, false);
  waiting.forEachLane(waiting.future(around), [&](const Lane &lane) {
    if (Span span = delaysInto(lane.zone); !lane.isFrozen && span.holds(0) && allowed.high &&
                                           (!span.high || !allowed.holds(*span.high)))
      allowed = span;
  });
  for (const Dbm &zone : bad)
    if (Span span = delaysInto(zone); !span.isEmpty())
      allowed.lower(span.low, !span.isLowOpen);

  std::vector<Span> spans;
  for (const Dbm &zone : goal) {
    Span span = delaysInto(zone);
    if (allowed.high)
      span.lower(*allowed.high, allowed.isHighOpen);
    if (!span.isEmpty())
      spans.push_back(span);
  }
  for (Rational grid = 1; !spans.empty(); grid /= 2) {
    std::optional<Rational> best;
    for (const Span &span : spans) {
      Rational delay = ceilingOf((now + span.low) / grid) * grid - now;
      if (!span.holds(delay))
        delay += grid;
      if (span.holds(delay) && (!best || delay < *best))
        best = delay;
    }
    if (!best)
      continue;
    for (Rational &clock : llvm::drop_begin(clocks))
      clock += *best;
    now += *best;
    return true;
  }
  return false;
}

void Runner::take(Arrow arrow) {
  for (auto [clock, value] : skeleton.effectOf(arrow).resets)
    clocks[clock] = value;
  state = arrow.target;
  steps.emplace_back(now, arrow);
}

std::vector<int64_t> Runner::region() const {
  const Pace &pace = skeleton.paceOf(state);
  std::vector<int64_t> description = {state};
  std::vector<Rational> fractions;
  std::vector<Clock> watched = pace.active;
  Clock stopwatch = watched.emplace_back(clocks.size() - 1);
  for (Clock clock : watched) {
    bool matters =
        clock == 0 || clocks[clock] <= (clock == stopwatch ? stopwatchCeiling
                                                           : std::max(pace.ceilings.lower[clock],
                                                                      pace.ceilings.upper[clock]));
    description.push_back(matters ? floorOf(clocks[clock]).get_num().get_si() : -1);
    if (matters)
      fractions.emplace_back(clocks[clock] - description.back());
  }
  for (const Rational &own : fractions)
    description.push_back(
        llvm::count_if(fractions, [&](const Rational &other) { return other < own; }));
  return description;
}

bool Runner::isTooLong() const { return steps.size() >= 100'000 || now.get_den() > finestGrid; }

Trace Runner::trace() const {
  Trace trace{{}, ending};
  size_t count =
      llvm::find_if(steps, [](const auto &step) { return step.first.get_den() > finestGrid; }) -
      steps.begin();
  bool isCut = count < steps.size() || now.get_den() > finestGrid;
  for (size_t i = 0; i < count + !isCut; ++i)
    trace.ticksPerUnit =
        std::max(trace.ticksPerUnit, (i < count ? steps[i].first : now).get_den().get_si());
  auto ticks = [&](const Rational &span) {
    return Rational(span * trace.ticksPerUnit).get_num().get_si();
  };

  Rational time;
  std::vector<int64_t> before = skeleton.valuesOf(0);
  for (const auto &[when, arrow] : llvm::ArrayRef(steps.data(), count)) {
    Trace::Step &step = trace.steps.emplace_back(Trace::Step{skeleton.effectOf(arrow).label, {}});
    step.label.delay = ticks(when - std::exchange(time, when));
    std::vector<int64_t> after = skeleton.valuesOf(arrow.target);
    for (SlotId slot : skeleton.machine.slots.ids())
      if (before[slot.index] != after[slot.index])
        step.changes.push_back({slot, before[slot.index], after[slot.index]});
    before = std::move(after);
  }
  if (isCut)
    trace.ending = {Ending::Kind::Cut};
  else
    trace.ending.wait = ticks(now - time);
  return trace;
}

} // namespace reknit::zones
