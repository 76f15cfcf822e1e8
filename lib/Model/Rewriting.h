// Rules that match patterns and create structure, and nets whose tokens are nets and rules.
//
// A node of such a net has a label, which is a place or a transition of the Model. One that is
// absent there is only a label.
#pragma once

#include "Model/Model.h"

namespace reknit {

struct Pattern {
  /// The interface, the rest of the left side, the rest of the right side, and forbidden patterns.
  enum class Side : uint8_t { Keep, Remove, Add, Unless };

  struct Node {
    bool isPlace = false;
    Side side = Side::Keep;
    /// Which forbidden pattern it is in.
    uint32_t group = 0;
    /// Those that it matches, or any if there are none. A new node gets the first.
    std::vector<ElementId> labels;
    /// For a new node that gets the label of a matched one.
    std::optional<uint32_t> namesake;
    /// The least marking, or for a new place its first one.
    ExprId tokens;
    /// A removed place whose tokens go elsewhere may hold more than its least marking.
    bool isTransferred = false;
  };

  struct Arc {
    uint32_t place;
    uint32_t transition;
    bool isInput;
    int64_t weight;
    Side side;
    uint32_t group;
  };

  /// An optional rule, which gives it a name.
  ElementId element;
  std::vector<Node> nodes;
  std::vector<Arc> arcs;
  uint32_t groups = 0;
  /// In these and in `tokens`, slot i is the marking of node i.
  ExprId guard;
  StmtId action;
};

struct Rewriting {
  /// A place whose tokens are copies of instances, or are rules.
  struct Holder {
    bool holdsRules = false;
    std::vector<ElementId> content;
  };

  /// What a transition does to the net that it moves.
  struct Handling {
    Loc loc;
    bool transforms = false;
    /// Otherwise one of these fires in it, or any if there are none.
    std::vector<ElementId> fires;
  };

  /// Of the first such declaration.
  Loc loc;
  std::vector<Pattern> patterns;
  std::map<PlaceId, Holder> holders;
  std::map<TransitionId, Handling> handlings;
};

} // namespace reknit
