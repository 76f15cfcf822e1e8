// One rank's part of a search whose states are spread over all ranks.
#pragma once

#include "Explicit/Goals.h"
#include "Explicit/Router.h"
#include "Explicit/StateSpace.h"

namespace reknit {

class Shard {
public:
  /// A state by its rank and its number there.
  using Address = std::pair<uint32_t, StateIndex>;

  struct Level {
    /// A count is that of this level, and a witness is there only if it is better than the known.
    std::vector<Answer> answers;
    Sightings sightings;
    /// So far.
    uint64_t states = 0;
    uint64_t edges = 0;
    uint64_t deadlocks = 0;
    /// Why this rank has stopped the search, if it has.
    std::string limit;
    bool ranOutOfMemory = false;
    std::optional<std::pair<Diagnostic, StateIndex>> error;
  };

  /// A state's values, and its parent unless it is the initial state.
  using Ancestry = std::pair<std::vector<int64_t>, std::optional<Address>>;

  Shard(const Machine &machine, ExploreOptions wishes, const Budget &budget, Cluster &cluster);

  /// All ranks call it together, with the answers of all of them so far.
  Level expandLevel(llvm::ArrayRef<Answer> known);
  /// Likewise together. The depth and number of its nearest state from which time can never pass.
  std::optional<std::pair<uint64_t, StateIndex>> findTimelock();
  Ancestry ancestryOf(StateIndex state) const;

  const ExploreOptions options;
  StateSpace space;

private:
  /// A rank in trouble does no more work, but still takes part until the others have heard of it.
  void guarded(llvm::function_ref<void()> work);
  void adoptLayout();
  void start();
  void expandSome(StateIndex end);
  void expandFrom(StateIndex first, StateIndex end);
  void insert(const Router::Parcel &parcel, unsigned sender);
  void makeRoom(size_t more);
  void widen();
  uint64_t depthOf(StateIndex state) const;
  std::optional<bool> spreadFreedom(StateSet &isFree);

  const Budget &budget;
  Cluster &cluster;
  StateStore &store;
  Goals goals;
  Goals::Tally tally;
  std::optional<StubbornSets> stubborn;
  std::optional<Expander> expander;
  std::optional<Router> router;
  StateStore::Insertion insertion;
  BigArray<uint32_t> parentRanks;
  std::vector<StateIndex> sources;
  std::vector<StateIndex> levelEnds;
  StateIndex expanded = 0;
  std::optional<FieldOverflow> overflow;
  Level level;
  bool isInTrouble = false;
};

} // namespace reknit
