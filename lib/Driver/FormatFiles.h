// `reknit fmt`.
#pragma once

#include "Driver/Console.h"

namespace reknit {

/// Errors go to `diagnostics`. Gives `Failure` if a check finds a file that is not formatted.
ExitCode formatFiles(const Options &options, Sources &sources, Console &console,
                     Diagnostics &diagnostics);

} // namespace reknit
