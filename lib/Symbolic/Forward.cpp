// The successors of a set, and saturation forwards.

#include "Symbolic/Relation.h"

namespace reknit::symbolic {

Relation::Relation(Diagrams &diagrams, Events &events)
    : diagrams(diagrams), forest(diagrams.forest), terms(diagrams.terms), events(events),
      number(events.relationCount++), parts(diagrams.order.top() + 1) {
  for (Event &event : events.all)
    parts[event.top].push_back({&event, std::nullopt});
}

Relation::Relation(Diagrams &diagrams, Events &events, llvm::function_ref<bool(size_t)> hasLabel)
    : Relation(diagrams, events) {
  for (std::vector<Part> &atLevel : parts) {
    for (Part &part : atLevel) {
      part.effect = diagrams.set();
      for (const auto &[label, effect] : part.event->effectByLabel)
        if (hasLabel(label))
          *part.effect |= effect;
    }
    std::erase_if(atLevel, [](const Part &part) { return part.effect->empty(); });
  }
}

/// `guard` has had the source's value already.
template <bool Saturates>
inline void Relation::fireBranch(Level level, Branch source, Term guard, Node effect, Term gate,
                                 Forest::Builder &into, llvm::SmallVectorImpl<int32_t> *grown) {
  if (guard == never || effect == nothing)
    return;
  forEachChange(forest, effect, level, source.value, [&](int32_t after, Node rest) {
    Node image =
        fire<Saturates>(level - 1, source.child, guard, rest, terms.given(gate, level, after));
    if (into.merge(after, image) && grown)
      grown->push_back(after);
  });
}

/// `gate` is what is left of it in the targets.
template <bool Saturates>
Node Relation::fire(Level level, Node node, Term guard, Node effect, Term gate) {
  if (effect == leaf) {
    if (guard == always && (!Saturates || events.gate == always))
      return node;
    Node allowed = diagrams.filter(level, node, guard);
    return Saturates ? saturate(level, allowed, gate) : allowed;
  }
  Cache<6>::Key key = {operation(Forest::Fire, Saturates), node, tag(guard), effect, tag(gate)};
  if (const Node *known = forest.images.find(key))
    return *known;
  forest.collectIfDue();
  Forest::Builder builder(forest);
  for (uint32_t i = 0; i < forest.size(node); ++i) {
    Branch source = forest.branch(node, i);
    fireBranch<Saturates>(level, source, terms.given(guard, level, source.value), effect, gate,
                          builder, nullptr);
  }
  return forest.images.add(key, Saturates ? closeForwards(level, builder, gate) : builder.finish());
}

Node Relation::saturate(Level level, Node node, Term gate) {
  if (node <= leaf)
    return node;
  Cache<6>::Key key = {operation(Forest::Fire, true), node, tag(always), leaf, tag(gate)};
  if (const Node *known = forest.images.find(key))
    return *known;
  Set held(forest, node);
  Forest::Builder builder(forest);
  for (uint32_t i = 0; i < forest.size(node); ++i) {
    auto [value, child] = forest.branch(node, i);
    builder.merge(value, saturate(level - 1, child, terms.given(gate, level, value)));
  }
  return forest.images.add(key, closeForwards(level, builder, gate));
}

/// The children must be saturated.
Node Relation::closeForwards(Level level, Forest::Builder &builder, Term gate) {
  llvm::SmallVector<int32_t, 16> open;
  llvm::SmallVector<int32_t, 8> grown;
  for (size_t i = 0; i < builder.size() && !parts[level].empty(); ++i)
    open.push_back(builder[i].value);
  // The values whose children have grown are served like the floors of a lift.
  bool rises = true;
  for (int32_t value = INT32_MIN; !open.empty();) {
    auto *next = llvm::lower_bound(open, value);
    rises = rises ? next != open.end() : next == open.begin();
    next -= !rises;
    value = *next;
    open.erase(next);
    Term rest = terms.given(gate, level, value);
    for (const Part &part : parts[level]) {
      Term guard = terms.given(part.event->guard, level, value);
      guard = part.event->yields ? terms.both(guard, rest) : guard;
      if (guard == never)
        continue;
      Set child(forest, builder[builder.positionOf(value)].child);
      if (part.event->table)
        events.learn(*part.event, value, diagrams.filter(level - 1, child.node(), guard));
      fireBranch<true>(level, {value, child.node()}, guard, part.node(), gate, builder, &grown);
    }
    for (int32_t one : grown)
      if (auto *at = llvm::lower_bound(open, one); at == open.end() || *at != one)
        open.insert(at, one);
    grown.clear();
    forest.spend(parts[level].size() + 1);
    forest.collectIfDue();
    if (onGrowth && forest.work >= nextGrowth * 2 + 1024) {
      nextGrowth = forest.work;
      onGrowth(builder.finish());
    }
  }
  return builder.finish();
}

Set Relation::reachableFrom(const Set &states) {
  Set all = diagrams.set(saturate(diagrams.order.top(), states.node(), events.gate));
  // These read and change nothing, but their edges count.
  for (const Part &part : parts[0])
    if (part.event->table && diagrams.anywhere(all, guardOf(part, events.gate)))
      events.learn(*part.event, 0, leaf);
  return all;
}

Node Relation::successors(Level level, Node node, Term gate) {
  if (level == 0)
    return predecessors(0, node, node, gate);
  Cache<6>::Key key = {operation(Forest::Fire, false), node, tag(gate)};
  if (const Node *known = forest.images.find(key))
    return *known;
  Forest::Builder builder(forest);
  for (uint32_t i = 0; i < forest.size(node); ++i) {
    Branch source = forest.branch(node, i);
    builder.merge(source.value,
                  successors(level - 1, source.child, terms.given(gate, level, source.value)));
    for (const Part &part : parts[level])
      fireBranch<false>(level, source, terms.given(guardOf(part, gate), level, source.value),
                        part.node(), always, builder, nullptr);
  }
  return forest.images.add(key, builder.finish());
}

Set Relation::successors(const Set &states) {
  return diagrams.set(successors(diagrams.order.top(), states.node(), events.gate));
}

} // namespace reknit::symbolic
