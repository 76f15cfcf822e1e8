// Gives unstable parts, or the surroundings of a candidate part, every behaviour they could have.
#pragma once

#include "Incremental/Constraint.h"
#include "Machine/Machine.h"

namespace reknit::incremental {

/// A model in which each unstable part can do anything at its ports: by itself, or in the step that
/// brings it an event.
struct Opening {
  struct Part {
    Interface interface;
    CommandId starter;
    std::vector<CommandId> inputs;
    std::vector<CommandId> outputs;
    std::vector<SlotId> conditions;
  };

  explicit Opening(Model model);

  Machine machine;
  std::vector<Part> parts;
  /// The commands from this one on are the parts'.
  size_t firstAdded = 0;
  /// Why it does not stand for all fillings; empty if it does.
  std::string obstacle;
};

/// A candidate to which any events may come at any time.
struct Fitting {
  /// Throws a Fault unless the model is one instance that fits the interface.
  Fitting(Model model, const Interface &interface, Loc whole);

  Machine machine;
  /// The senders of each.
  std::vector<std::vector<CommandId>> inputs;
  std::vector<std::vector<CommandId>> outputs;
  std::vector<ExprId> conditions;
  /// Holds where the candidate can move by itself.
  ExprId canMove;
};

} // namespace reknit::incremental
