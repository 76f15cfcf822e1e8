// Turns statements that run in order into updates that happen at once.
#pragma once

#include "Machine/Machine.h"

namespace reknit::exporting {

/// Runs code on expressions over the old state in place of values. Functions are written out and
/// loops unrolled. It throws a Fault for a loop that may run too long for that.
class Updates {
public:
  /// Calls of the `formulas` stay as they are while they read the old state.
  Updates(Machine &machine, const std::map<FunctionId, ExprId> &formulas)
      : machine(machine), ir(machine.ir), formulas(formulas) {}

  void run(StmtId id);
  /// After what has run so far.
  ExprId valueOf(ExprId id);

  /// The new values of the slots that were assigned.
  std::map<SlotId, ExprId> slots;

private:
  ExprId under(ExprId condition, ExprId id);
  ExprId choose(ExprId condition, ExprId then, ExprId otherwise);
  ExprId compare(Op op, ExprId left, ExprId right);
  ExprId testClocks(ExprId left, ExprId right, ExprId bound, const Expr &test);
  ExprId call(ExprId id);
  void store(ExprId target, ExprId value, ExprId condition);

  Machine &machine;
  Ir &ir;
  const std::map<FunctionId, ExprId> &formulas;
  std::map<LocalId, ExprId> locals;
  /// Where the current statement runs, unless its function has returned.
  ExprId isReached = ir.boolean(true);
  ExprId hasReturned = ir.boolean(false);
  bool readsOld = false;
};

} // namespace reknit::exporting
