// The work that the ranks of a cluster share. Every rank calls one `share` method, and then
// `assemble`; only the leader goes on from there.
#pragma once

#include "Driver/Check.h"
#include "Support/Cluster.h"

namespace reknit {

class Team {
public:
  /// Gives the report for a combination of the constants, or nothing to leave it to the leader.
  using Reporter = std::function<std::optional<Report>(size_t combination)>;
  using Reports = std::map<size_t, Report>;
  using SharedReporter = std::function<Reports(llvm::ArrayRef<size_t> combinations)>;

  Team(Cluster &cluster, Sources &sources, const Budget &budget)
      : cluster(cluster), sources(sources), budget(budget) {}

  /// Makes the options spread a check's searches and random runs over the ranks.
  void shareChecking(const Machine &machine, CheckOptions &options);
  /// Each combination goes whole to one rank. After an interrupt, some are missing.
  SharedReporter shareCombinations(Reporter reporter);
  /// The ranks divide the children of each generation.
  void shareBreeding(optimize::Problem &problem);

  /// Whether this rank is to go on.
  bool assemble() { return cluster.assemble(sources); }
  bool leads() const { return cluster.leads(); }

private:
  /// This rank's part of 0..count.
  std::pair<uint64_t, uint64_t> sliceOf(uint64_t count, unsigned rank) const {
    return {count * rank / cluster.size(), count * (rank + 1) / cluster.size()};
  }
  void shareSampling(const Machine &machine, simulation::Wishes &wishes);

  Cluster &cluster;
  Sources &sources;
  const Budget &budget;
};

} // namespace reknit
