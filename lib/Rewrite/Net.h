// A marked net with labelled nodes, and the one form that it shares with all that are isomorphic.
#pragma once

#include "Model/Model.h"

namespace reknit::rewrite {

struct Net {
  struct Node {
    ElementId label;
    /// 0 for a transition.
    int64_t tokens = 0;
    auto operator<=>(const Node &) const = default;
  };

  struct Arc {
    uint32_t transition;
    uint32_t place;
    bool isInput;
    int64_t weight;
    auto operator<=>(const Arc &) const = default;
  };

  /// 0 where there is no such arc.
  int64_t weightOf(uint32_t transition, uint32_t place, bool isInput) const;
  llvm::ArrayRef<Arc> arcsOf(uint32_t transition) const;

  std::vector<Node> nodes;
  /// Sorted, and at most one for each direction between two nodes.
  std::vector<Arc> arcs;
};

/// Renumbers the nodes, so that isomorphic nets become equal. Returns about how many nodes it
/// handled, which symmetries make many times those of the net.
uint64_t canonicalize(Net &net);

} // namespace reknit::rewrite
