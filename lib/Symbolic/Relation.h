// Some of a Machine's edges, and the states that they lead to or come from.
#pragma once

#include "Symbolic/Events.h"

namespace reknit::symbolic {

/// Saturation brings each node to a fixed point of the events below it before it goes on. An event
/// that yields would span all levels, so the gate is handed down instead, as what is left of it.
class Relation {
public:
  /// All edges. It learns the tables as it goes forwards.
  Relation(Diagrams &diagrams, Events &events);
  /// The edges with some labels, once the tables are full.
  Relation(Diagrams &diagrams, Events &events, llvm::function_ref<bool(size_t)> hasLabel);

  Set reachableFrom(const Set &states);
  Set successors(const Set &states);
  /// Those `among` some reachable states that have an edge to a target.
  Set predecessors(const Set &targets, const Set &among);
  /// The targets, and the states with a path to one that stays `within` until then.
  Set reaching(const Set &targets, const Set &within);
  /// The states from which a run can stay `within` for ever.
  Set staying(const Set &within);

  /// The parts of `reaching` at one level. The targets must lie `within`.
  Node reachingBelow(Level level, Node targets, Node within, Term gate);
  Node predecessorsAt(Level level, Node targets, Node among, Term gate);

  /// Called now and then with a set whose size is at most that of the reachable states.
  std::function<void(Node)> onGrowth;

private:
  struct Part {
    Event *event;
    /// None for the event's own, which can grow.
    std::optional<Set> effect;

    Node node() const { return (effect ? *effect : event->effect).node(); }
  };

  uint32_t operation(Forest::Operation kind, bool saturates) const {
    return tag(number << 8 | saturates << 4 | kind);
  }
  Term guardOf(const Part &part, Term gate) {
    return part.event->yields ? terms.both(part.event->guard, gate) : part.event->guard;
  }

  // Forward.cpp
  template <bool Saturates>
  void fireBranch(Level level, Branch source, Term guard, Node effect, Term gate,
                  Forest::Builder &into, llvm::SmallVectorImpl<int32_t> *grown);
  template <bool Saturates> Node fire(Level level, Node node, Term guard, Node effect, Term gate);
  Node saturate(Level level, Node node, Term gate);
  Node closeForwards(Level level, Forest::Builder &builder, Term gate);
  Node successors(Level level, Node node, Term gate);

  // Backward.cpp
  template <bool Saturates>
  Node unfire(Level level, Node targets, Node among, Term guard, Node effect, Term gate);
  Node reaching(Level level, Node targets, Node within, Term gate);
  void appendReaching(Level level, Node targets, Node within, Term gate, Forest::Builder &into);
  Node closeBackwards(Level level, Forest::Builder &builder, Node within, Term gate);
  Node predecessors(Level level, Node targets, Node among, Term gate);

  // Cycles.cpp
  Relation &mayCycle(const Set &within);

  /// It is kept, so that work which is broken off can go on.
  struct Peeling {
    Set within;
    Set rest;
    Relation *edges;
    uint64_t rounds = 1;
    bool isDone = false;
  };

  Diagrams &diagrams;
  Forest &forest;
  Terms &terms;
  Events &events;
  /// Tells its entries in the caches from those of other relations.
  uint32_t number;
  /// By the top of the event.
  std::vector<std::vector<Part>> parts;
  uint64_t nextGrowth = 0;
  std::map<std::set<const Event *>, std::unique_ptr<Relation>> narrowings;
  std::map<Node, Peeling> peelings;
};

} // namespace reknit::symbolic
