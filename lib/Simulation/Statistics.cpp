#include "Simulation/Statistics.h"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>

namespace reknit::simulation {

double leastChance(uint64_t hits, uint64_t runs, double confidence) {
  return hits == 0
             ? 0
             : boost::math::ibeta_inv(double(hits), double(runs - hits + 1), (1 - confidence) / 2);
}

double greatestChance(uint64_t hits, uint64_t runs, double confidence) {
  return 1 - leastChance(runs - hits, runs, confidence);
}

uint64_t runsFor(double epsilon, double confidence) {
  // The interval is widest where half of the runs hit. Hoeffding's bound is enough.
  uint64_t low = 1;
  auto high = uint64_t(std::log(2 / (1 - confidence)) / (4 * epsilon * epsilon)) + 1;
  while (low < high)
    if (uint64_t half = (low + high) / 2; 0.5 - leastChance(half, 2 * half, confidence) <= epsilon)
      high = half;
    else
      low = half + 1;
  return 2 * high;
}

double marginOfMean(double variance, uint64_t runs, double confidence) {
  return quantile(boost::math::students_t(double(runs - 1)), (1 + confidence) / 2) *
         std::sqrt(variance / double(runs));
}

SequentialTest::SequentialTest(double threshold, double epsilon, double confidence)
    : enough(-std::log(1 - confidence)) {
  auto against = [&](double chance) {
    return chance == threshold
               ? Side{0, 0, -HUGE_VAL}
               : Side{std::log(chance / threshold), std::log((1 - chance) / (1 - threshold))};
  };
  above = against(threshold + std::min(epsilon, (1 - threshold) / 2));
  below = against(threshold - std::min(epsilon, threshold / 2));
}

SequentialTest::Verdict SequentialTest::add(std::optional<bool> isHit) {
  above.evidence += isHit.value_or(false) ? above.forHit : above.forMiss;
  below.evidence += isHit.value_or(true) ? below.forHit : below.forMiss;
  // Giving up is no wrong answer, but should be rare where the chance is `epsilon` away.
  double hopeless = -2 * enough;
  return above.evidence >= enough                               ? Verdict::Above
         : below.evidence >= enough                             ? Verdict::Below
         : std::max(above.evidence, below.evidence) <= hopeless ? Verdict::TooClose
                                                                : Verdict::Open;
}

} // namespace reknit::simulation
