// The equations of one component: each node's value is the best of its rows.
#pragma once

#include "Markov/Numbers.h"

namespace reknit::markov {

/// Some choice of rows leaves the component for certain, and any other has an infinite value.
template <class Number> struct Equations {
  using Weight = typename Number::Weight;

  struct Term {
    uint32_t node;
    Weight chance;
  };

  /// Its value is (constant + the sum of its terms) / (leaving + the sum of their chances). A loop
  /// back to its own node has no term, so that nothing is ever subtracted.
  struct Row {
    Number constant;
    Weight leaving{};
    uint32_t firstTerm = 0;
    uint32_t endTerm = 0;
    /// The number of the branches that it stands for, which bounds its rounding error.
    uint32_t branches = 0;
    /// For the caller.
    uint32_t option = 0;
  };

  uint32_t size() const { return firstRow.size() - 1; }
  bool isChain() const { return rows.size() == size(); }
  llvm::ArrayRef<Term> termsOf(const Row &row) const {
    return {terms.data() + row.firstTerm, terms.data() + row.endTerm};
  }
  Weight massOf(const Row &row) const {
    Weight mass = row.leaving;
    for (const Term &term : termsOf(row))
      mass += term.chance;
    return mass;
  }

  bool isChance = true;
  bool maximises = true;
  std::vector<uint32_t> firstRow;
  std::vector<Row> rows;
  std::vector<Term> terms;

  /// The solution, by node, and rows that achieve it.
  std::vector<Number> values;
  std::vector<uint32_t> policy;
};

/// Adds at most `slack` to the relative width of the constants, unless the equations resist.
void solve(Equations<Interval> &equations, double slack, Effort &effort);
void solve(Equations<Exact> &equations, double slack, Effort &effort);

} // namespace reknit::markov
