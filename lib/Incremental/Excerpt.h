// Some units of a net as a Machine of their own, with a generator for each event from outside.
//
// It has every run that the units have in the whole net, and more: its time follows `window`, its
// steps are `any` unless they were `single`, and the generators know only the rhythms.
#pragma once

#include "Incremental/Chains.h"
#include "Incremental/Fixed.h"
#include "Incremental/Rhythm.h"

namespace reknit::incremental {

class Excerpt {
public:
  using Rhythms = std::map<std::vector<CommandId>, Rhythm>;

  /// Makes `machine` the excerpt, and keeps its Ir, which holds the expressions of `net`. May throw
  /// Inapplicable.
  Excerpt(Machine &machine, const Machine &net, const Chains &chains, llvm::ArrayRef<size_t> units,
          const Rhythms &rhythms);

  /// An expression of the net that reads only these units and what never changes.
  ExprId own(ExprId expr);
  CommandId own(CommandId id) const { return commands.at(id); }
  /// Whether the command is a generator's.
  bool isOutside(CommandId id) const { return id.index >= commands.size(); }
  /// Equal for excerpts in one Ir that have the same names and behaviour.
  std::pair<std::string, Signature> key() const;

private:
  struct Generator {
    const Chains::Link *link;
    CommandId proxy;
    ExprId isReady;
    ExprId isDue;
    ExprId isAlive;
  };

  void addCommand(CommandId id);
  void addGenerator(const Chains::Link &link, const Rhythm &rhythm);
  void addStarters(const Chains &chains);
  void checkOrderOfBodies() const;
  void adoptFunctions(const Command &command);

  Machine &machine;
  const Machine &net;
  Ir &ir;
  std::map<SlotId, SlotId> slots;
  std::map<CommandId, CommandId> commands;
  Rewriter rewrite;
  std::set<FunctionId> functions;
  std::vector<Generator> generators;
  /// By the senders of a link; none for one that never fires.
  std::map<std::vector<CommandId>, CommandId> proxies;
};

} // namespace reknit::incremental
