// Finds true lower and upper bounds for a component's equations in floating point. A direct method
// and an iteration take turns, with more effort each time, until one of them succeeds.
//
// Both rest on this: values that no round of the equations lowers are below the solution, and
// values that no round raises are above it.

#include "Markov/PolicyIteration.h"

#include <numeric>

namespace reknit::markov {
namespace {

using Wide = long double;

class BoundSolver {
public:
  BoundSolver(Equations<Interval> &equations, double slack)
      : equations(equations), size(equations.size()), slack(slack),
        top(equations.isChance ? 1 : HUGE_VAL), patience(slack / 4) {}

  void run(const Budget &budget) {
    equations.values.assign(size, {0, top});
    equations.policy.assign(equations.firstRow.begin(), equations.firstRow.end() - 1);
    bool mayBeDirect = true;
    bool mayIterate = true;
    auto attempt = [&](bool &isOpen, double operations, bool (BoundSolver::*method)(Effort &)) {
      Effort effort(budget, operations);
      try {
        isOpen = isOpen && (this->*method)(effort);
        return isOpen;
      } catch (const OutOfEffort &) {
        return false;
      } catch (const Degenerate &) {
        return isOpen = false;
      }
    };
    auto sweep = double(equations.terms.size() + equations.rows.size());
    double work = 64 * sweep + 1e5;
    double mostWork = std::clamp(1e10, 1e4 * sweep, 1e6 * sweep);
    for (bool isFirst = true; mayBeDirect || mayIterate; isFirst = false, work *= 4) {
      if ((equations.isChain() || size <= 64 || !isFirst) &&
          attempt(mayBeDirect, work / (equations.isChain() || isFirst ? 4 : 32),
                  &BoundSolver::solveDirectly))
        return;
      if (attempt(mayIterate, work, &BoundSolver::iterate) || work > mostWork)
        return;
    }
  }

private:
  void prepareSweeps() {
    if (!scales.empty())
      return;
    for (const auto &row : equations.rows) {
      double mass = equations.massOf(row);
      double error = Interval::errorOf(row.branches);
      scales.push_back({(1 - error) / mass, (1 + error) / mass});
      worstError = std::max(worstError, error);
      if (row.constant.high > 0)
        inputWidth = std::max(inputWidth, row.constant.high / row.constant.low - 1);
    }
    low.assign(size, 0);
  }

  /// One node's equation, rounded up or down. It notes the best row in `policy` if that is given.
  template <bool RoundsUp>
  double apply(uint32_t node, const std::vector<double> &values, uint32_t *policy = nullptr) const {
    double best = 0;
    for (uint32_t first = equations.firstRow[node], index = first;
         index != equations.firstRow[node + 1]; ++index) {
      const auto &row = equations.rows[index];
      double sum = RoundsUp ? row.constant.high : row.constant.low;
      for (const auto &term : equations.termsOf(row))
        sum += term.chance * values[term.node];
      double value = RoundsUp ? std::min((sum + Interval::tiny) * scales[index].high, top)
                     : sum < Interval::tiny ? 0
                                            : std::min(sum * scales[index].low, Interval::huge);
      if (index == first || (equations.maximises ? value > best : value < best)) {
        best = value;
        if (policy)
          *policy = index;
      }
    }
    return best;
  }

  /// Returns whether no value rose by more than the `patience`.
  bool raiseLowerBounds(Effort &effort) {
    effort.spend(equations.terms.size() + equations.rows.size());
    bool isCalm = true;
    for (uint32_t node = 0; node < size; ++node) {
      double value = apply<false>(node, low);
      isCalm &= value <= low[node] * (1 + patience);
      equations.values[node].low = low[node] = std::max(low[node], value);
    }
    return isCalm;
  }

