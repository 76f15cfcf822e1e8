// A net as a PNML file draws it, before it becomes a part of a Model.
#pragma once

#include "Model/Model.h"

namespace reknit {

struct Drawing {
  struct Node {
    bool isPlace = false;
    std::string id;
    /// What its tool shows, which other nodes may share.
    std::string label;
    /// The label, or the id where the label is missing or not its own.
    std::string name;
    Loc loc;
    int64_t marking = 0;
    int64_t capacity = infinity;
    /// A transition cannot fire while one of a higher rank can.
    int64_t rank = 1;
  };

  struct Arc {
    /// An inhibitor needs fewer tokens than its weight, and a reset takes all.
    enum class Kind : uint8_t { Input, Output, Test, Inhibitor, Reset };

    size_t place;
    size_t transition;
    Kind kind;
    int64_t weight;
    Loc loc;
  };

  /// ReConNet's `nettype`: L, K or R in a rule.
  std::string role;
  Loc loc;
  std::vector<Node> nodes;
  std::vector<Arc> arcs;
};

/// These are whole only if no error was reported. A rule has three nets or more.
Drawing readDrawing(uint32_t file, const Sources &sources, Diagnostics &diagnostics);
std::vector<Drawing> readDrawnRule(uint32_t file, const Sources &sources, Diagnostics &diagnostics);

/// What a drawing's arcs and ranks come to in a Model.
struct Behaviour {
  struct Arc {
    PlaceId place;
    TransitionId transition;
    bool isInput;
    ExprId weight;
    Loc loc;
  };

  std::vector<Arc> arcs;
  std::map<TransitionId, ExprId> guards;
  /// The transitions that others must give way to.
  std::vector<ElementId> outranking;
};

/// `elements` has one for each node.
Behaviour behaviourOf(const Drawing &drawing, llvm::ArrayRef<ElementId> elements, Model &model,
                      bool mayLoseElements);

} // namespace reknit
