// Checks the properties of a Machine.
#pragma once

#include "Driver/Report.h"

namespace reknit {

/// One search serves all properties, and keeps edges only if one of them needs edges.
Report check(const Machine &machine, const Budget &budget);

} // namespace reknit
