// Process plans: an order of a shop's operations, and a way to do each.
//
// A plan is a net that is a chain of genes, one for each operation. Each gene is a fixed subnet
// whose labels are the operation and its way, so a genome lists those labels, and replacing, moving
// or gluing genes transforms the net.
#pragma once

#include "Model/Shop.h"
#include "Optimize/Evolution.h"

#include "llvm/ADT/BitVector.h"

namespace reknit::optimize {

class Plans final : public Problem {
public:
  /// Throws a Fault if the totals could not be added exactly.
  explicit Plans(const Shop &shop);

  Genome create(Random &random) const override;
  Genome cross(const Genome &one, const Genome &other, Random &random) const override;
  void mutate(Genome &genome, Random &random) const override;
  /// The total time and the total cost.
  Point evaluate(const Genome &genome) override;

  /// The whole Pareto front. May throw LimitReached.
  Outcome solveExactly(const Budget &budget);
  /// No plan takes longer or costs more.
  Point worst() const;
  Shop::Effort effortOf(const Genome &genome) const;
  uint32_t operationOf(uint32_t gene) const { return genes[gene].operation; }
  const Shop::Way &wayOf(uint32_t gene) const { return *genes[gene].way; }

  const Shop &shop;

private:
  /// In units of 1 / `scale`.
  struct Amount {
    int64_t time = 0;
    int64_t cost = 0;
    Amount operator+(Amount other) const { return {time + other.time, cost + other.cost}; }
    auto operator<=>(const Amount &) const = default;
  };

  /// Weighs time against cost.
  struct Price {
    double time;
    double cost;
    double operator()(Amount amount) const {
      return time * double(amount.time) + cost * double(amount.cost);
    }
  };

  struct Gene {
    uint32_t operation;
    const Shop::Way *way;
    /// Its station, configuration and tool.
    uint32_t setup;
    Amount amount;
  };

  Amount stepOf(uint32_t from, uint32_t to) const {
    return changeovers[genes[from].setup][genes[to].setup] + genes[to].amount;
  }
  Point pointOf(Amount amount) const;
  uint32_t drawWay(uint32_t operation, Random &random) const;
  void moveGenes(Genome &genome, Random &random) const;
  Price drawPrice(Random &random) const;
  /// The span within which some genes can move without passing one that they are tied to.
  std::pair<size_t, size_t> roomAround(const Genome &genome, size_t first, size_t end) const;
  void reseat(Genome &genome, size_t position, Price price) const;
  void chooseWays(Genome &genome, Price price) const;

  std::vector<Gene> genes;
  /// By operation, and one more: its first gene.
  std::vector<uint32_t> firstGenes;
  std::vector<std::vector<Amount>> changeovers;
  /// By operation: all that must come before it.
  std::vector<llvm::BitVector> ancestors;
  mpz_class scale = 1;
  Amount most;
};

} // namespace reknit::optimize
