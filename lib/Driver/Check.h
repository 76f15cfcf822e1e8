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
  /// Whether to try the `E` form of an `A` formula that fails.
  bool degrades = false;
  /// If given, its graph answers all.
  const GraphSource *source = nullptr;
};

/// The measure of a property that has a best scheduler, or none.
ExprId scheduledMeasure(const Ir &ir, const Property &property);

/// The `E` form of an `A` formula, or none.
ExprId degradedForm(Ir &ir, ExprId formula);

/// A constant of a property, such as what it expects.
Value constantValue(const Ir &ir, ExprId id);

Report check(const Machine &machine, const Budget &budget, const CheckOptions &options = {});

} // namespace reknit
