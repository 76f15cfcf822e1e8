// A Machine with nothing but guarded commands, as PRISM and UPPAAL have them.
//
// Priorities and the passing of time become guards. A step that several commands may join becomes a
// few moves through hidden states: its members are picked one by one while the state stays as it
// is, then the tokens move, then the bodies run.
#pragma once

#include "Machine/Machine.h"

namespace reknit::exporting {

/// What the properties need to see besides the state.
struct Observation {
  /// The commands that step formulas name, if any property asks about the next state.
  std::optional<std::set<CommandId>> labels;
  /// The greatest bound on time, or on edges in an untimed model.
  std::optional<int64_t> horizon;
  /// The target has automata and clocks of its own, so edges get no commands.
  bool keepsAutomata = false;
};

/// How far a move has come. Concurrent rules are picked while `Listening`, which is otherwise for
/// automata.
enum Phase : uint8_t { Rest, Waiting, Starting, Following, Listening, Running, Ending };

struct Flat {
  /// Commands of the source that fire in a move, and how likely that is.
  struct Firing {
    std::vector<CommandId> commands;
    ExprId chance;
  };

  /// A transition or a rule in a choice.
  struct Member {
    ExprId isEnabled;
    ExprId weight;
    StmtId body;
  };

  /// What a move stands for.
  struct Origin {
    std::string comment;
    std::vector<Firing> firings;
    /// It ends the picking of a step's members, which `isMember` then tells.
    bool commits = false;
    bool takesTime = false;
    /// For a choice, one for each branch.
    std::vector<Member> members;
  };

  /// Each command has one party with one offer.
  Machine machine;
  IdVector<CommandId, Origin> origins;
  /// Functions without parameters that only name an expression.
  std::map<FunctionId, ExprId> formulas;

  /// The state is one of the source's; it is that, or a copy of one during a wait; a move is over
  /// but for forgetting its members.
  ExprId isAtRest;
  ExprId isVisible;
  ExprId isEnding;
  /// By command of the source. It is false for one that is never recorded.
  IdVector<CommandId, ExprId> isMember;
  ExprId isStuck;
  ExprId isDeadlock;
  ExprId isRuleDue;
  /// None if no move is split.
  SlotId phase;
  /// None without a horizon. It starts at -1, and may at any rest be set to 0, so that each
  /// state of the source can be asked about with a fresh count.
  SlotId elapsed;
  bool isSplit = false;
};

Flat flatten(const Machine &source, const Observation &observation);

} // namespace reknit::exporting
