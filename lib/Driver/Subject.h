// A compiled model, in the form that the engines for its kind take.
#pragma once

#include "Driver/Check.h"
#include "Incremental/Opening.h"
#include "Rewrite/View.h"

namespace reknit {

struct Subject {
  Subject() = default;
  explicit Subject(Machine machine);
  /// The model must be free of errors.
  explicit Subject(Model source);

  bool isPlain() const { return !view && !opening; }

  /// It can be run only if the subject `isPlain`.
  std::shared_ptr<Machine> machine;
  /// These two for a net that is rewritten or holds nets.
  std::shared_ptr<const Model> model;
  std::shared_ptr<rewrite::View> view;
  /// For a model with unstable parts.
  std::shared_ptr<incremental::Opening> opening;
};

Report check(const Subject &subject, const Budget &budget, const CheckOptions &options = {});

} // namespace reknit
