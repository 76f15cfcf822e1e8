// `reknit test`: compares the results of the user's models with their golden files.
#pragma once

#include "Driver/Console.h"

namespace reknit {

ExitCode testModels(const Options &options, Budget &budget, Console &console);

} // namespace reknit
