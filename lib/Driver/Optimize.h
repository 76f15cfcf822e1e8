// `reknit optimize`: searches the plans of a shop, or the constants of any model.
#pragma once

#include "Driver/Load.h"
#include "Driver/Sweep.h"
#include "Driver/Team.h"

namespace reknit {

struct OptimizeOptions {
  optimize::Settings settings;
  bool isExact = false;
  bool tunes = false;
  /// With any of these, it searches the constants.
  std::vector<Optimum::Objective> objectives;
  optimize::Point reference;
  std::string againstPath;
  std::string solutionsPath;
};

/// Gives nothing if it has reported an error, or has only served the leader of a `team`.
std::optional<Optimum> findOptimum(Loader &loader, const Sweep &constants,
                                   const OptimizeOptions &options, const CheckOptions &checking,
                                   const Budget &budget, Diagnostics &diagnostics,
                                   Team *team = nullptr);

} // namespace reknit
