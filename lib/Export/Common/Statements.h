// Rewrites statements for a target, and for its readers.
#pragma once

#include "Machine/Machine.h"

namespace reknit::exporting {

/// Copies a statement. `change` may edit each part, or empty it by making it a plain block.
StmtId edited(Ir &ir, StmtId id, llvm::function_ref<void(Stmt &)> change);

/// What `old` reads is copied to a local first, if something may have changed it.
StmtId withoutOld(Machine &machine, StmtId id);

/// Without the locals that compilation made only to carry a value to the next statement.
StmtId withoutCopies(Ir &ir, StmtId id, LocalId result);

/// `id` with `by` in the place of `part`.
ExprId replaced(Ir &ir, ExprId id, ExprId part, ExprId by);

} // namespace reknit::exporting
