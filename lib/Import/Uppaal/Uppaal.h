// Reads UPPAAL's XML models and their queries, with UPPAAL's meaning.
#pragma once

#include "Model/CompileOptions.h"
#include "Model/Model.h"

namespace reknit {

/// Whether XML has the root `<nta>`.
bool looksLikeUppaal(std::string_view xml);

/// The result is whole only if no error was reported.
Model importUppaal(uint32_t file, const CompileOptions &options, Sources &sources,
                   Diagnostics &diagnostics);

} // namespace reknit
