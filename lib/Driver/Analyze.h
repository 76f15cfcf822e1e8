// The command `analyze`: the classic questions about a net, put to the engines as properties.
#pragma once

#include "Driver/Check.h"
#include "Support/Files.h"

namespace reknit {

/// `model` is that of the machine, or null. The coverability graph goes to `graph`, if there is
/// one, and is committed if it is complete.
Report analyze(const Machine &machine, const Model *model, Budget &budget,
               const CheckOptions &options, OutputFile *graph);

} // namespace reknit
