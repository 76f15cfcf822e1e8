// Checks the properties of a Machine.
#pragma once

#include "Driver/EngineChoice.h"

namespace reknit {

struct CheckOptions {
  /// The widest interval, relative to its value, that counts as a result.
  double precision = 1e-6;
  bool isExact = false;
  bool wantsSchedulers = false;
  EngineKind engine = EngineKind::Auto;
  /// Whether `auto` may try them on a net with long windows.
  bool mayUseZones = true;
  SearchOptions search;
  simulation::Wishes sampling;
};

/// The measure of a property that has a best scheduler, or none.
ExprId scheduledMeasure(const Ir &ir, const Property &property);

Report check(const Machine &machine, const Budget &budget, const CheckOptions &options = {});

} // namespace reknit
