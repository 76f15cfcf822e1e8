// Follows one concrete run, with exact clock values, and writes down its trace.
#pragma once

#include "Zones/Waiting.h"

namespace reknit::zones {

class Runner {
public:
  /// It has one clock more than the model, the stopwatch, which no edge touches.
  explicit Runner(Skeleton &skeleton);

  bool isIn(const Dbm &zone) const;
  bool isIn(const Federation &set) const;
  /// Waits until the clocks are in `goal`, without touching `bad`, and if it can up to a whole
  /// time. Returns false, and changes nothing, if no wait does that.
  bool waitFor(const Federation &goal, const Federation &bad = {});
  void take(Arrow arrow);
  /// What decides the run's future, but for differences of clocks: the state and its clock region.
  std::vector<int64_t> region() const;

  size_t stepCount() const { return steps.size(); }
  bool isTooLong() const;
  Trace trace() const;

  State state = 0;
  std::vector<Rational> clocks;
  Rational now;
  /// Up to here the stopwatch is part of the region.
  int64_t stopwatchCeiling = -1;
  /// Its `wait` is worked out from `now`.
  Ending ending;

private:
  struct Span;

  Span delaysInto(const Dbm &zone) const;

  Skeleton &skeleton;
  std::vector<std::pair<Rational, Arrow>> steps;
};

} // namespace reknit::zones
