// Sets of a Machine's states: conditions on them, their sizes, and single states in them.
#pragma once

#include "Symbolic/Forest.h"
#include "Symbolic/Translator.h"

namespace reknit::symbolic {

/// By slot.
using State = std::vector<int64_t>;

/// Throws LimitReached if a diagram cannot hold the value.
int32_t narrowed(int64_t value);

/// Where a method takes a level and a node, the node holds the slots from that level down.
class Diagrams {
public:
  Diagrams(const Machine &machine, Order order, const Budget &budget);

  Set set(Node node = nothing) { return {forest, node}; }
  Set only(llvm::ArrayRef<int64_t> state);
  /// The one of some `states` whose slots differ least from those of `state`, in sum.
  State nearest(const Set &states, const State &state);
  bool contains(Level level, Node node, llvm::ArrayRef<int64_t> state) const;
  bool contains(const Set &states, llvm::ArrayRef<int64_t> state) const {
    return contains(order.top(), states.node(), state);
  }

  Node filter(Level level, Node node, Term condition);
  Set where(const Set &states, Term condition);
  bool anywhere(const Set &states, Term condition);
  /// Of a set that is not empty.
  int64_t greatest(const Set &states, Term number);
  /// By slot, the least and the greatest value.
  IdVector<SlotId, Window> ranges(const Set &states);

  /// A shape is a tuple of falling levels. This keeps only the slots at those.
  Node project(Level level, Node node, Node shape);
  /// The states whose projection is among the `tuples`.
  Node select(Level level, Node node, Node shape, Node tuples);

  const Machine &machine;
  const Order order;
  Forest forest;
  Terms terms;
  Translator translate;
};

/// Counts the tuples of nodes. It is good until the next collection.
class Counter {
public:
  explicit Counter(Forest &forest) : forest(forest) {}
  const mpz_class &operator()(Node node);

private:
  Forest &forest;
  llvm::DenseMap<Node, const mpz_class *> known;
  std::deque<mpz_class> counts;
};

} // namespace reknit::symbolic
