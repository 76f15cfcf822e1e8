// Checks a model whose unstable parts have no behaviour yet, and then candidates for those parts.
#pragma once

#include "Driver/Report.h"
#include "Driver/SavedConstraints.h"
#include "Incremental/Opening.h"

namespace reknit {

/// If `saved` is given, it gets an entry for each property that is plain CTL.
Report checkUnstable(incremental::Opening &opening, const Budget &budget, bool degrades,
                     SavedConstraints *saved);

/// By the position of the part.
using Fittings = std::map<uint32_t, std::shared_ptr<const incremental::Fitting>>;

/// It explores only the candidates. After the properties come the constraints that they break.
Report checkCandidates(const Machine &machine, const SavedConstraints &saved,
                       const Fittings &fittings, const Budget &budget, bool degrades);

} // namespace reknit
