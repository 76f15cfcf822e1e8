// What the driver asks of an engine: the answers to the parts of properties that need a search.
#pragma once

#include "Driver/Report.h"
#include "Simulation/Estimator.h"

namespace reknit {

/// What is known of a property or a part of one.
struct Finding {
  std::optional<Value> value;
  std::string reason;
  std::optional<Trace> trace;
  /// The value would be another if runs had to let time pass.
  bool restsOnZeroTimeCycle = false;
  std::optional<Sampling> sampling;
  /// What is known of a number that has no value.
  std::optional<Value::Interval> bounds;
};

class Engine {
public:
  virtual ~Engine() = default;

  /// Whether it answers `id` as a whole. Otherwise the driver takes the operands one by one.
  virtual bool takes(ExprId id) const = 0;
  /// Announces a question that it takes. All come before `search`.
  virtual void plan(ExprId id) = 0;
  /// Adds its statistics, warnings and model errors to the report.
  virtual void search(Report &report) = 0;

  /// May throw LimitReached, Undecided, a Fault or a TracedFault.
  virtual Finding answer(ExprId id, const markov::Accuracy &accuracy) = 0;
  /// The scheduler that achieves a measure, once it has been answered.
  virtual std::optional<Scheduler> schedulerFor(ExprId /*measure*/) { return std::nullopt; }
};

/// A model error that came to light only while a question was answered.
struct TracedFault {
  Incident incident;
};

/// The search of a net on zones has met a step that dense time could change.
struct Declined {
  Note reason;
};

Note missedWindow(const Machine &machine, CommandId command);

/// Its search may throw Declined.
std::unique_ptr<Engine> makeZoneEngine(const Machine &machine, const Budget &budget);

/// A search that is not of a Machine's own moves.
struct GraphSource {
  const char *name;
  /// Then a formula holds if it does in each of them.
  bool mayHaveSeveralStarts;
  std::function<std::unique_ptr<Exploration>(const Machine &, const ExploreOptions &)> search;
};

std::unique_ptr<Engine> makeGraphEngine(const Machine &machine, const Budget &budget,
                                        const GraphSource &source);

/// Throws a Fault unless simulation can answer all of a formula.
void checkSampled(const Machine &machine, ExprId id);

/// The `slack` of an accuracy is its epsilon.
std::unique_ptr<Engine> makeSamplingEngine(const Machine &machine, const Budget &budget,
                                           const simulation::Wishes &wishes);

} // namespace reknit
