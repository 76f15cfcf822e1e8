// NSGA-II, by Deb and others (2002), with an archive of all that nothing has dominated.
#pragma once

#include "Optimize/Front.h"
#include "Support/Budget.h"
#include "Support/Random.h"

namespace reknit::optimize {

using Genome = std::vector<uint32_t>;

struct Individual {
  Genome genome;
  /// Empty for one that is not feasible.
  Point point;
};

struct Settings {
  uint64_t population = 100;
  uint64_t generations = 50;
  /// The chances that a child has two parents, and that it is mutated.
  double crossover = 0.8;
  double mutation = 0.2;
  uint64_t seed = 1;
};

struct Generation {
  Settings settings;
  uint64_t number = 0;
  /// The best first.
  std::vector<Individual> parents;
};

class Problem {
public:
  virtual ~Problem() = default;

  virtual Genome create(Random &random) const = 0;
  virtual Genome cross(const Genome &one, const Genome &other, Random &random) const = 0;
  virtual void mutate(Genome &genome, Random &random) const = 0;
  /// May throw LimitReached.
  virtual Point evaluate(const Genome &genome) = 0;

  /// Whether threads may call all of these side by side.
  bool isConcurrent = true;
  /// If given, it stands in for `makeChildren`.
  std::function<void(const Generation &, std::vector<Individual> &children)> shareChildren;
};

struct Outcome {
  /// In the order of the objectives.
  std::vector<Individual> front;
  uint64_t evaluations = 0;
  /// Why the search ended early, if it did.
  std::string limit;
};

std::vector<Point> pointsOf(llvm::ArrayRef<Individual> individuals);
/// Adds individuals to a front, and drops those that are dominated.
void extendFront(std::vector<Individual> &front, llvm::ArrayRef<Individual> more);

Genome childOf(const Problem &problem, const Generation &generation, size_t number);
/// Breeds and evaluates the children from number `first` on. May throw LimitReached.
void makeChildren(Problem &problem, const Generation &generation, size_t first,
                  llvm::MutableArrayRef<Individual> children, const Budget &budget);

/// The result depends on the seed, and not on the number of threads.
Outcome evolve(Problem &problem, const Settings &settings, const Budget &budget);

} // namespace reknit::optimize
