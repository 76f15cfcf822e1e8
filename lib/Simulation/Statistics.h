// What a number of runs says about a chance or a mean.
#pragma once

#include <cstdint>
#include <optional>

namespace reknit::simulation {

/// Clopper and Pearson's ends. A chance lies beyond each in at most half of 1 - `confidence`.
double leastChance(uint64_t hits, uint64_t runs, double confidence);
double greatestChance(uint64_t hits, uint64_t runs, double confidence);

/// So many runs keep half the width of that interval within `epsilon`, whatever the chance is.
uint64_t runsFor(double epsilon, double confidence);

/// Half the width of Student's interval for a mean.
double marginOfMean(double variance, uint64_t runs, double confidence);

/// Two of Wald's sequential tests, of the threshold against a chance `epsilon` above and below it.
/// Whatever the chance is, each wrong answer comes with a chance of at most 1 - `confidence`.
class SequentialTest {
public:
  enum class Verdict : uint8_t { Open, Above, Below, TooClose };

  SequentialTest(double threshold, double epsilon, double confidence);
  /// A run without an outcome counts against both sides.
  Verdict add(std::optional<bool> isHit);

private:
  struct Side {
    double forHit;
    double forMiss;
    double evidence = 0;
  };

  Side above;
  Side below;
  double enough;
};

} // namespace reknit::simulation
