// `--save-constraints`, `--constraints` and `--fill`.
#pragma once

#include "Driver/Options.h"
#include "Support/Files.h"

namespace reknit {

/// It saves constraints to `file`, or without one checks the candidates against the saved ones.
Report checkWithConstraints(const Subject &subject, const Options &options, OutputFile *file,
                            Sources &sources, const Budget &budget, Diagnostics &diagnostics);

} // namespace reknit
