// Random runs and replays of a net that is rewritten.
#pragma once

#include "Driver/Simulate.h"
#include "Driver/Subject.h"

namespace reknit {

/// As `simulate`, or as `replay` if `traceFile` is not 0.
Report runRewriting(const Subject &subject, const SimulateOptions &options, uint64_t seed,
                    uint32_t traceFile, const Sources &sources, const Budget &budget);

} // namespace reknit