  /// Raises a guess, a little further than needed each time, until no equation raises it. Where it
  /// gets too far from the lower bounds, those were not ready, and it starts again later.
  bool iterate(Effort &effort) {
    prepareSweeps();
    for (;;) {
      bool isLastTry = patience < worstError;
      if (high.empty()) {
        while (!raiseLowerBounds(effort))
          continue;
        high = low;
      }
      effort.spend(equations.terms.size() + equations.rows.size());
      bool rose = false;
      bool isTooFar = false;
      for (uint32_t node = 0; node < size; ++node)
        if (double value = apply<true>(node, high); value > high[node]) {
          high[node] = std::min(value * (1 + patience), top);
          rose = true;
          isTooFar |= high[node] > low[node] * (1 + inputWidth) * (1 + slack) + 1e-280;
        }
      if (!rose)
        break;
      if (isTooFar && !isLastTry) {
        high.clear();
        patience /= 8;
      }
    }
    for (uint32_t node = 0; node < size; ++node) {
      equations.values[node] = {low[node], high[node]};
      equations.maximises ? apply<false>(node, low, &equations.policy[node])
                          : apply<true>(node, high, &equations.policy[node]);
    }
    return true;
  }

  std::vector<Wide> constants(bool areHigh) const {
    std::vector<Wide> all;
    all.reserve(equations.rows.size());
    for (const auto &row : equations.rows)
      all.push_back(areHigh ? row.constant.high : row.constant.low);
    return all;
  }

  double bound(Wide value, double error, bool isHigh) const {
    if (isHigh)
      return std::min(double(value * (1 + error)) + Interval::tiny, top);
    return value < Interval::tiny || error > 1
               ? 0
               : double(std::min<Wide>(value * (1 - error), Interval::huge));
  }

  bool solveDirectly(Effort &effort) {
    if (!equations.isChain())
      return solveByPolicies(effort);
    Elimination<Interval, Wide> chain(equations, equations.policy, effort);
    std::vector<Wide> lows = constants(false);
    std::vector<Wide> highs = constants(true);
    chain.solve(lows);
    chain.solve(highs);
    for (uint32_t node = 0; node < size; ++node)
      equations.values[node] = {bound(lows[node], chain.error(), false),
                                bound(highs[node], chain.error(), true)};
    return true;
  }

  /// The best chain that is found gives one bound. The other is the solution of equations that are
  /// pushed outwards by more than rounding can undo, so that one round can confirm it.
  bool solveByPolicies(Effort &effort) {
    prepareSweeps();
    bool maximises = equations.maximises;
    if (policy.empty())
      policy = leavingPolicy(equations);
    Wide margin = Interval::roundoff;
    auto [achieved, error] =
        iteratePolicy(equations, constants(!maximises), margin, policy, effort);

    std::vector<Wide> pushed = constants(maximises);
    for (uint32_t node = 0; node < size; ++node)
      for (uint32_t row = equations.firstRow[node]; row != equations.firstRow[node + 1]; ++row)
        pushed[row] +=
            (maximises ? 4 : -4) *
            (worstError * achieved[node] * equations.massOf(equations.rows[row]) + Interval::tiny);
    std::vector<uint32_t> other = policy;
    std::vector<double> limit;
    for (Wide value : iteratePolicy(equations, pushed, margin, other, effort).first)
      limit.push_back(std::clamp(double(value), 0.0, maximises ? top : Interval::huge));
    for (uint32_t node = 0; node < size; ++node)
      if (maximises ? apply<true>(node, limit) > limit[node]
                    : apply<false>(node, limit) < limit[node])
        return false;

    equations.policy = policy;
    for (uint32_t node = 0; node < size; ++node) {
      double sure = bound(achieved[node], error, !maximises);
      equations.values[node] =
          maximises ? Interval{sure, limit[node]} : Interval{limit[node], sure};
    }
    return true;
  }

  Equations<Interval> &equations;
  uint32_t size;
  double slack;
  double top;
  /// By row: the inverse of its mass, rounded both ways.
  std::vector<Interval> scales;
  double worstError = 0;
  double inputWidth = 0;
  /// What the methods keep from one turn to the next.
  double patience;
  std::vector<double> low;
  std::vector<double> high;
  std::vector<uint32_t> policy;
};

} // namespace

void solve(Equations<Interval> &equations, double slack, Effort &effort) {
  BoundSolver(equations, slack).run(effort.budget);
}

} // namespace reknit::markov
