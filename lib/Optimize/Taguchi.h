// Tunes the four settings of the search with Taguchi's L9 design.
#pragma once

#include "Optimize/Evolution.h"

#include <array>

namespace reknit::optimize {

/// In decibels, for scores of which the larger is the better.
double signalToNoise(llvm::ArrayRef<double> scores);

struct Tuning {
  static constexpr size_t runs = 15;

  struct Experiment {
    Settings settings;
    /// The hypervolume of each run.
    std::vector<double> scores;
    double ratio = 0;
  };

  /// Level 0, 1 or 2 of the population, the generations, the crossover and the mutation.
  static Settings settingsFor(std::array<size_t, 4> levels);
  /// The mean of nine ratios for each level of each factor.
  static std::array<std::array<double, 3>, 4> effectsOf(llvm::ArrayRef<double> ratios);

  std::vector<Experiment> experiments;
  std::array<std::array<double, 3>, 4> effects{};
  /// Each at its best level.
  Settings best;
};

/// May throw LimitReached.
Tuning tune(Problem &problem, const Point &reference, uint64_t seed, const Budget &budget);

} // namespace reknit::optimize
