// Reads a model in whichever format its content has.
#pragma once

#include "Sema/Sema.h"

namespace reknit {

struct Input {
  std::string path;
  std::vector<Definition> definitions;
  /// If either is given, these replace the model's own properties.
  std::vector<std::string> formulas;
  std::vector<std::string> propertyFiles;
};

/// The model is whole only if no error was reported. Throws a Fault if a file cannot be read.
Model load(const Input &input, Sources &sources, Diagnostics &diagnostics);

} // namespace reknit
