// The states of one level of the search, and which thread expands which.
#pragma once

#include "Machine/StateGraph.h"

#include <atomic>

namespace reknit {

/// Threads number new states as they come, in batches that interleave. The frontier puts them
/// back in the order in which one thread would have found them: there, neighbours share most of
/// their successors, and a thread goes on with what it has just written.
class Frontier {
public:
  /// States with consecutive numbers, found from the state at `origin` in the last level.
  struct Run {
    size_t origin;
    StateIndex first;
    uint32_t count;
  };

  /// Makes these runs the current level.
  void advance(std::vector<Run> &runs);
  size_t size() const { return order.size(); }
  size_t positionOf(const StateIndex *entry) const { return entry - order.data(); }

  void divideAmong(unsigned threads);
  /// Up to `count` states of the thread's share, or else of another's. None when all are taken.
  llvm::ArrayRef<StateIndex> take(unsigned thread, size_t count);

private:
  struct alignas(64) Share {
    std::atomic<size_t> next = 0;
    size_t end = 0;
  };

  std::vector<StateIndex> order;
  std::deque<Share> shares;
  unsigned sharers = 0;
};

} // namespace reknit
