#include "Optimize/Plans.h"

#include "llvm/ADT/Sequence.h"

#include <numeric>

namespace reknit::optimize {
namespace {

constexpr size_t mostOperations = 20'000;
constexpr size_t mostSetups = 2'000;

std::vector<llvm::BitVector> ancestorsIn(const Shop &shop) {
  size_t count = shop.operations.size();
  std::vector<llvm::BitVector> ancestors(count);
  for (uint32_t root = 0; root < count; ++root)
    for (std::vector<uint32_t> path = {root}; !path.empty();) {
      const std::vector<uint32_t> &after = shop.operations[path.back()].after;
      if (auto open =
              llvm::find_if(after, [&](uint32_t other) { return ancestors[other].empty(); });
          open != after.end()) {
        path.push_back(*open);
        continue;
      }
      ancestors[path.back()].resize(count);
      for (uint32_t other : after)
        ancestors[path.back()].set(other) |= ancestors[other];
      path.pop_back();
    }
  return ancestors;
}

} // namespace

Plans::Plans(const Shop &shop) : shop(shop) {
  std::map<std::array<uint32_t, 3>, uint32_t> setups;
  std::vector<const Shop::Way *> samples;
  for (uint32_t operation = 0; operation < shop.operations.size(); ++operation) {
    firstGenes.push_back(genes.size());
    for (const Shop::Way &way : shop.operations[operation].ways) {
      auto [entry, isNew] =
          setups.try_emplace({way.station, way.configuration, way.tool}, setups.size());
      if (isNew)
        samples.push_back(&way);
      genes.push_back({operation, &way, entry->second, {}});
    }
  }
  firstGenes.push_back(genes.size());
  if (shop.operations.size() > mostOperations || samples.size() > mostSetups)
    throw Fault(
        Code::InputLimit, shop.operations[0].loc,
        "`optimize` takes at most 20,000 operations, and 2,000 combinations of a machine, a "
        "configuration and a tool");
  ancestors = ancestorsIn(shop);
  changeovers.assign(samples.size(), std::vector<Amount>(samples.size()));
  auto forEachEffort = [&](auto visit) {
    for (Gene &gene : genes)
      visit(gene.way->effort, gene.amount);
    for (size_t from = 0; from < samples.size(); ++from)
      for (size_t to = 0; to < samples.size(); ++to)
        visit(shop.changeover(*samples[from], *samples[to]), changeovers[from][to]);
  };
  forEachEffort([&](const Shop::Effort &effort, Amount &) {
    scale = lcm(scale, lcm(effort.time.get_den(), effort.cost.get_den()));
  });
  forEachEffort([&](const Shop::Effort &effort, Amount &amount) {
    if (std::max(effort.time, effort.cost) * scale * 2 * shop.operations.size() > int64_t(1) << 52)
      throw Fault(Code::InputLimit, shop.operations[0].loc,
                  "the times and costs have too many digits to be added exactly");
    amount = {*toInteger(effort.time * scale), *toInteger(effort.cost * scale)};
  });

  auto widen = [](Amount &bound, Amount amount) {
    bound = {std::max(bound.time, amount.time), std::max(bound.cost, amount.cost)};
  };
  std::vector<Amount> arrivals(samples.size());
  for (const std::vector<Amount> &row : changeovers)
    for (auto [arrival, amount] : llvm::zip(arrivals, row))
      widen(arrival, amount);
  std::vector<Amount> bounds(shop.operations.size());
  for (const Gene &gene : genes)
    widen(bounds[gene.operation], gene.amount + arrivals[gene.setup]);
  most = std::accumulate(bounds.begin(), bounds.end(), Amount());
}

Point Plans::pointOf(Amount amount) const {
  return {double(amount.time) / scale.get_d(), double(amount.cost) / scale.get_d()};
}

Point Plans::worst() const { return pointOf(most); }

Point Plans::evaluate(const Genome &genome) {
  Amount total = genes[genome[0]].amount;
  for (size_t at = 1; at < genome.size(); ++at)
    total = total + stepOf(genome[at - 1], genome[at]);
  return pointOf(total);
}

Shop::Effort Plans::effortOf(const Genome &genome) const {
  Shop::Effort total;
  for (size_t at = 0; at < genome.size(); ++at)
    for (const Shop::Effort &effort :
         {wayOf(genome[at]).effort,
          at == 0 ? Shop::Effort() : shop.changeover(wayOf(genome[at - 1]), wayOf(genome[at]))})
      total = {total.time + effort.time, total.cost + effort.cost};
  return total;
}

uint32_t Plans::drawWay(uint32_t operation, Random &random) const {
  return firstGenes[operation] + random.below(firstGenes[operation + 1] - firstGenes[operation]);
}

/// The operations go into a binary tree in a random order, each to the left of those that it must
/// precede. The tree's inorder then keeps precedence, so no plan can deadlock.
Genome Plans::create(Random &random) const {
  constexpr uint32_t none = UINT32_MAX;
  std::vector<uint32_t> operations(shop.operations.size());
  std::iota(operations.begin(), operations.end(), 0);
  for (size_t at = operations.size(); at > 1; --at)
    std::swap(operations[at - 1], operations[random.below(at)]);
  std::vector<std::array<uint32_t, 2>> children(operations.size(), {none, none});
  uint32_t root = none;
  for (uint32_t operation : operations) {
    uint32_t *link = &root;
    while (*link != none)
      link = &children[*link][!ancestors[*link][operation]];
    *link = operation;
  }
  Genome genome;
  std::vector<uint32_t> path;
  for (uint32_t node = root; node != none || !path.empty();) {
    for (; node != none; node = children[node][0])
      path.push_back(node);
    genome.push_back(drawWay(path.back(), random));
    node = children[path.back()][1];
    path.pop_back();
  }
  if (random.below(2) == 0)
    chooseWays(genome, drawPrice(random));
  return genome;
}

/// Glues the start of one to the genes of the other that this leaves. Both orders keep precedence,
/// so the result does.
Genome Plans::cross(const Genome &one, const Genome &other, Random &random) const {
  Genome child(one.begin(), one.begin() + ptrdiff_t(random.below(one.size() + 1)));
  llvm::BitVector isDone(one.size());
  for (uint32_t gene : child)
    isDone.set(operationOf(gene));
  llvm::copy_if(other, std::back_inserter(child),
                [&](uint32_t gene) { return !isDone[operationOf(gene)]; });
  return child;
}

std::pair<size_t, size_t> Plans::roomAround(const Genome &genome, size_t first, size_t end) const {
  auto isTied = [&](uint32_t other) {
    return llvm::any_of(llvm::ArrayRef<uint32_t>(genome).slice(first, end - first),
                        [&](uint32_t gene) {
                          return ancestors[operationOf(gene)][operationOf(other)] ||
                                 ancestors[operationOf(other)][operationOf(gene)];
                        });
  };
  size_t earliest = first;
  size_t latest = end;
  while (earliest > 0 && !isTied(genome[earliest - 1]))
    --earliest;
  while (latest < genome.size() && !isTied(genome[latest]))
    ++latest;
  return {earliest, latest};
}

/// Moves a few neighbouring genes.
void Plans::moveGenes(Genome &genome, Random &random) const {
  size_t first = random.below(genome.size());
  size_t end = std::min<size_t>(genome.size(), first + 1 + random.below(3));
  auto [earliest, latest] = roomAround(genome, first, end);
  auto at = [&](size_t position) { return genome.begin() + ptrdiff_t(position); };
  size_t target = earliest + random.below(first - earliest + latest - end + 1);
  target <= first ? std::rotate(at(target), at(first), at(end))
                  : std::rotate(at(first), at(end), at(end + target - first));
}

Plans::Price Plans::drawPrice(Random &random) const {
  double share = std::clamp(1.2 * random.fraction() - 0.1, 1e-6, 1 - 1e-6);
  return {share / double(most.time + 1), (1 - share) / double(most.cost + 1)};
}

/// Takes a gene out, and glues it in at the place and in the way that cost least.
void Plans::reseat(Genome &genome, size_t position, Price price) const {
  auto [earliest, latest] = roomAround(genome, position, position + 1);
  std::tuple best(HUGE_VAL, position, genome[position]);
  uint32_t operation = operationOf(genome[position]);
  genome.erase(genome.begin() + ptrdiff_t(position));
  auto link = [&](size_t at, uint32_t gene) {
    return price(at == 0 ? genes[gene].amount : stepOf(genome[at - 1], gene));
  };
  for (size_t at = earliest; at < latest; ++at)
    for (uint32_t gene = firstGenes[operation]; gene < firstGenes[operation + 1]; ++gene) {
      double detour =
          at == genome.size() ? 0 : price(stepOf(gene, genome[at])) - link(at, genome[at]);
      best = std::min(best, std::tuple(link(at, gene) + detour, at, gene));
    }
  genome.insert(genome.begin() + ptrdiff_t(std::get<1>(best)), std::get<2>(best));
}

/// Replaces all genes by the ways that are best for this order.
void Plans::chooseWays(Genome &genome, Price price) const {
  std::vector<double> totals(genes.size(), HUGE_VAL);
  std::vector<uint32_t> before(genes.size());
  auto waysAt = [&](size_t at) {
    return llvm::seq(firstGenes[operationOf(genome[at])], firstGenes[operationOf(genome[at]) + 1]);
  };
  for (uint32_t gene : waysAt(0))
    totals[gene] = price(genes[gene].amount);
  for (size_t at = 1; at < genome.size(); ++at)
    for (uint32_t gene : waysAt(at))
      for (uint32_t last : waysAt(at - 1))
        if (double total = totals[last] + price(stepOf(last, gene)); total < totals[gene])
          std::tie(totals[gene], before[gene]) = std::pair(total, last);
  for (uint32_t gene : waysAt(genome.size() - 1))
    genome.back() = totals[gene] < totals[genome.back()] ? gene : genome.back();
  for (size_t at = genome.size(); --at > 0;)
    genome[at - 1] = before[genome[at]];
}

void Plans::mutate(Genome &genome, Random &random) const {
  Price price = drawPrice(random);
  uint64_t kind = random.below(4);
  if (kind == 0) {
    uint32_t &gene = genome[random.below(genome.size())];
    gene = drawWay(operationOf(gene), random);
  } else if (kind < 3) {
    moveGenes(genome, random);
  }
  if (kind == 1)
    chooseWays(genome, price);
  for (uint64_t count = 1 + random.below(1 + genome.size() / 2); count > 0; --count)
    reseat(genome, random.below(genome.size()), price);
}

} // namespace reknit::optimize
