// Reads PRISM's models and property files, with PRISM's meaning.
#pragma once

#include "Machine/Machine.h"
#include "Model/CompileOptions.h"

namespace reknit {

bool looksLikePrism(std::string_view text);

/// The result is whole only if no error was reported.
Machine importPrism(uint32_t file, const CompileOptions &options, Sources &sources,
                    Diagnostics &diagnostics);

} // namespace reknit
