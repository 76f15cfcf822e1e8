// The state of the making of one Network. Each group of methods has a source file of its own.
#pragma once

#include "Export/Uppaal/Network.h"

namespace reknit::exporting::uppaal {

/// The nodes of the net's automaton that are not phases of a move.
enum Stage : uint8_t { Ticking = Ending + 1, TickingInWait, Over, Restarting, Settling };

class Connector {
public:
  Connector(const Model &model, const Machine &source, Network &network)
      : model(model), source(source), network(network), flat(network.flat), machine(flat.machine),
        ir(machine.ir) {}
  void run(std::map<ExprId, ExprId> &memories);

private:
  // Network.cpp
  [[noreturn]] static void refuse(Loc loc, const std::string &reason) {
    throw Fault(Code::Unsupported, loc, reason);
  }
  bool writes(StmtId body, llvm::function_ref<bool(SlotId)> matters) const;
  void checkInvariants();
  void addRewards();
  StmtId earn(llvm::function_ref<ExprId(CommandId)> fires);
  void add(Graph &graph, Arrow arrow);

  // NetworkAutomata.cpp
  void addEdge(Graph &graph, CommandId id, ExprId allowed);
  void addRestarts(Graph &graph, const Process &process);
  void addAutomata();

  // NetworkNet.cpp
  ExprId deadlines();
  void addMove(CommandId id, uint32_t from, ExprId guard);
  void addChoice(Arrow arrow, std::vector<Flat::Member> members);
  void addBookkeeping();
  void addNet(const std::map<ExprId, ExprId> &memories);

  const Model &model;
  const Machine &source;
  Network &network;
  Flat &flat;
  Machine &machine;
  Ir &ir;

  Graph net;
  ExprId phase;
  /// Clocks: the time since the last move in a dense model, or the part of a unit that has passed.
  ExprId instant;
  ExprId unit;
  /// For each window that may be missed, a variable and the test that makes it true.
  std::vector<std::pair<ExprId, ExprId>> missed;
  /// What decides whether an automaton is live, and the locations of those that may not be.
  std::set<SlotId> restarting;
  StmtId remember;
  StmtId forget;
};

} // namespace reknit::exporting::uppaal
