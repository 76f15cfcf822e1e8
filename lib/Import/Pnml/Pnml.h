// Reads PNML place/transition nets, and the Model Checking Contest's properties of them.
#pragma once

#include "Model/Model.h"

namespace reknit {

struct ImportedNet {
  Model model;
  /// The contest's formulas name a node by its id.
  std::map<std::string, ElementId> ids;
  /// Ours use its name, or its id where the name is missing or not its own.
  std::map<std::string, ElementId> names;
};

ImportedNet importPnml(uint32_t file, const Sources &sources, Diagnostics &diagnostics);

void importContestProperties(ImportedNet &net, uint32_t file, const Sources &sources,
                             Diagnostics &diagnostics);

} // namespace reknit
