// The reachable states and their edges: all that a checker knows of a system.
#pragma once

#include "Machine/Stepper.h"
#include "Machine/Trace.h"

#include "llvm/ADT/BitVector.h"

namespace reknit {

/// States are numbered from 0, and the initial ones come first.
using StateIndex = uint32_t;
using EdgeIndex = uint64_t;
using StateSet = llvm::BitVector;

/// A run through a graph, from an initial state.
struct Path {
  std::vector<EdgeIndex> edges;
  Ending ending;
  StateIndex start = 0;
};

/// The edges are plain arrays, so that a checker pays no call for one.
class StateGraph {
public:
  /// A state's span holds its first edge above this many bits, and its number of edges in them.
  static constexpr unsigned degreeBits = 24;
  static constexpr uint64_t maxDegree = (uint64_t(1) << degreeBits) - 1;

  virtual ~StateGraph() = default;

  /// `predicate` has no temporal operator. It may throw a StateFault.
  virtual StateSet statesWhere(ExprId predicate, const StateSet &among) const = 0;
  /// Calls `visit` with the value of a number in each state of `among`. It may throw a StateFault.
  virtual void forEachValue(ExprId number, const StateSet &among,
                            llvm::function_ref<void(StateIndex, const Rational &)> visit) const = 0;
  virtual Trace traceOf(const Path &path) const = 0;

  StateIndex size() const { return stateCount; }
  StateIndex starts() const { return startCount; }
  EdgeIndex edgeCount() const { return totalEdges; }
  std::pair<EdgeIndex, EdgeIndex> edgeRange(StateIndex state) const {
    EdgeIndex first = spans[state] >> degreeBits;
    return {first, first + (spans[state] & maxDegree)};
  }
  auto edges(StateIndex state) const {
    struct Range : std::pair<EdgeIndex, EdgeIndex> {
      struct Iterator {
        EdgeIndex edge;
        EdgeIndex operator*() const { return edge; }
        void operator++() { ++edge; }
        bool operator==(const Iterator &) const = default;
      };
      Iterator begin() const { return {first}; }
      Iterator end() const { return {second}; }
    };
    return Range{edgeRange(state)};
  }
  StateIndex target(EdgeIndex edge) const { return targets[edge]; }
  bool letsTimePass(StateIndex state) const { return outlooks[state].letsTimePass; }
  bool mayEnd(StateIndex state) const { return outlooks[state].mayEnd; }

  /// Labels are kept only in a timed model, or where a property asks about them.
  uint32_t labelIndex(EdgeIndex edge) const { return labelIndices[edge]; }
  llvm::ArrayRef<Label> labels() const { return labelTable; }
  int64_t delay(EdgeIndex edge) const {
    return labelIndices ? labelTable[labelIndices[edge]].delay : 0;
  }

protected:
  StateIndex stateCount = 0;
  StateIndex startCount = 1;
  EdgeIndex totalEdges = 0;
  const uint64_t *spans = nullptr;
  const StateIndex *targets = nullptr;
  const uint32_t *labelIndices = nullptr;
  const Outlook *outlooks = nullptr;
  llvm::ArrayRef<Label> labelTable;
};

/// Gives the states of a set in which a formula holds.
using Formulas = llvm::function_ref<StateSet(ExprId, const StateSet &)>;

struct UntilSets {
  StateSet hold;
  StateSet goal;
};

/// Where the operands of an until hold. They need have a value only where a run from `starts`
/// looks, which is up to the goal unless it `passesGoal`.
UntilSets untilSetsOf(const StateGraph &graph, Formulas states, ExprId hold, ExprId goal,
                      const StateSet &starts, bool passesGoal);

/// The labels that satisfy a step formula.
llvm::BitVector labelsWhere(const Machine &machine, ExprId step, llvm::ArrayRef<Label> labels);

/// A model error, with the reachable state in which it arose.
struct StateFault : Fault {
  StateFault(const Fault &fault, StateIndex state) : Fault(fault), state(state) {}
  StateIndex state;
};

} // namespace reknit
