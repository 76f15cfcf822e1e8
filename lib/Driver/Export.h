// Compiles a model for another tool.
#pragma once

#include "Driver/Load.h"
#include "Export/Prism/Prism.h"

namespace reknit {

inline const std::vector<std::string> exportTargets = {"prism", "uppaal", "pnml",
                                                       "dot",   "svg",    "rkn"};

struct ExportOptions {
  std::string target;
  /// If given, the model starts in it and has no rules.
  std::string configuration;
};

/// These search the model for what it does not declare, such as ranges. They throw a Fault if that
/// fails, or at what the target cannot express.
PrismFiles toPrism(const Machine &machine, const Budget &budget, Diagnostics &diagnostics);
std::string toUppaal(const Model &model, const Budget &budget, Diagnostics &diagnostics);
std::string toPnml(const Machine &machine, const Budget &budget, Diagnostics &diagnostics);

/// The text of the file, and for PRISM that of the properties. None if an error was reported.
std::vector<std::string> exportModel(Loader &loader, const std::vector<Definition> &definitions,
                                     const ExportOptions &options, const Budget &budget,
                                     Diagnostics &diagnostics);

} // namespace reknit
