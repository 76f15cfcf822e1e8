// Solves a component's equations in fractions.

#include "Markov/PolicyIteration.h"

namespace reknit::markov {

void solve(Equations<Exact> &equations, double /*slack*/, Effort &effort) {
  std::vector<Rational> constants;
  constants.reserve(equations.rows.size());
  for (const auto &row : equations.rows)
    constants.push_back(row.constant.value);
  equations.policy = leavingPolicy(equations);
  equations.values.clear();
  for (Rational &value :
       iteratePolicy(equations, constants, Rational(0), equations.policy, effort).first)
    equations.values.push_back({std::move(value)});
}

} // namespace reknit::markov
