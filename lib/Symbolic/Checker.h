// Checks CTL, with step formulas and time bounds, on sets of states.
#pragma once

#include "Symbolic/Symbolic.h"
#include "Symbolic/Until.h"

namespace reknit::symbolic {

/// A formula cannot be evaluated in these states.
struct Failure {
  ExprId formula;
  Set states;
};

/// Any method may throw a Failure, LimitReached or OutOfWork. What was finished is remembered.
class Checker {
public:
  explicit Checker(Space &space);

  /// All but the trace.
  Answer answer(ExprId question);
  /// The run that shows the answer, if one can.
  std::optional<Trace> traceOf(ExprId question, const Answer &answer);
  /// The states of `among` in which `formula` holds.
  Set states(ExprId formula, const Set &among);

private:
  /// Splits a set by what `deadlock` and `stuck` are there, if the expression asks.
  void forEachCase(ExprId expr, const Set &among,
                   llvm::function_ref<void(const Set &, Term value)> visit);
  bool anywhere(ExprId formula);
  int64_t greatest(ExprId number);
  std::optional<mpz_class> valueOf(ExprId question);
  Set temporalStates(ExprId formula, const Set &among);
  std::optional<Set> decidedAtOnce(const Expr &until, const Set &among);
  Set untilStates(const Expr &until, const Set &among);
  UntilProblem problemOf(const Expr &until, const Set &among);
  UntilProblem problemOfTime(const Expr &time);
  bool holds(ExprId formula, const State &state);
  bool explain(ExprId formula, bool truth, Walk &walk);
  void explainUntil(UntilProblem problem, ExprId hold, ExprId goal, Walk &walk);

  Space &space;
  Diagrams &diagrams;
  const Ir &ir;
  bool ignoresZeroTimeCycles = false;
  /// By formula, and by whether cycles without time are left out.
  std::map<std::pair<ExprId, bool>, Set> known;
  IdVector<SlotId, Window> ranges;
};

} // namespace reknit::symbolic
