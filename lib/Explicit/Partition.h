// The explicit search with its states spread over the ranks of a cluster, so that memory adds up.
#pragma once

#include "Explicit/Explore.h"

namespace reknit {

class Cluster;

/// What one rank took on.
struct RankLoad {
  uint64_t states = 0;
  uint64_t peakBytes = 0;
};

using ExplorerMaker = std::function<std::unique_ptr<Explorer>(const ExploreOptions &)>;

/// Every rank calls it before they assemble, and the leader uses the result. Its searches keep no
/// edges. They give the answers and counts of `makeExplorer`, and traces of the same lengths.
ExplorerMaker partitionAmong(Cluster &cluster, const Machine &machine, const Budget &budget);

/// By rank; empty for a search by one process.
std::vector<RankLoad> loadsOf(const Exploration &exploration);

} // namespace reknit
