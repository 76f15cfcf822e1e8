// A Machine in which time changes one slot, `now`. A clock or a timer holds the time at which it
// was 0, so a wait costs nothing, and when a guard holds depends only on what moves write.
#pragma once

#include "Machine/Machine.h"

namespace reknit::simulation {

/// Later than any time, and far enough from overflow to add to.
constexpr int64_t never = int64_t(1) << 61;

class Stamped {
public:
  /// `slope * now + offset`.
  struct Line {
    ExprId slope;
    ExprId offset;
  };

  Stamped(const Machine &source, int64_t ticksPerUnit);

  /// For an expression of the source.
  ExprId operator()(ExprId id) { return id ? rewriter(id) : id; }
  ExprId inTicks(ExprId units);
  /// A clock test holds where this is at most 0.
  Line excessOf(const Expr &test);

  /// It is untimed, so a Stepper gives its moves at one instant, if `now` is 0.
  Machine machine;
  int64_t ticksPerUnit;
  SlotId now;
  /// For the commands that rewards name: a slot that is 1 while one is paid for.
  std::map<CommandId, SlotId> firedSlots;

private:
  ExprId replace(const Expr &expr);
  Line valueOf(ExprId side);
  StmtId stamped(StmtId id);

  Ir &ir;
  Rewriter rewriter;
};

} // namespace reknit::simulation
