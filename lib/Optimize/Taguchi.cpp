#include "Optimize/Taguchi.h"

#include "llvm/ADT/STLExtras.h"

namespace reknit::optimize {
namespace {

/// Any two factors meet in each pair of levels once.
std::array<size_t, 4> levelsOf(size_t experiment) {
  size_t first = experiment / 3;
  size_t second = experiment % 3;
  return {first, second, (first + second) % 3, (2 * first + second) % 3};
}

} // namespace

double signalToNoise(llvm::ArrayRef<double> scores) {
  double sum = 0;
  for (double score : scores)
    sum += 1 / (score * score);
  return -10 * std::log10(sum / double(scores.size()));
}

/// The levels are those of table 4.6 of Houimli (2025).
Settings Tuning::settingsFor(std::array<size_t, 4> levels) {
  return {std::array<uint64_t, 3>{50, 80, 100}[levels[0]],
          std::array<uint64_t, 3>{25, 30, 50}[levels[1]], std::array{0.7, 0.8, 0.9}[levels[2]],
          std::array{0.2, 0.08, 0.01}[levels[3]]};
}

std::array<std::array<double, 3>, 4> Tuning::effectsOf(llvm::ArrayRef<double> ratios) {
  std::array<std::array<double, 3>, 4> means{};
  for (size_t experiment = 0; experiment < ratios.size(); ++experiment)
    for (size_t factor = 0; factor < means.size(); ++factor)
      means[factor][levelsOf(experiment)[factor]] += ratios[experiment] / 3;
  return means;
}

Tuning tune(Problem &problem, const Point &reference, uint64_t seed, const Budget &budget) {
  Tuning tuning;
  std::vector<double> ratios;
  for (size_t index = 0; index < 9; ++index) {
    Tuning::Experiment &experiment =
        tuning.experiments.emplace_back(Tuning::Experiment{Tuning::settingsFor(levelsOf(index))});
    for (size_t run = 0; run < Tuning::runs; ++run) {
      experiment.settings.seed = seed + run;
      Outcome outcome = evolve(problem, experiment.settings, budget);
      if (!outcome.limit.empty())
        throw LimitReached(outcome.limit);
      experiment.scores.push_back(hypervolume(pointsOf(outcome.front), reference));
    }
    experiment.ratio = ratios.emplace_back(signalToNoise(experiment.scores));
  }
  tuning.effects = Tuning::effectsOf(ratios);
  std::array<size_t, 4> best{};
  for (auto [level, means] : llvm::zip(best, tuning.effects))
    level = std::ranges::max_element(means) - means.begin();
  tuning.best = Tuning::settingsFor(best);
  tuning.best.seed = seed;
  return tuning;
}

} // namespace reknit::optimize
