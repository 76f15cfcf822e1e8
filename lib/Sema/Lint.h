// Checks on the signals of a finished model.
#pragma once

#include "Model/Model.h"

namespace reknit::sema {

/// Reports ports that form a cycle or have no source, edits of signals that never exist, and
/// forced transitions that nothing can force.
void lintSignals(Model &model, Diagnostics &diagnostics);

} // namespace reknit::sema
