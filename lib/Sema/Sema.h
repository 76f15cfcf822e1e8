// Resolves names, checks types and expands templates: from the AST to the Model.
#pragma once

#include "Model/CompileOptions.h"
#include "Model/Model.h"

namespace reknit {

/// The result is whole only if no error was reported.
Model compile(uint32_t file, const CompileOptions &options, Sources &sources,
              Diagnostics &diagnostics);

/// Adds the properties of `options` to an imported model, whose elements go by `names`.
void compileProperties(Model &model, const std::map<std::string, ElementId> &names,
                       const CompileOptions &options, Sources &sources, Diagnostics &diagnostics);

/// The text of each module, by its name.
const std::map<std::string, const char *> &standardLibrary();

std::vector<std::string> builtinNames();

} // namespace reknit
