// What the command line adds to a model's text, in any format.
#pragma once

#include "Support/Budget.h"

#include <cstdint>
#include <string>
#include <vector>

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
  /// If given, compiling throws LimitReached once it is used up.
  const Budget *budget = nullptr;
};

} // namespace reknit
