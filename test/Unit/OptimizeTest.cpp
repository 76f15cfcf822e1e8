// The measures of a front, the exact front against every plan, and the search against that.

#include "Harness.h"
#include "Optimize/Plans.h"
#include "Optimize/Taguchi.h"
#include "RandomNet.h"
#include "Support/Files.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace reknit::test {
namespace {

using namespace optimize;

TEST(Optimize, SignalToNoiseRatiosAreThoseOfTheThesis) {
  // Table 4.12 of Houimli (2025), by column.
  const std::vector<std::vector<double>> columns = {
      {0.608838, 0.630358, 1.043806, 0.805102, 1.767910, 1.247485, 1.044450, 0.536280, 1.652340,
       1.574681, 0.945542, 1.724419, 1.776935, 1.713393, 1.087458},
      {0.746082, 0.653811, 1.784253, 1.373085, 0.973783, 0.649334, 1.542687, 1.722835, 0.993969,
       0.621739, 1.379780, 0.698009, 1.635992, 0.675918, 1.681260},
      {1.676841, 1.586067, 0.902421, 0.998981, 0.864435, 1.207050, 1.180931, 0.723407, 1.811730,
       1.070918, 1.684810, 1.360885, 1.492963, 0.873695, 1.402053},
      {1.625173, 0.939181, 1.081761, 1.405153, 1.157427, 1.805257, 1.100750, 1.058635, 1.658635,
       0.657518, 1.681605, 0.607723, 0.684289, 1.252406, 0.864450},
      {0.942517, 0.841215, 1.064970, 1.109585, 0.736598, 0.756605, 1.496083, 0.710047, 1.213786,
       0.756222, 1.133535, 1.315060, 1.484753, 2.004485, 0.617654},
      {0.931123, 1.294556, 1.721852, 1.235853, 0.740122, 0.823010, 1.144016, 1.040294, 1.647117,
       0.889321, 0.874279, 0.287140, 1.060523, 0.764409, 1.772514},
      {1.399335, 0.768235, 1.423027, 0.695442, 1.047722, 1.790439, 1.208074, 0.671102, 1.656357,
       0.904397, 1.718248, 0.908594, 1.255773, 1.797188, 0.656395},
      {0.856915, 1.716581, 0.642098, 0.707525, 1.688668, 1.640093, 1.608076, 0.652262, 1.551326,
       1.047455, 1.750369, 1.651332, 1.726219, 0.698319, 1.760779},
      {0.855100, 1.318659, 1.490878, 0.870646, 1.764139, 1.615704, 1.255215, 1.894098, 1.683055,
       1.595377, 0.790294, 1.589821, 1.045506, 0.773811, 1.108000}};
  const std::vector<double> ratios = {-0.481465, -0.853340, 0.979274, -0.140561, -0.634741,
                                      -2.341944, -0.085110, 0.203664, 1.164607};
  for (auto [scores, ratio] : llvm::zip(columns, ratios))
    EXPECT_NEAR(signalToNoise(scores), ratio, 2e-5);
}

TEST(Optimize, HypervolumeCountsTheDominatedCells) {
  forRandomCases(200, [] {
    std::vector<Point> points(draw(1, 6));
    for (Point &point : points)
      point = {double(draw(0, 5)), double(draw(0, 5)), double(draw(0, 5))};
    double cells = 0;
    for (int cell = 0; cell < 64; ++cell)
      cells += llvm::any_of(points, [&](const Point &point) {
        return point[0] <= (cell & 3) && point[1] <= (cell >> 2 & 3) && point[2] <= (cell >> 4);
      });
    RC_ASSERT(hypervolume(points, {4, 4, 4}) == cells);
  });
}

TEST(Optimize, SpacingAndCoverageFollowTheirDefinitions) {
  // The nearest neighbours lie at 2, 2 and 5: the mean is 3, and (1 + 1 + 4) / 3 is 2.
  std::vector<Point> front = {{0, 4}, {1, 3}, {3, 0}};
  EXPECT_DOUBLE_EQ(spacing(front), std::sqrt(2.0));
  std::vector<Point> other = {{1, 2}, {3, 0}};
  EXPECT_DOUBLE_EQ(coverage(front, other), 2.0 / 3);
  EXPECT_DOUBLE_EQ(coverage(other, front), 1);
}

void addAllPlans(const Shop &shop, std::vector<bool> &isDone, const Shop::Way *last,
                 const Shop::Effort &total, std::set<std::pair<Rational, Rational>> &totals) {
  if (!llvm::is_contained(isDone, false))
    totals.emplace(total.time, total.cost);
  for (size_t at = 0; at < isDone.size(); ++at) {
    if (isDone[at] || !llvm::all_of(shop.operations[at].after,
                                    [&](uint32_t other) { return bool(isDone[other]); }))
      continue;
    isDone[at] = true;
    for (const Shop::Way &way : shop.operations[at].ways) {
      Shop::Effort change = last ? shop.changeover(*last, way) : Shop::Effort();
      addAllPlans(
          shop, isDone, &way,
          {total.time + change.time + way.effort.time, total.cost + change.cost + way.effort.cost},
          totals);
    }
    isDone[at] = false;
  }
}

TEST(Optimize, TheExactFrontIsThatOfAllPlans) {
  forRandomCases(100, [] {
    std::string text = "tool t[2];\n";
    for (int at = 0; at < 2; ++at) {
      text +=
          fmt::format("machine m{} {{ tools: [t[0], t[1]]; configurations: [[0, 1], [1, 2]];", at);
      for (const char *field : {"cost", "pace", "configuration_time", "configuration_cost",
                                "tool_time", "tool_cost", "transfer_time", "transfer_cost"})
        text += fmt::format(" {}: {};", field, draw(1, 9));
      text += " }\n";
    }
    int count = draw(1, 4);
    for (int at = 0; at < count; ++at)
      text += fmt::format("operation o{} {{ tool: t[{}]; directions: [{}]; time: {}; {} }}\n", at,
                          draw(0, 1), draw(0, 2), draw(1, 9),
                          at > 0 && oneIn(2) ? fmt::format("after: o{};", draw(0, at - 1)) : "");
    Model model = modelOf(text);
    std::vector<bool> isDone(count);
    std::set<std::pair<Rational, Rational>> totals;
    addAllPlans(*model.shop, isDone, nullptr, {}, totals);
    std::vector<Point> front;
    for (const auto &[time, cost] : totals)
      if (front.empty() || cost.get_d() < front.back()[1])
        front.push_back({time.get_d(), cost.get_d()});
    RC_ASSERT(bool(pointsOf(Plans(*model.shop).solveExactly(Budget()).front) == front));
  });
}

TEST(Optimize, TheSearchComesCloseToTheExactFrontOfTheExample) {
  Model model = modelOf(readText(REKNIT_TESTS "/../docs/examples/rms.rkn"));
  Plans plans(*model.shop);
  Budget budget;
  std::vector<Point> exact = pointsOf(plans.solveExactly(budget).front);
  ASSERT_GE(exact.size(), 10U);
  // A near reference point is the strict one.
  Point reference = {exact.back()[0] * 1.1, exact.front()[1] * 1.1};
  int close = 0;
  for (uint64_t seed = 1; seed <= 10; ++seed) {
    budget.threads = 1;
    std::vector<Point> found = pointsOf(evolve(plans, {.seed = seed}, budget).front);
    close += int(hypervolume(found, reference) >= 0.99 * hypervolume(exact, reference));
    budget.threads = 3;
    EXPECT_TRUE(found == pointsOf(evolve(plans, {.seed = seed}, budget).front));
  }
  EXPECT_GE(close, 9);
}

} // namespace
} // namespace reknit::test
