// Strongly connected components, without recursion.
#pragma once

#include "Support/BigArray.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/Sequence.h"

#include <cstdint>
#include <vector>

namespace reknit {

constexpr uint32_t noNode = UINT32_MAX;

/// Tarjan's algorithm on the nodes 0..count that `includes` accepts. `edgesOf(node)` gives a pair
/// of edge numbers (first, past the last), and `follow(edge)` a node, or `noNode` to leave the
/// edge out. `emit` receives each component after all those that it leads to.
/// Only what the `roots` lead to is visited.
template <class Roots, class Includes, class EdgesOf, class Follow, class Emit>
void forEachComponentFrom(const Roots &roots, uint32_t count, Includes includes, EdgesOf edgesOf,
                          Follow follow, Emit emit) {
  struct Frame {
    uint32_t node;
    uint32_t order;
    uint64_t edge;
    uint64_t end;
  };
  constexpr uint32_t unvisited = 0;
  constexpr uint32_t finished = UINT32_MAX;
  // A node's order is its height on the `open` stack, so a component is that stack's top.
  std::vector<uint32_t> lowest;
  fillLarge(lowest, count, unvisited);
  std::vector<uint32_t> open;
  std::vector<Frame> path;
  auto enter = [&](uint32_t node) {
    open.push_back(node);
    lowest[node] = open.size();
    auto [first, end] = edgesOf(node);
    path.push_back({node, lowest[node], first, end});
  };

  for (uint32_t root : roots) {
    if (lowest[root] != unvisited || !includes(root))
      continue;
    enter(root);
    while (!path.empty()) {
      Frame &frame = path.back();
      if (frame.edge != frame.end) {
        uint32_t next = follow(frame.edge++);
        if (next == noNode || !includes(next))
          continue;
        if (lowest[next] == unvisited)
          enter(next);
        else
          lowest[frame.node] = std::min(lowest[frame.node], lowest[next]);
        continue;
      }
      Frame done = frame;
      path.pop_back();
      if (lowest[done.node] != done.order) {
        lowest[path.back().node] = std::min(lowest[path.back().node], lowest[done.node]);
        continue;
      }
      llvm::ArrayRef<uint32_t> members = llvm::ArrayRef<uint32_t>(open).drop_front(done.order - 1);
      for (uint32_t member : members)
        lowest[member] = finished;
      emit(members);
      open.resize(done.order - 1);
    }
  }
}

template <class Includes, class EdgesOf, class Follow, class Emit>
void forEachComponent(uint32_t count, Includes includes, EdgesOf edgesOf, Follow follow,
                      Emit emit) {
  forEachComponentFrom(llvm::seq<uint32_t>(0, count), count, includes, edgesOf, follow, emit);
}

} // namespace reknit
