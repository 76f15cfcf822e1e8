// Answers questions about chances and expectations on a state graph, with bounds that hold.
#pragma once

#include "Markov/Solver.h"

namespace reknit::markov {

/// How hard to work on a number.
struct Accuracy {
  bool isExact = false;
  /// The relative width that one component may add to an interval.
  double slack = 1e-9;
  /// For fractions, which can grow without end: the most operations.
  double operations = HUGE_VAL;
};

/// The bounds at hand are too wide to answer. More accuracy may.
struct Undecided : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The true value lies in here. A missing end is infinite.
struct Bounds {
  std::optional<Rational> low;
  std::optional<Rational> high;
};

/// A scheduler that needs no memory but for what is left of a bound.
struct Strategy {
  struct Decision {
    StateIndex state;
    /// Infinity without a bound.
    int64_t left;
    /// The label and the target of each of the chosen option's branches; none to end the run.
    std::vector<std::pair<uint32_t, StateIndex>> branches;
  };

  /// For the states that it reaches and in which there is a choice, the nearest first.
  std::vector<Decision> decisions;
  /// The value of the chain that it induces, solved anew.
  Bounds achieved;
};

class Analysis {
public:
  using Formulas = std::function<StateSet(ExprId, const StateSet &)>;

  /// It reads the graph's edges again only for an operand that can fail.
  Analysis(const Machine &machine, const StateGraph &graph, Mdp mdp, Formulas states);

  /// These may throw Undecided, LimitReached or a Fault.
  /// Of a measure in the initial state, or of a filter.
  Bounds valueOf(ExprId question);
  StateSet statesWhere(ExprId threshold, const StateSet &among);
  /// For a measure that `hasStrategy`.
  Strategy strategyFor(ExprId measure);

  static bool hasStrategy(const Expr &measure);

  Accuracy accuracy;
  /// Set once an answer would have been another if runs had to let time pass.
  bool restsOnZeroTimeCycle = false;

private:
  /// One of the two is empty.
  struct Values {
    std::vector<Interval> rounded;
    std::vector<Exact> exact;
    std::vector<std::vector<uint32_t>> choices;
    bool metZeroTimeCycle = false;

    Bounds at(StateIndex state) const;
  };

  const Earnings &earningsFor(int64_t reward);
  Problem problemOf(const Expr &measure, const StateSet &wanted);
  Values solve(const Mdp &model, const Problem &problem, Op op) const;
  void forEachBounds(ExprId number, const StateSet &among,
                     llvm::function_ref<void(const Bounds &)> visit);
  StateSet compare(const Values &values, const Problem &problem, const Expr &threshold) const;

  const Machine &machine;
  const Ir &ir;
  const StateGraph &graph;
  Formulas states;
  Mdp mdp;
  std::map<int64_t, Earnings> earnings;
};

} // namespace reknit::markov
