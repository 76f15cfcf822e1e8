// The breadth-first search of zones. They hold every reachable state, and may hold more.
#pragma once

#include "Support/BigArray.h"
#include "Zones/Waiting.h"

namespace reknit::zones {

class Forward {
public:
  using Node = uint32_t;
  static constexpr Node noNode = UINT32_MAX;

  /// Zones forget less if they are `isTwoSided`: each clock then has one ceiling for both sides.
  Forward(Skeleton &skeleton, bool isTwoSided);

  /// Expands zones until `visit`, which sees each first, returns false. It can be run on later.
  void run(llvm::function_ref<bool(Node, State, const Dbm &)> visit);
  bool isComplete() const { return next == nodes.size(); }
  /// Those that no other zone holds.
  uint64_t zoneCount() const { return kept; }
  uint64_t edgeCount() const { return edges; }

  State stateOf(Node node) const { return nodes[node].state; }
  Node parentOf(Node node) const { return nodes[node].parent; }
  Arrow arrowTo(Node node) const { return {nodes[node].state, nodes[node].effect}; }
  Dbm zoneOf(Node node) const;
  /// A state's zones; none if it was not reached.
  std::vector<Node> nodesOf(State state) const;

  /// A command that a step or a wait left out only because of its clocks, or none.
  CommandId missed;

private:
  struct Record {
    /// Into `store`.
    uint64_t offset : 62;
    uint64_t isCovered : 1;
    uint64_t isWide : 1;
    State state;
    Node parent;
    uint32_t effect;
    /// The next zone of the same state.
    Node sibling;
  };

  void load(Node node, Dbm &zone) const;
  void arrive(Node parent, Arrow arrow, Dbm &zone);
  void pack(const Dbm &zone, const Pace &pace);
  bool isSubsumed(State state, bool replaces);
  void add(Node parent, Arrow arrow, Dbm &zone);

  Skeleton &skeleton;
  bool isTwoSided;
  std::vector<Record> nodes;
  std::vector<Node> firstOfState;
  /// The bounds between a zone's active clocks, in one word each where they fit and else in two.
  BigArray<int16_t> store;
  size_t used = 0;
  size_t room = 0;
  Node next = 0;
  uint64_t kept = 0;
  uint64_t edges = 0;
  /// The zone that was packed last.
  bool isWide = false;
  std::vector<Bound> wide;
  std::vector<int16_t> narrow;
  Ceilings ceilings;
};

} // namespace reknit::zones
