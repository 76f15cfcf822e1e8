// Resolves names, checks types and expands templates: from the AST to the Model.
#pragma once

#include "Model/Model.h"

namespace reknit {

/// `-D NAME=VALUE`.
struct Definition {
  std::string name;
  std::string value;
};

struct CompileOptions {
  std::vector<Definition> definitions;
  /// Source files. If there are any, their properties replace those of the model.
  std::vector<uint32_t> formulas;
  std::vector<uint32_t> propertyFiles;
};

/// The result is whole only if no error was reported.
Model compile(uint32_t file, const CompileOptions &options, Sources &sources,
              Diagnostics &diagnostics);

/// Adds the properties of `options` to an imported model, whose elements go by `names`.
void compileProperties(Model &model, const std::map<std::string, ElementId> &names,
                       const CompileOptions &options, Sources &sources, Diagnostics &diagnostics);

} // namespace reknit
