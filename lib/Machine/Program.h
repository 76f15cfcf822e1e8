// A Machine with its expressions compiled, ready for any number of steppers.
#pragma once

#include "Machine/Machine.h"
#include "Model/Bytecode.h"

namespace reknit {

struct Program {
  struct CompiledFlow {
    uint32_t slot;
    SlotId timer;
    int64_t capacity;
    Routine take;
    Routine give;
  };

  struct CompiledBranch {
    Routine probability;
    Routine body;
  };

  struct CompiledOffer {
    Routine guard;
    std::vector<CompiledBranch> branches;
    Loc loc;
  };

  struct CompiledCommand {
    Routine weight;
    std::vector<std::vector<CompiledOffer>> parties;
    Routine guard;
    Routine holdsTime;
    Routine awaited;
    Routine wait;
    Routine body;
    std::vector<CompiledFlow> flows;
    /// One for each trigger.
    std::vector<Routine> counts;
    /// The followers that have this command as a sender.
    std::vector<CommandId> receivers;
  };

  explicit Program(const Machine &machine);

  /// The slots on which the moves of an enabled command, or of its draw, depend.
  std::vector<SlotId> footprint(CommandId command) const;

  const Machine &machine;
  Bytecode bytecode;
  IdVector<CommandId, CompiledCommand> commands;
  /// One for each timer.
  std::vector<Routine> timerAdvances;
  std::vector<CommandId> starters;
  std::vector<CommandId> preempting;
  std::vector<CommandId> optional;
};

} // namespace reknit
