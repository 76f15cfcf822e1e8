// The explicit engine: breadth-first search of all reachable states, on all cores.
#pragma once

#include "Machine/StateGraph.h"
#include "Support/Budget.h"

#include <memory>

namespace reknit {

/// A question that is answered as the states go by, without their edges.
struct Goal {
  enum class Kind : uint8_t {
    Initial, ///< the value in the initial state
    Reach,   ///< whether it holds in some state
    Count,   ///< in how many it holds
    Bound,   ///< its greatest value
  };

  Kind kind;
  ExprId expr;
};

struct Answer {
  /// Otherwise the value is the greatest or the count so far.
  bool isFinal = false;
  std::optional<Rational> value;
  /// One of the nearest states that show a `Reach` or a `Bound`.
  std::optional<StateIndex> witness;
};

struct ExploreOptions {
  std::vector<Goal> goals;
  /// Whether to go on after every goal has its answer.
  bool visitsAll = true;
  /// Whether to keep what traces need, and look out for warnings.
  bool isChecking = false;
  bool keepsEdges = false;
  bool keepsLabels = false;
  /// Whether the states must be numbered the same way every time, which takes a single thread.
  bool isOrdered = false;
  /// Whether to leave out what stubborn sets allow. It needs `canReduce`.
  bool isReduced = false;
};

bool canReduce(const Machine &machine, const ExploreOptions &options);

class Exploration : public StateGraph {
public:
  /// A shortest run to a state. It needs `isChecking`.
  virtual Trace traceTo(StateIndex state) const = 0;
  virtual std::vector<int64_t> valuesOf(StateIndex state) const = 0;

  /// Frees the edges of the states before `state`, in a complete search that `isOrdered`, and the
  /// means to look a state up.
  virtual void discardEdgesBefore(StateIndex state) = 0;

  /// Whether every reachable state was expanded. The edges can be read only then.
  bool isComplete = false;
  /// Why the search gave up, if it did.
  std::string limit;
  bool ranOutOfMemory = false;
  std::optional<Incident> error;
  std::vector<Incident> warnings;
  /// One for each goal.
  std::vector<Answer> answers;

  uint64_t statesFound = 0;
  uint64_t edgesFound = 0;
  uint64_t deadlocks = 0;
  uint64_t configurations = 0;
};

/// A search that can pause between two levels.
class Explorer {
public:
  virtual ~Explorer() = default;

  /// Goes on as far as all the `work` so far pays for, at about 10^8 for a second. Says whether the
  /// search is over.
  virtual bool advance(uint64_t work) = 0;
  virtual const std::vector<Answer> &answers() const = 0;
  /// Call it once. If the search is not over, `reason` is its limit.
  virtual std::unique_ptr<Exploration> finish(const std::string &reason) = 0;
};

std::unique_ptr<Explorer> makeExplorer(const Machine &machine, const ExploreOptions &options,
                                       const Budget &budget);

/// Answers and counts do not depend on the number of threads. `machine` and `budget` must outlive
/// the result.
std::unique_ptr<Exploration> explore(const Machine &machine, const ExploreOptions &options,
                                     const Budget &budget);

} // namespace reknit
