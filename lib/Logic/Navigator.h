// Ways to move through a state graph: backwards, along shortest routes, and around cycles.
#pragma once

#include "Machine/StateGraph.h"
#include "Support/BigArray.h"
#include "Support/Budget.h"

namespace reknit {

/// A path that is being extended, and the state at its end.
struct Walk {
  Path path;
  StateIndex at = 0;
};

class Navigator {
public:
  using EdgeTest = llvm::function_ref<bool(StateIndex source, EdgeIndex edge)>;
  using StateTest = llvm::function_ref<bool(StateIndex)>;

  Navigator(const StateGraph &graph, const Budget &budget) : graph(graph), budget(budget) {}

  /// Calls `visit(source, delay)` for each edge into `state`.
  template <class Visit> void forEachPredecessor(StateIndex state, Visit visit) {
    if (!firstIncoming.data())
      reverseEdges();
    for (EdgeIndex i = firstIncoming[state], end = firstIncoming[state + 1]; i != end; ++i)
      visit(sources[i], delays.data() ? delays[i] : 0);
  }

  /// Adds to `set` the states of `through` from which it can be reached within `through`.
  void closeBackwards(StateSet &set, const StateSet &through, bool withoutTime = false);

  /// The states of `within` that lie on a cycle of edges that `uses` accepts. If `needsTime`, the
  /// cycle must let time pass. Gives each of them its component's number, and others `noNode`.
  std::vector<uint32_t> findCycles(const StateSet &within, llvm::function_ref<bool(EdgeIndex)> uses,
                                   bool needsTime) const;
  /// The states on a cycle that takes no time.
  const StateSet &onZeroTimeCycle();

  void take(Walk &walk, EdgeIndex edge) const;
  /// Extends the walk by the fewest edges that `uses` accepts, to a state that `isTarget` accepts.
  /// Returns false, and changes nothing, if there is no such route.
  bool goTo(Walk &walk, EdgeTest uses, StateTest isTarget) const;
  /// The same, for a route whose last edge `isLast` accepts.
  bool goThrough(Walk &walk, EdgeTest uses, EdgeTest isLast) const;

  const StateGraph &graph;
  const Budget &budget;

private:
  void reverseEdges();

  BigArray<EdgeIndex> firstIncoming;
  BigArray<StateIndex> sources;
  BigArray<uint32_t> delays;
  StateSet zeroTimeCycles;
};

} // namespace reknit
