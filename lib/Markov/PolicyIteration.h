// Finds the best rows by solving one chain after another.
#pragma once

#include "Markov/Elimination.h"

namespace reknit::markov {

/// Rows with which every node leaves the component for certain.
template <class Number> std::vector<uint32_t> leavingPolicy(const Equations<Number> &equations) {
  std::vector<uint32_t> policy(equations.size(), noOption);
  std::vector<std::vector<std::pair<uint32_t, uint32_t>>> incoming(equations.size());
  std::vector<uint32_t> open;
  for (uint32_t node = 0; node < equations.size(); ++node)
    for (uint32_t row = equations.firstRow[node]; row != equations.firstRow[node + 1]; ++row) {
      if (equations.rows[row].leaving > 0 && policy[node] == noOption)
        policy[open.emplace_back(node)] = row;
      for (const auto &term : equations.termsOf(equations.rows[row]))
        incoming[term.node].emplace_back(node, row);
    }
  for (size_t next = 0; next < open.size(); ++next)
    for (auto [node, row] : incoming[open[next]])
      if (policy[node] == noOption)
        policy[open.emplace_back(node)] = row;
  assert(open.size() == equations.size());
  return policy;
}

/// Improves `policy`, which must leave for certain, until no row is better by the relative
/// `margin`. Gives the values of its chain, and their relative error.
template <class Number, class Scalar>
std::pair<std::vector<Scalar>, double>
iteratePolicy(const Equations<Number> &equations, const std::vector<Scalar> &constants,
              const Scalar &margin, std::vector<uint32_t> &policy, Effort &effort) {
  for (;;) {
    Elimination<Number, Scalar> chain(equations, policy, effort);
    std::vector<Scalar> values;
    values.reserve(policy.size());
    for (uint32_t row : policy)
      values.push_back(constants[row]);
    chain.solve(values);

    auto valueOf = [&](uint32_t index) -> Scalar {
      const auto &row = equations.rows[index];
      Scalar sum = constants[index];
      Scalar mass = row.leaving;
      for (const auto &term : equations.termsOf(row)) {
        sum += term.chance * values[term.node];
        mass += term.chance;
        effort.spend(Effort::sizeOf(sum));
      }
      return sum / mass;
    };
    bool changed = false;
    for (uint32_t node = 0; node < equations.size(); ++node) {
      if (equations.firstRow[node] + 1 == equations.firstRow[node + 1])
        continue;
      using std::abs;
      Scalar best = valueOf(policy[node]);
      best += (equations.maximises ? 1 : -1) * margin * abs(best);
      for (uint32_t row = equations.firstRow[node]; row != equations.firstRow[node + 1]; ++row)
        if (Scalar value = valueOf(row); equations.maximises ? value > best : value < best) {
          best = value;
          policy[node] = row;
          changed = true;
        }
    }
    if (!changed)
      return {std::move(values), chain.error()};
  }
}

} // namespace reknit::markov
