// What the command line adds to a model's text, in any format.
#pragma once

#include "Support/Budget.h"
#include "Support/Source.h"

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
  /// For an editor: gives an imported file in place of the disk, and hears the value or the type
  /// of each name that has one, once for each instance.
  std::function<std::string(const std::string &)> readImport;
  std::function<void(Loc, const std::string &)> noteMeaning;
};

} // namespace reknit
