// The exact front, by dynamic programming over the operations that are done and the last setup.

#include "Optimize/Plans.h"

namespace reknit::optimize {

Outcome Plans::solveExactly(const Budget &budget) {
  constexpr uint64_t mostLabels = 30'000'000;
  if (shop.operations.size() > 64)
    throw LimitReached("`--exact` takes at most 64 operations");
  // The start of a plan, which no other start with the same operations and last setup dominates.
  struct Label {
    Amount amount;
    uint32_t gene;
    uint32_t before;
  };
  std::vector<Label> labels = {{{}, 0, 0}};
  using Key = std::pair<uint64_t, uint32_t>;
  std::map<Key, std::pair<uint32_t, uint32_t>> level = {{{0, 0}, {0, 1}}};
  Outcome outcome;
  for (size_t length = 0; length < shop.operations.size(); ++length) {
    std::map<Key, std::vector<Label>> next;
    for (const auto &[key, range] : level) {
      budget.poll();
      for (uint32_t gene = 0; gene < genes.size(); ++gene) {
        uint64_t done = key.first;
        auto isDone = [&](uint32_t operation) { return (done >> operation & 1) != 0; };
        if (isDone(operationOf(gene)) ||
            !llvm::all_of(shop.operations[operationOf(gene)].after, isDone))
          continue;
        std::vector<Label> &own =
            next[{done | uint64_t(1) << operationOf(gene), genes[gene].setup}];
        for (uint32_t at = range.first; at < range.second; ++at, ++outcome.evaluations)
          own.push_back({labels[at].amount +
                             (length == 0 ? genes[gene].amount : stepOf(labels[at].gene, gene)),
                         gene, at});
      }
      if (outcome.evaluations > (budget.maxStates == UINT64_MAX ? mostLabels : budget.maxStates))
        throw LimitReached(
            "there are too many partial plans for `--exact`; `--max-states` sets another limit");
    }
    budget.claim(labels.size() * sizeof(Label));
    level.clear();
    for (auto &[key, own] : next) {
      std::ranges::stable_sort(own, {}, &Label::amount);
      auto first = uint32_t(labels.size());
      for (const Label &label : own)
        if (labels.size() == first || label.amount.cost < labels.back().amount.cost)
          labels.push_back(label);
      level[key] = {first, labels.size()};
    }
  }
  std::vector<Individual> plans;
  for (const auto &entry : level)
    for (uint32_t last = entry.second.first; last < entry.second.second; ++last) {
      Genome &genome = plans.emplace_back(Individual{{}, pointOf(labels[last].amount)}).genome;
      for (uint32_t at = last; at != 0; at = labels[at].before)
        genome.insert(genome.begin(), labels[at].gene);
    }
  extendFront(outcome.front, plans);
  return outcome;
}

} // namespace reknit::optimize
