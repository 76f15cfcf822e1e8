// A run that grows step by step. Sets guide it, and the Stepper makes each move.
#pragma once

#include "Symbolic/Space.h"

namespace reknit::symbolic {

/// A run this long is cut.
constexpr size_t longestWalk = 100'000;

/// Any method may throw the Fault of a model error in the state that the walk is at.
class Walk {
public:
  using Accepts = llvm::function_ref<bool(const Move &)>;
  /// Gives the targets in a set.
  using Targets = llvm::function_ref<Set(const Set &)>;

  explicit Walk(Space &space);

  bool isIn(const Set &states) const { return diagrams.contains(states, at); }
  /// The delay of the first move that `accepts` takes.
  std::optional<int64_t> find(Accepts accepts);
  /// There must be such a move.
  void take(Accepts accepts);
  /// Goes to a target, and stays `within` until then. There must be such a path. It is a shortest
  /// one where that is cheap to find.
  void goTo(const Set &targets, const Set &within, bool withoutTime = false);
  /// The same through any states.
  void goToAny(Targets targetsAmong);
  /// Calls `advance` until the walk is where it was before one of the calls.
  void loop(llvm::function_ref<void(const std::map<State, size_t> &visited)> advance);

  State at;
  Trace trace;

private:
  bool goShortest(Targets targetsAmong, const Set &within, bool withoutTime);
  void goByLevels(Level level, const Set &targets, const Set &within, Term gate, bool withoutTime);
  Relation &edges(bool withoutTime) { return withoutTime ? space.taking(0) : space.edges; }

  Space &space;
  Diagrams &diagrams;
  Stepper stepper;
};

} // namespace reknit::symbolic
