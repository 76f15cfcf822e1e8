// Answers `Pr` and `Er` from random runs.
#pragma once

#include "Simulation/Sampler.h"
#include "Support/Plot.h"

namespace reknit::simulation {

struct Wishes {
  uint64_t seed = 1;
  double confidence = 0.95;
  double epsilon = 0.01;
  /// If given, it makes the runs for a question, on so many processes.
  std::function<Runs(ExprId question, uint64_t first, uint64_t count)> elsewhere;
  unsigned processes = 1;
};

struct Estimate {
  /// For a threshold it is 0 or 1. None if `doubt` says why not.
  std::optional<double> value;
  std::string doubt;
  /// Of the chance or the mean; not for a threshold.
  std::optional<std::pair<double, double>> interval;
  uint64_t runs = 0;
  uint64_t steps = 0;
  /// The runs in which time stopped before their outcome was known, and the first of them.
  uint64_t stopped = 0;
  std::optional<Trace> stoppedRun;
  /// For a chance: what it would be for each earlier bound.
  Chart::Curve curve;
};

/// `question` is a sampled measure, or a threshold on one. Throws a RunFault or LimitReached.
Estimate estimate(Plan &plan, ExprId question, const Wishes &wishes, const Budget &budget);

/// Makes the runs that `estimate` would. It lasts until the plan is used for another question.
RunMaker runMakerFor(Plan &plan, ExprId question, uint64_t seed, const Budget &budget);

} // namespace reknit::simulation
