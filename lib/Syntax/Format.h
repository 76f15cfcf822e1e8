// Writes a .rkn text in the one style.
#pragma once

#include "Support/Diagnostic.h"

#include <optional>

namespace reknit {

/// Only white space changes. Gives nothing after it has reported a syntax error.
std::optional<std::string> formatted(uint32_t file, const Sources &sources,
                                     Diagnostics &diagnostics);

} // namespace reknit
