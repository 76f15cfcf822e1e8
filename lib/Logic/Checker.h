// Checks CTL, with step formulas and time bounds, on a state graph.
#pragma once

#include "Logic/Until.h"

namespace reknit {

class Checker {
public:
  /// The answer to a formula (0 or 1), a `count` or a time, over all the initial states.
  struct Result {
    int64_t value = 0;
    std::optional<Path> path;
    /// The value would be another if runs had to let time pass.
    bool restsOnZeroTimeCycle = false;
  };

  /// Gives the states of a set in which a threshold on a chance or an expectation holds.
  using Oracle = std::function<StateSet(ExprId, const StateSet &)>;

  Checker(const Machine &machine, const StateGraph &graph, const Budget &budget, Oracle oracle);

  /// May throw LimitReached, or a StateFault where the formula cannot be evaluated.
  Result check(ExprId question);
  /// The states of `among` in which `formula` holds.
  StateSet states(ExprId formula, const StateSet &among);

private:
  int64_t valueOf(ExprId question, std::optional<Path> *path);
  StateSet temporalStates(ExprId formula, const StateSet &among);
  StateSet nextStates(const Expr &next, const StateSet &among);
  llvm::BitVector matchingLabels(ExprId step) const;
  UntilProblem problemOf(const Expr &until, const StateSet &among);
  bool holds(ExprId formula, StateIndex state);
  bool explain(ExprId formula, bool truth, Walk &walk);
  void explainUntil(UntilProblem problem, ExprId hold, ExprId goal, Walk &walk);

  const Machine &machine;
  const Ir &ir;
  const StateGraph &graph;
  Oracle oracle;
  Navigator navigator;
  StateSet everywhere;
  bool ignoresZeroTimeCycles = false;
  std::map<ExprId, StateSet> known;
};

} // namespace reknit
