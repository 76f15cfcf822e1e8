// The coverability graph of Karp and Miller, in which ω stands for as many tokens as one likes.
#pragma once

#include "Machine/Stepper.h"

#include <deque>

namespace reknit::structure {

constexpr int64_t omega = int64_t(1) << 48;

/// Only a place in which more tokens never forbid a move can get ω. All other slots must repeat
/// exactly, so inhibitors, priorities and signals can keep the graph from ending but never make it
/// wrong.
class Coverability {
public:
  struct Arc {
    uint32_t source;
    uint32_t target;
    Label label;
  };

  Coverability(const Machine &machine, const Budget &budget, bool keepsArcs = false);

  /// Does about this much more work, and says whether the search is over. It does not throw.
  bool advance(uint64_t work);
  bool isComplete() const { return expanded == nodes.size() && limit.empty(); }
  bool canPump() const { return llvm::is_contained(obstacles, nullptr); }
  /// Why it is not complete, with the growing place that cannot get ω if there is one.
  std::string whyOpen() const;

  /// The greatest value of an integer or a Boolean over all reachable states, or infinity. It is
  /// known once the graph is complete, if no unbounded place can lower the value.
  std::optional<int64_t> greatest(ExprId expr) const;

  /// Those with an ω so far. Each is unbounded for sure.
  std::set<SlotId> unbounded;
  std::deque<std::vector<int64_t>> nodes;
  std::vector<Arc> arcs;
  /// It ends the search. Some run meets it, as nothing that can fail reads an ω.
  std::optional<Diagnostic> error;

private:
  void findObstacles();
  void expand(uint32_t source);
  void accelerate(std::vector<int64_t> &state, uint32_t parent);

  const Machine &machine;
  const Budget &budget;
  bool keepsArcs;
  Program program;
  Stepper stepper;
  /// By slot: what keeps it from getting ω, or null.
  std::vector<const char *> obstacles;
  llvm::DenseMap<llvm::ArrayRef<int64_t>, uint32_t> numbers;
  std::vector<uint32_t> parents;
  size_t expanded = 0;
  int64_t credit = 0;
  std::string limit;
};

} // namespace reknit::structure
