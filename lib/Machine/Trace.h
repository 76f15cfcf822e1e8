// A run of a Machine, as evidence for a verdict or a warning.
#pragma once

#include "Machine/Machine.h"

namespace reknit {

/// How an edge belongs with the one before it. A scheduler picks an option, and chance a branch.
enum class Link : uint8_t {
  NewOption,
  NextBranch,
  /// Another way for the same branch to go on, which the scheduler picks beforehand.
  SameBranch,
};

/// What happens along an edge: a wait, then some commands.
struct Label {
  llvm::SmallVector<CommandId, 2> commands;
  int64_t delay = 0;
  Link link = Link::NewOption;
  /// Of its branch; none for 1.
  std::optional<Rational> probability;

  bool operator==(const Label &) const = default;
};

/// How a run goes on after its last step.
struct Ending {
  enum class Kind : uint8_t {
    Open,     ///< it does not matter
    Loop,     ///< the steps from `loopStart` on repeat for ever
    Stuck,    ///< the run ends, and time goes on
    Idle,     ///< time passes for ever, though more could happen
    Deadline, ///< after `wait`, it is too late for `goal`
    Cut,      ///< the rest is too long to give
  };

  Kind kind = Kind::Open;
  size_t loopStart = 0;
  /// The time that passes after the last step.
  int64_t wait = 0;
  ExprId goal;
};

struct Trace {
  struct Change {
    SlotId slot;
    int64_t before;
    int64_t after;
  };

  struct Step {
    Label label;
    std::vector<Change> changes;
  };

  /// From the initial state.
  std::vector<Step> steps;
  Ending ending;
  /// Its delays are in this many parts of a time unit.
  int64_t ticksPerUnit = 1;
};

/// A warning or a model error, with the run that leads to it.
struct Incident {
  Diagnostic diagnostic;
  std::optional<Trace> trace;
};

} // namespace reknit
