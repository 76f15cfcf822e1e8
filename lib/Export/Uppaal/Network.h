// A Machine as a network of timed automata: its own, and one more for the net and the rules.
#pragma once

#include "Export/Common/Flat.h"

namespace reknit::exporting::uppaal {

struct Node {
  /// Empty if the node is not used.
  std::string name;
  Urgency urgency = Urgency::None;
  /// Each may be none.
  ExprId invariant;
  ExprId rate;
  /// Whether the rewards grow here as time passes.
  bool earns = false;
};

struct Arrow {
  struct Outcome {
    uint32_t target;
    StmtId update;
    /// An integer that is not 0, if there are several outcomes.
    ExprId weight;
  };

  uint32_t source;
  ExprId guard;
  std::vector<Outcome> outcomes;
  std::string comment;
  Loc loc;
  /// The index of a channel, or none.
  ExprId channel;
  bool sends = false;
  /// For the function that its update may need.
  std::string name;
};

struct Graph {
  std::string name;
  /// Stands for the location, and is not assigned by the graph's own arrows. A node beyond its
  /// range leaves it as it is.
  SlotId location;
  uint32_t initial = 0;
  std::vector<Node> nodes;
  std::vector<Arrow> arrows;
};

struct Network {
  /// Adds a variable or a clock that the model does not have.
  ExprId addSlot(const std::string &name, SlotKind kind, Type type = Type::Int,
                 int64_t high = infinity);

  Flat flat;
  /// The model's automata come first, in their order.
  std::vector<Graph> graphs;
  /// Whether the channel after the model's tells automata that a rule has added or removed them.
  bool restarts = false;
  /// For each reward, its clock and how fast that grows.
  std::vector<std::pair<SlotId, ExprId>> rewards;
  /// As in a Flat, but for the hidden states of the network.
  ExprId isAtRest;
  ExprId isVisible;
  ExprId isEnding;
  /// Some moves stand for none of the model's, and can hide a deadlock for a moment.
  bool hasIdleMoves = false;
};

/// Each of the `memories` gets a variable, named `before`, that holds while a step ends if it held
/// as the step began. Throws a Fault at what UPPAAL cannot express.
Network connect(const Model &model, const Machine &source, const Observation &observation,
                std::map<ExprId, ExprId> &memories);

} // namespace reknit::exporting::uppaal
