// Applies a Rewriter to whole statements and commands.
#pragma once

#include "Machine/Machine.h"

namespace reknit {

StmtId substituted(Ir &ir, StmtId id, Rewriter &rewrite);

/// Flows and triggers that come to nothing are left out.
Command substituted(Ir &ir, Command command, Rewriter &rewrite);

} // namespace reknit
