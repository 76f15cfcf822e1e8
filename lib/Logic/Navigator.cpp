#include "Logic/Navigator.h"

#include "Support/Components.h"

#include "llvm/ADT/DenseSet.h"

namespace reknit {

void Navigator::reverseEdges() {
  bool isTimed = llvm::any_of(graph.labels(), [](const Label &label) { return label.delay > 0; });
  budget.claim(graph.size() * sizeof(EdgeIndex) + graph.edgeCount() * (isTimed ? 8 : 4));
  BigArray<EdgeIndex> first(size_t(graph.size()) + 1);
  sources.grow(graph.edgeCount());
  delays.grow(isTimed ? graph.edgeCount() : 0);
  for (EdgeIndex edge = 0; edge < graph.edgeCount(); ++edge)
    ++first[graph.target(edge)];
  for (StateIndex state = 0; state < graph.size(); ++state)
    first[state + 1] += first[state];
  Pacer pacer(budget);
  for (StateIndex state = graph.size(); state-- > 0; pacer.step())
    for (EdgeIndex edge : graph.edges(state)) {
      EdgeIndex position = --first[graph.target(edge)];
      sources[position] = state;
      if (isTimed)
        delays[position] = graph.delay(edge);
    }
  firstIncoming = std::move(first);
}

void Navigator::closeBackwards(StateSet &set, const StateSet &through, bool withoutTime) {
  StateSet missing = through;
  if (missing.reset(set).none())
    return;
  budget.claim(graph.size() * sizeof(StateIndex));
  Pacer pacer(budget);
  std::vector<StateIndex> open;
  for (StateIndex seed : set.set_bits())
    open.push_back(seed);
  for (size_t next = 0; next < open.size(); ++next, pacer.step())
    forEachPredecessor(open[next], [&](StateIndex source, int64_t delay) {
      if (missing[source] && (!withoutTime || delay == 0)) {
        missing.reset(source);
        set.set(open.emplace_back(source));
      }
    });
}

std::vector<uint32_t> Navigator::findCycles(const StateSet &within,
                                            llvm::function_ref<bool(EdgeIndex)> uses,
                                            bool needsTime) const {
  budget.claim(graph.size() * size_t(16));
  std::vector<uint32_t> components(graph.size(), noNode);
  Pacer pacer(budget);
  forEachComponent(
      graph.size(), [&](StateIndex state) { return within[state]; },
      [&](StateIndex state) { return pacer.step(), graph.edgeRange(state); },
      [&](EdgeIndex edge) { return uses(edge) ? graph.target(edge) : noNode; },
      [&](llvm::ArrayRef<StateIndex> members) {
        for (StateIndex member : members)
          components[member] = members[0];
        for (StateIndex member : members)
          for (EdgeIndex edge : graph.edges(member))
            if (components[graph.target(edge)] == members[0] && uses(edge) &&
                (!needsTime || graph.delay(edge) > 0))
              return;
        for (StateIndex member : members)
          components[member] = noNode;
      });
  return components;
}

const StateSet &Navigator::onZeroTimeCycle() {
  if (zeroTimeCycles.empty()) {
    std::vector<uint32_t> components = findCycles(
        StateSet(graph.size(), true), [&](EdgeIndex edge) { return graph.delay(edge) == 0; },
        false);
    zeroTimeCycles.resize(graph.size());
    for (StateIndex state = 0; state < graph.size(); ++state)
      zeroTimeCycles[state] = components[state] != noNode;
  }
  return zeroTimeCycles;
}

void Navigator::take(Walk &walk, EdgeIndex edge) const {
  walk.path.edges.push_back(edge);
  walk.at = graph.target(edge);
}

bool Navigator::goTo(Walk &walk, EdgeTest uses, StateTest isTarget) const {
  return isTarget(walk.at) || goThrough(walk, uses, [&](StateIndex, EdgeIndex edge) {
           return isTarget(graph.target(edge));
         });
}

bool Navigator::goThrough(Walk &walk, EdgeTest uses, EdgeTest isLast) const {
  struct Visit {
    StateIndex state;
    uint32_t from;
    EdgeIndex edge;
  };
  std::vector<Visit> visits = {{walk.at, 0, 0}};
  llvm::SmallDenseSet<StateIndex, 32> seen = {walk.at};
  Pacer pacer(budget);
  for (uint32_t next = 0; next < visits.size(); ++next, pacer.step()) {
    StateIndex state = visits[next].state;
    for (EdgeIndex edge : graph.edges(state)) {
      if (!uses(state, edge))
        continue;
      if (isLast(state, edge)) {
        std::vector<EdgeIndex> route = {edge};
        for (uint32_t at = next; at != 0; at = visits[at].from)
          route.push_back(visits[at].edge);
        for (EdgeIndex part : llvm::reverse(route))
          take(walk, part);
        return true;
      }
      if (seen.insert(graph.target(edge)).second)
        visits.push_back({graph.target(edge), next, edge});
    }
  }
  return false;
}

} // namespace reknit
