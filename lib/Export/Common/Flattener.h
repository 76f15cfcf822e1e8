// The state of one flattening. Each group of methods has a source file of its own.
#pragma once

#include "Export/Common/Flat.h"

namespace reknit::exporting {

class Flattener {
public:
  Flattener(const Machine &source, const Observation &observation, Flat &flat);
  void run();

private:
  /// What a command is to the step under way.
  enum Part : uint8_t { Out, Picked, Due, Done };

  // Flat.cpp
  ExprId read(SlotId slot) { return machine.read(slot); }
  SlotId addSlot(const std::string &name, int64_t low, int64_t high);
  ExprId named(const std::string &name, ExprId expr);
  ExprId isIn(Phase which) {
    return phase ? ir.compare(Op::Equal, read(phase), which) : ir.boolean(which == Rest);
  }
  StmtId enter(Phase which) { return phase ? ir.assign(read(phase), ir.integer(which)) : StmtId(); }
  ExprId partOf(CommandId id, Op comparison, Part part);
  StmtId give(CommandId id, Part part) {
    return parts[id] ? ir.assign(read(parts[id]), ir.integer(part)) : StmtId();
  }
  void add(const std::string &name, Loc loc, ExprId guard, std::vector<Branch> branches,
           Flat::Origin origin);
  void add(const std::string &name, Loc loc, ExprId guard, StmtId body, Flat::Origin origin) {
    add(name, loc, guard, {{ir.integer(1), body}}, std::move(origin));
  }
  ExprId anyOf(Role role);
  StmtId count();
  StmtId finish();
  StmtId whole(CommandId id);
  void addCommands(Role role, ExprId allowed);
  void addTime(ExprId isFree);
  void addBookkeeping();

  // FlatSteps.cpp
  bool isSplit(const Command &command, CommandId id) const;
  StmtId moveTokens(llvm::ArrayRef<std::pair<CommandId, ExprId>> members);
  ExprId fits(CommandId id);
  ExprId isTriggered(CommandId id, Part from);
  void addPicking();
  void addRunning();

  // FlatRules.cpp
  ExprId isAdmitted(CommandId id);
  void addRuleSets();

  // FlatEdges.cpp
  std::vector<CommandId> partnersOf(CommandId sender) const;
  ExprId hears(CommandId sender, CommandId receiver);
  void addTogether(llvm::ArrayRef<CommandId> edges, ExprId guard, ExprId allowed);
  void addBroadcast(CommandId sender, ExprId allowed);
  void addEdges(ExprId allowed);

  const Machine &source;
  const Observation &observation;
  Flat &flat;
  Machine &machine;
  Ir &ir;

  SlotId &phase = flat.phase;
  /// A clock that holds time still, in a dense model.
  SlotId instant;
  IdVector<CommandId, SlotId> parts;
  /// The commands that can be members of a split step or broadcast.
  std::vector<CommandId> members;
  IdVector<CommandId, uint8_t> hasReceivers;
  IdVector<CommandId, ExprId> enabled;
  /// By command, the concurrent rules that exclude it.
  IdVector<CommandId, std::vector<CommandId>> excluders;
  std::map<SlotId, std::pair<ExprId, ExprId>> loads;
  std::vector<ExprId> edgesEnabled;
  std::vector<ExprId> urgentEnabled;
};

} // namespace reknit::exporting
