// The predecessors of a set, and saturation backwards. Both try the events forwards on a set of
// candidates, so no effect needs an inverse.

#include "Symbolic/Relation.h"

namespace reknit::symbolic {

template <bool Saturates>
Node Relation::unfire(Level level, Node targets, Node among, Term guard, Node effect, Term gate) {
  if (targets == nothing || guard == never)
    return nothing;
  if (effect == leaf) {
    Node sources = diagrams.filter(level, forest.intersect(targets, among), guard);
    return Saturates ? reaching(level, sources, among, gate) : sources;
  }
  Cache<6>::Key key = {
      operation(Forest::Back, Saturates), targets, among, tag(guard), effect, tag(gate)};
  if (const Node *known = forest.images.find(key))
    return *known;
  forest.collectIfDue();
  Forest::Builder builder(forest);
  for (uint32_t i = 0; i < forest.size(among); ++i) {
    Branch source = forest.branch(among, i);
    builder.append(source.value, nothing);
    if (Term rest = terms.given(guard, level, source.value); rest != never)
      forEachChange(forest, effect, level, source.value, [&](int32_t after, Node next) {
        Node found = unfire<Saturates>(level - 1, forest.child(targets, after), source.child, rest,
                                       next, terms.given(gate, level, source.value));
        found = forest.unite(builder[i].child, found);
        builder[i].child = found;
      });
  }
  return forest.images.add(key, Saturates ? closeBackwards(level, builder, among, gate)
                                          : builder.finish());
}

/// The builder has a saturated child, which may be empty, for each branch of `within`.
Node Relation::closeBackwards(Level level, Forest::Builder &builder, Node within, Term gate) {
  if (parts[level].empty())
    return builder.finish();
  struct Arc {
    uint32_t target;
    uint32_t source;
    Term guard;
    Node effect;
  };
  llvm::SmallVector<Arc, 16> arcs;
  for (const Part &part : parts[level]) {
    Term guard = guardOf(part, gate);
    for (uint32_t i = 0; i < builder.size() && part.node() != nothing; ++i) {
      int32_t value = builder[i].value;
      if (builder[i].child == forest.branch(within, i).child)
        continue;
      if (Term rest = terms.given(guard, level, value); rest != never)
        forEachChange(forest, part.node(), level, value, [&](int32_t after, Node next) {
          if (size_t at = builder.positionOf(after);
              at < builder.size() && builder[at].value == after)
            arcs.push_back({uint32_t(at), i, rest, next});
        });
    }
  }
  // Arcs that lead down are followed from the bottom, and the others from the top, so that one
  // round goes along a whole chain.
  std::ranges::sort(arcs, {}, [](const Arc &arc) {
    return std::tuple(arc.target >= arc.source ? ~arc.source : arc.source, arc.target, arc.effect);
  });
  llvm::SmallVector<uint64_t, 16> grownAt(builder.size(), 1);
  llvm::SmallVector<uint64_t, 16> triedAt(arcs.size(), 0);
  for (uint64_t now = 1, before = 0; now != before;) {
    before = now;
    forest.spend(arcs.size());
    for (auto [arc, tried] : llvm::zip(arcs, triedAt)) {
      auto [value, allowed] = forest.branch(within, arc.source);
      if (std::exchange(tried, now) >= grownAt[arc.target] || builder[arc.source].child == allowed)
        continue;
      Node found = unfire<true>(level - 1, builder[arc.target].child, allowed, arc.guard,
                                arc.effect, terms.given(gate, level, value));
      found = forest.unite(builder[arc.source].child, found);
      if (std::exchange(builder[arc.source].child, found) != found)
        grownAt[arc.source] = ++now;
    }
  }
  return builder.finish();
}

void Relation::appendReaching(Level level, Node targets, Node within, Term gate,
                              Forest::Builder &into) {
  for (uint32_t i = 0; i < forest.size(within); ++i) {
    auto [value, allowed] = forest.branch(within, i);
    into.append(value, reaching(level - 1, forest.child(targets, value), allowed,
                                terms.given(gate, level, value)));
  }
}

Node Relation::reaching(Level level, Node targets, Node within, Term gate) {
  if (targets == nothing || targets == within)
    return targets;
  Cache<6>::Key key = {operation(Forest::Back, true), targets, within, tag(gate)};
  if (const Node *known = forest.images.find(key))
    return *known;
  Set held(forest, targets);
  Forest::Builder builder(forest);
  appendReaching(level, targets, within, gate, builder);
  return forest.images.add(key, closeBackwards(level, builder, within, gate));
}

Node Relation::reachingBelow(Level level, Node targets, Node within, Term gate) {
  Forest::Builder builder(forest);
  appendReaching(level, targets, within, gate, builder);
  return builder.finish();
}

Set Relation::reaching(const Set &targets, const Set &within) {
  Set all = targets | within;
  return diagrams.set(reaching(diagrams.order.top(), targets.node(), all.node(), events.gate));
}

Node Relation::predecessorsAt(Level level, Node targets, Node among, Term gate) {
  Set all = diagrams.set();
  for (const Part &part : parts[level])
    if (part.node() != nothing)
      all |= diagrams.set(
          unfire<false>(level, targets, among, guardOf(part, gate), part.node(), always));
  return all.node();
}

Node Relation::predecessors(Level level, Node targets, Node among, Term gate) {
  if (targets == nothing || among == nothing)
    return nothing;
  Cache<6>::Key key = {operation(Forest::Back, false), targets, among, tag(gate)};
  if (const Node *known = forest.images.find(key))
    return *known;
  Forest::Builder builder(forest);
  for (uint32_t i = 0; i < forest.size(among); ++i) {
    auto [value, child] = forest.branch(among, i);
    builder.append(value, predecessors(level - 1, forest.child(targets, value), child,
                                       terms.given(gate, level, value)));
  }
  Set below = diagrams.set(builder.finish());
  if (below.node() != among)
    below |= diagrams.set(predecessorsAt(level, targets, among, gate));
  return forest.images.add(key, below.node());
}

Set Relation::predecessors(const Set &targets, const Set &among) {
  return diagrams.set(
      predecessors(diagrams.order.top(), targets.node(), among.node(), events.gate));
}

} // namespace reknit::symbolic
