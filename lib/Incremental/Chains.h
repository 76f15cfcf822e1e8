// Splits a net into units that only events join, and those into layers.
#pragma once

#include "Machine/Machine.h"

namespace reknit::incremental {

struct Chains {
  /// Transitions of one unit whose events another cannot tell apart.
  struct Link {
    size_t source;
    std::vector<CommandId> senders;
    std::vector<CommandId> receivers;
  };

  struct Unit {
    std::string name;
    std::vector<CommandId> commands;
    std::vector<SlotId> slots;
    std::vector<Link> inputs;
    /// The senders of each link that starts here.
    std::set<std::vector<CommandId>> outputs;
    /// From 0.
    size_t layer = 0;
    /// The units in which a step that reaches it can start.
    std::set<size_t> origins;
  };

  /// `machine` has one structure. `instances` names the top-level instance around each command, if
  /// there is one. Throws Inapplicable, with the assumption that fails.
  Chains(const Machine &machine, const IdVector<CommandId, std::string> &instances);

  /// By rising layer.
  std::vector<Unit> units;
  /// None for a slot that nothing changes.
  IdVector<SlotId, std::optional<size_t>> unitOf;
};

} // namespace reknit::incremental
