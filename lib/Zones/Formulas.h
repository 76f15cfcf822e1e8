// Evaluates properties on sets of timed states, and finds the runs that show their values.
#pragma once

#include "Zones/Backward.h"

namespace reknit::zones {

/// The points of `zone` at which a formula without temporal operators has this truth.
Federation pointsWhere(Skeleton &skeleton, State state, const Dbm &zone, ExprId formula,
                       bool truth = true);

class Formulas {
public:
  /// If runs must be `divergent`, those that go on for ever in a finite time are left out.
  Formulas(Skeleton &skeleton, const Backward &backward, bool divergent)
      : skeleton(skeleton), ir(skeleton.machine.ir), backward(backward), divergent(divergent) {}

  bool holds(ExprId formula, const Runner &runner) {
    return runner.isIn(sets(formula)[runner.state]);
  }
  /// Extends the run to show why `formula` has this truth. Returns false if no single run can.
  bool explain(ExprId formula, bool truth, Runner &runner);
  /// Of `min_time` or `max_time`, from the start. It may be a limit that no run quite attains.
  /// Leaves `runner` empty if no run shows it.
  int64_t time(const Expr &question, std::optional<Runner> &runner);

private:
  /// The runs that make an E true, or an A false.
  struct Evidence {
    Reach reach;
    std::optional<Stay> stay;
  };

  const Sets &sets(ExprId formula);
  Evidence evidenceFor(bool onAllRuns, const Sets &hold, const Sets &goal, Window window);
  const Evidence &evidenceFor(ExprId until);
  void explainUntil(ExprId until, Runner &runner);

  Skeleton &skeleton;
  const Ir &ir;
  const Backward &backward;
  bool divergent;
  std::map<ExprId, Sets> known;
  std::map<ExprId, Evidence> evidence;
};

} // namespace reknit::zones
