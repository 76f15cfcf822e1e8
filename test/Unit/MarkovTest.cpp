// Holds the floating-point solver to the exact one, and the exact one to trying every scheduler.

#include "Harness.h"

#include "Driver/Check.h"
#include "Import/Prism/Prism.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace reknit::test {
namespace {

int pick(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }

/// State 0 is the first, and the last is the goal.
struct RandomMdp {
  struct Option {
    std::vector<std::pair<int, Rational>> branches;
    int reward = 0;
  };

  explicit RandomMdp(int mostStates) : options(pick(2, mostStates)) {
    bool isStiff = pick(0, 3) == 0;
    for (int state = 0; state < size(); ++state)
      for (int count = pick(1, 3); count > 0; --count) {
        Option &option = options[state].emplace_back();
        option.reward = pick(0, 1) * pick(0, 5);
        Rational left = 1;
        for (int more = pick(0, 2); more >= 0; --more) {
          Rational share = more == 0 ? left : left / (isStiff && pick(0, 1) ? 100'000 : pick(2, 7));
          left -= share;
          int target = size() > 8 && pick(0, 5) > 0 ? std::clamp(state + pick(-2, 2), 0, size() - 1)
                                                    : pick(0, size() - 1);
          option.branches.emplace_back(target, share);
        }
      }
    if (size() > 2 && pick(0, 2) > 0)
      options[size() - 2] = {{{{size() - 2, 1}}}};
  }

  int size() const { return int(options.size()); }

  std::string text() const {
    std::string commands;
    std::string rewards;
    for (int state = 0; state < size(); ++state)
      for (size_t i = 0; i < options[state].size(); ++i) {
        commands += fmt::format("[a{}_{}] s={} ->", state, i, state);
        for (const auto &[target, chance] : options[state][i].branches)
          commands += fmt::format(" {} : (s'={}) +", chance.get_str(), target);
        commands.back() = ';';
        rewards += fmt::format("[a{}_{}] true : {};", state, i, options[state][i].reward);
      }
    return fmt::format(
        "mdp label \"goal\" = s={0}; module m s : [0..{0}]; {1} endmodule rewards {2} endrewards",
        size() - 1, commands, rewards);
  }

  /// By Gaussian elimination: the chance to reach the goal, or the reward until then.
  Rational solve(const std::vector<size_t> &policy, bool isChance) const {
    int goal = size() - 1;
    std::vector<bool> reaches(size());
    reaches[goal] = true;
    for (int round = 0; round < size(); ++round)
      for (int state = 0; state < goal; ++state)
        for (const auto &branch : options[state][policy[state]].branches)
          reaches[state] = reaches[state] || reaches[branch.first];
    std::vector<std::vector<Rational>> matrix(size(), std::vector<Rational>(size() + 1));
    for (int state = 0; state < size(); ++state) {
      matrix[state][state] = 1;
      const Option &option = options[state][policy[state]];
      matrix[state][size()] = isChance                          ? state == goal
                              : state != goal && reaches[state] ? option.reward
                                                                : 0;
      if (state != goal && reaches[state])
        for (const auto &[target, chance] : option.branches)
          matrix[state][target] -= chance;
    }
    for (int pivot = 0; pivot < size(); ++pivot)
      for (int row = 0; row < size(); ++row)
        if (Rational factor = matrix[row][pivot] / matrix[pivot][pivot]; row != pivot)
          for (int column = 0; column <= size(); ++column)
            matrix[row][column] -= factor * matrix[pivot][column];
    return matrix[0][size()] / matrix[0][0];
  }

  Rational solveBounded(int steps, bool isChance, bool maximises) const {
    std::vector<Rational> values(size());
    for (values.back() = isChance; steps > 0; --steps) {
      std::vector<Rational> before = values;
      for (int state = 0; state < size() - isChance; ++state) {
        std::vector<Rational> sums;
        for (const Option &option : options[state]) {
          Rational &sum = sums.emplace_back(isChance ? 0 : option.reward);
          for (const auto &[target, chance] : option.branches)
            sum += chance * before[target];
        }
        values[state] = maximises ? std::ranges::max(sums) : std::ranges::min(sums);
      }
    }
    return values[0];
  }

  std::vector<std::vector<Option>> options;
};

const std::vector<std::string> questions = {"Pmin=? [F \"goal\"]",    "Pmax=? [F \"goal\"]",
                                            "Rmin=? [F \"goal\"]",    "Rmax=? [F \"goal\"]",
                                            "Pmin=? [G !\"goal\"]",   "Pmax=? [G !\"goal\"]",
                                            "Pmin=? [F<=4 \"goal\"]", "Pmax=? [F<=4 \"goal\"]",
                                            "Rmin=? [C<=4]",          "Rmax=? [C<=4]"};

/// Asking for schedulers also has each of them checked on the chain that it induces.
std::vector<Value> valuesOf(const RandomMdp &mdp, bool isExact) {
  Sources sources;
  Diagnostics diagnostics;
  CompileOptions options;
  for (const std::string &question : questions)
    options.formulas.push_back(sources.add("-p", question));
  Machine machine = importPrism(sources.add("test.nm", mdp.text()), options, sources, diagnostics);
  RC_ASSERT(!diagnostics.hasErrors());
  std::vector<Value> values;
  for (const Result &result :
       check(machine, Budget(), {.isExact = isExact, .wantsSchedulers = true}).results) {
    RC_ASSERT(result.reason == "");
    values.push_back(*result.value);
  }
  return values;
}

TEST(Markov, FractionsAreThoseOfTheBestScheduler) {
  forRandomCases(300, [] {
    RandomMdp mdp(5);
    RC_LOG() << mdp.text();
    Rational infinite("1000000000000000000000000000000000000000000000000000000000000");
    std::vector<Rational> chances;
    std::vector<Rational> rewards;
    std::vector<size_t> policy(mdp.size());
    for (int carry = 0; carry < mdp.size();) {
      chances.push_back(mdp.solve(policy, true));
      rewards.push_back(chances.back() == 1 ? mdp.solve(policy, false) : infinite);
      for (carry = 0; carry < mdp.size() && ++policy[carry] == mdp.options[carry].size(); ++carry)
        policy[carry] = 0;
    }
    auto [least, most] = std::ranges::minmax(chances);
    std::vector<Rational> expected = {
        least, most, std::ranges::min(rewards), std::ranges::max(rewards), 1 - most, 1 - least};
    for (bool isChance : {true, false})
      for (bool maximises : {false, true})
        expected.push_back(mdp.solveBounded(4, isChance, maximises));
    std::vector<Value> values = valuesOf(mdp, true);
    for (size_t i = 0; i < questions.size(); ++i)
      RC_ASSERT(questions[i] + (values[i].isInfinite ? infinite : values[i].number).get_str() ==
                questions[i] + expected[i].get_str());
  });
}

void expectIntervalsHoldFractions(int mostStates) {
  RandomMdp mdp(mostStates);
  RC_LOG() << mdp.text();
  std::vector<Value> rounded = valuesOf(mdp, false);
  std::vector<Value> exact = valuesOf(mdp, true);
  for (auto [bounds, value] : llvm::zip(rounded, exact)) {
    RC_ASSERT(bounds.isInfinite == value.isInfinite);
    RC_ASSERT(bool(bounds.low() <= value.number && value.number <= bounds.high()));
    RC_ASSERT(bool((bounds.high() - bounds.low()) * 1'000'000 <= value.number));
  }
}

TEST(Markov, IntervalsHoldTheFractions) {
  forRandomCases(500, [] { expectIntervalsHoldFractions(12); });
}

/// Components this large are iterated, and not solved directly.
TEST(Markov, IntervalsOfLargeComponentsHoldTheFractions) {
  forRandomCases(25, [] { expectIntervalsHoldFractions(130); });
}

} // namespace
} // namespace reknit::test
