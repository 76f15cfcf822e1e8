// Solves the equations of a Markov chain directly, by taking out one node after another.
#pragma once

#include "Markov/Equations.h"

#include <queue>

namespace reknit::markov {

/// A number underflowed, or the chosen rows never leave the component.
struct Degenerate {};

/// It never subtracts (Grassmann, Taksar and Heyman), so rounding acts like a small relative change
/// to a row. A solution is a quotient of sums of products with one entry from each row, so such a
/// change moves it by at most twice as much, however ill-conditioned the chain.
template <class Number, class Scalar> class Elimination {
public:
  Elimination(const Equations<Number> &equations, llvm::ArrayRef<uint32_t> policy, Effort &effort)
      : effort(effort), nodes(equations.size()), positions(equations.size(), absent) {
    for (uint32_t node = 0; node < nodes.size(); ++node) {
      const auto &row = equations.rows[policy[node]];
      nodes[node].leaving = row.leaving;
      for (const auto &term : equations.termsOf(row))
        addTo(node, term.node, Scalar(term.chance));
      forget(node);
      inputError += 2 * Interval::errorOf(row.branches);
    }
    for (uint32_t node = 0; node < nodes.size(); ++node)
      queue.emplace(fillOf(node), node);
    while (!queue.empty()) {
      auto [fill, node] = queue.top();
      queue.pop();
      if (fill < fillOf(node))
        queue.emplace(fillOf(node), node);
      else
        eliminate(node);
    }
  }

  /// Turns the constants of the rows into the values of the nodes.
  void solve(std::vector<Scalar> &values) const {
    for (uint32_t node : order)
      for (const Entry &user : nodes[node].users)
        accumulate(values[user.node], user.weight, values[node]);
    for (uint32_t node : llvm::reverse(order)) {
      for (const Entry &entry : nodes[node].row)
        accumulate(values[node], entry.weight, values[entry.node]);
      values[node] /= nodes[node].mass;
    }
  }

  /// The relative error of a solution in floating point, for constants that are not negative.
  double error() const {
    double sum = inputError + roundings * double(std::numeric_limits<long double>::epsilon());
    return sum < 1e-3 ? sum * 1.01 + 4 * Interval::roundoff : 1e9;
  }

private:
  static constexpr uint32_t absent = UINT32_MAX;

  struct Entry {
    uint32_t node;
    Scalar weight;
  };

  struct Node {
    llvm::SmallVector<Entry, 3> row;
    /// The nodes whose rows have or had an entry for it. Once it is taken out: their factors.
    llvm::SmallVector<Entry, 3> users;
    Scalar leaving{};
    Scalar mass{};
    uint32_t userCount = 0;
    bool isOut = false;
  };

  uint64_t fillOf(uint32_t node) const {
    return uint64_t(nodes[node].userCount) * nodes[node].row.size();
  }

  void accumulate(Scalar &sum, const Scalar &factor, const Scalar &term) const {
    Scalar product = factor * term;
    if constexpr (std::is_floating_point_v<Scalar>)
      if (std::abs(product) < std::numeric_limits<Scalar>::min() && term != 0)
        throw Degenerate();
    sum += product;
    effort.spend(Effort::sizeOf(sum));
  }

  /// `positions` must describe the row of `node`.
  Scalar &entryOf(uint32_t node, uint32_t target) {
    auto &row = nodes[node].row;
    if (positions[target] == absent) {
      positions[target] = row.size();
      row.push_back({target, 0});
      nodes[target].users.push_back({node, 0});
      ++nodes[target].userCount;
    }
    return row[positions[target]].weight;
  }
  void addTo(uint32_t node, uint32_t target, const Scalar &weight) {
    entryOf(node, target) += weight;
  }

  void forget(uint32_t node) {
    for (const Entry &entry : nodes[node].row)
      positions[entry.node] = absent;
  }

  void eliminate(uint32_t index) {
    Node &node = nodes[index];
    node.isOut = true;
    order.push_back(index);
    node.mass = node.leaving;
    for (const Entry &entry : node.row) {
      node.mass += entry.weight;
      --nodes[entry.node].userCount;
    }
    if (node.mass == 0)
      throw Degenerate();
    llvm::erase_if(node.users, [&](const Entry &user) { return nodes[user.node].isOut; });
    roundings += double(node.users.size() + 1) * double(node.row.size() + 4);
    for (Entry &user : node.users) {
      auto &row = nodes[user.node].row;
      effort.spend(row.size());
      std::swap(*llvm::find_if(row, [&](const Entry &entry) { return entry.node == index; }),
                row.back());
      user.weight = row.back().weight / node.mass;
      row.pop_back();
      for (uint32_t at = 0; at < row.size(); ++at)
        positions[row[at].node] = at;
      for (const Entry &entry : node.row)
        if (entry.node != user.node)
          accumulate(entryOf(user.node, entry.node), user.weight, entry.weight);
      accumulate(nodes[user.node].leaving, user.weight, node.leaving);
      forget(user.node);
    }
  }

  Effort &effort;
  std::vector<Node> nodes;
  std::vector<uint32_t> positions;
  std::vector<uint32_t> order;
  /// The node that makes the fewest new entries goes first.
  std::priority_queue<std::pair<uint64_t, uint32_t>, std::vector<std::pair<uint64_t, uint32_t>>,
                      std::greater<>>
      queue;
  double inputError = 0;
  double roundings = 0;
};

} // namespace reknit::markov
