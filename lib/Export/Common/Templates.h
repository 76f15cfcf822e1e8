// Finds the templates again. Each instance is written out with holes where a parameter could stand,
// and instances whose texts differ only in those holes share a template.
#pragma once

#include "Export/Common/Names.h"

namespace reknit::exporting {

/// `declaration` has `%` where the parameter's name goes; `wanted` may be empty.
std::string hole(std::string_view declaration, std::string_view wanted, std::string_view value);

struct Template {
  std::string name;
  std::vector<std::string> parameters;
  std::string text;
  /// Each with its arguments.
  std::vector<std::pair<AutomatonId, std::vector<std::string>>> instances;
};

/// `texts` has one for each automaton.
std::vector<Template> findTemplates(const Model &model, llvm::ArrayRef<std::string> texts,
                                    Names &names);

} // namespace reknit::exporting
