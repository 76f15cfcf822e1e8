// The states of a model whose unstable parts do anything that some constraints allow, and what is
// then certain of a CTL formula.
#pragma once

#include "Incremental/Opening.h"
#include "Incremental/Pool.h"

namespace reknit::incremental {

/// The moves of an Opening, kept for all sets of constraints.
class OpenMoves {
public:
  OpenMoves(const Opening &opening, const Budget &budget);

  /// One for each combination of the conditions.
  std::vector<StateIndex> starts();
  /// May throw LimitReached or a StateFault.
  Pool::Moves movesOf(StateIndex state);
  Exchange exchangeOf(const Opening::Part &part, const Label *label, StateIndex target);

  const Opening &opening;
  const Budget &budget;
  Pool pool;

private:
  Pool::Mover mover;
  std::vector<std::optional<Pool::Moves>> known;
  std::vector<int64_t> values;
};

class OpenGraph {
public:
  enum class Truth : uint8_t { False, Open, True };

  /// Throws LimitReached beyond `mostNodes`, a StateFault, or Inapplicable if no part can keep the
  /// constraints.
  OpenGraph(OpenMoves &moves, const Constraints &constraints, size_t mostNodes);

  size_t size() const { return nodes.size(); }
  size_t edgeCount() const { return edges.size(); }
  /// For all fillings that keep the constraints. May throw a StateFault.
  Truth truthOf(ExprId formula);
  /// For an `E` until that is true: its run, with one of the ways in which the parts may act.
  Trace witness(const Expr &until);

private:
  struct Node {
    StateIndex state;
    /// By constraint, whether an answer is owed.
    uint64_t owed;
    uint32_t firstEdge = 0;
    uint32_t endEdge = 0;
    bool mayEnd = false;
    bool hasOptionalRule = false;
  };

  struct Edge {
    uint32_t target;
    uint32_t label;
    /// Of the edges of a state that share a number, each filling has one. 0 promises nothing.
    uint32_t group;
    /// The promise is kept only after some steps that show nothing.
    bool isEventual;
    /// It shows nothing, and a run takes only finitely many of these in a row.
    bool isPassing;
  };

  /// A state joins a fixed point once so many of its groups have enough targets in it.
  struct Demand {
    uint32_t groups = 0;
    /// Each with the number of its edges that must lead there.
    std::vector<std::pair<uint32_t, std::vector<uint32_t>>> options;
  };

  void expand(uint32_t index, llvm::function_ref<uint32_t(Node)> number);
  std::optional<uint64_t> advance(uint64_t owed, const Label *label, StateIndex target);
  /// Where it holds in all fillings, or else where it may hold in some.
  StateSet where(ExprId formula, bool isSure);
  StateSet whereAtom(ExprId formula, bool isSure);
  StateSet whereNext(const Expr &next, bool isSure);
  std::vector<std::vector<uint32_t>> groupsOf(uint32_t node, bool withEventual) const;
  Demand demandOf(uint32_t node, bool onAllRuns, bool isSure) const;
  StateSet whereUntil(const Expr &until, bool isSure, std::vector<uint32_t> *routes);

  OpenMoves &moves;
  const Machine &machine;
  const Constraints &constraints;
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  size_t startCount = 0;
};

} // namespace reknit::incremental
