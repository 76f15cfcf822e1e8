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
    /// It has one branch, whose probability is the constant 1.
    bool isCertain = false;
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
    Routine channel;
    /// For an edge that sends: those that may receive, by process.
    std::vector<CommandId> partners;
  };

  explicit Program(const Machine &machine);

  /// Whether it is in no draw, or is the first member of one and stands for all of it.
  bool leads(CommandId command) const;
  ExprId guardOfGroup(CommandId command) const;
  /// The command, the others of its draw, and the followers that any of them may force.
  std::vector<CommandId> groupOf(CommandId command) const;
  /// Whether it is a starter that only moves fixed numbers of tokens.
  bool isPlain(CommandId command) const;
  /// The slots that a move of its group may change.
  std::vector<SlotId> writes(CommandId command) const;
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
  /// By process and location, the edges that do not receive.
  std::vector<std::vector<std::vector<CommandId>>> edges;
  Routine invariant;
  Routine isUrgent;
  Routine isCommitted;
  /// Whether `stuck` and `deadlock` are worth waiting out in each state of a dense model.
  bool looksAhead = false;

private:
  void indexEdges();
};

} // namespace reknit
