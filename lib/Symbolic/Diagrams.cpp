#include "Symbolic/Diagrams.h"

#include "llvm/ADT/DenseSet.h"

namespace reknit::symbolic {

int32_t narrowed(int64_t value) {
  if (value < -largestValue || value > largestValue)
    throw LimitReached(
        fmt::format("the symbolic engine holds values below 2^31, and not {}", value));
  return int32_t(value);
}

Diagrams::Diagrams(const Machine &machine, Order order, const Budget &budget)
    : machine(machine), order(std::move(order)), forest(budget), terms(forest),
      translate(machine, this->order, terms) {}

Set Diagrams::only(llvm::ArrayRef<int64_t> state) {
  Node node = leaf;
  for (SlotId slot : llvm::reverse(order.slots))
    node = forest.prefixed(narrowed(state[slot.index]), node);
  return set(node);
}

State Diagrams::nearest(const Set &states, const State &state) {
  // By node: the least distance, and the branch that has it.
  llvm::DenseMap<Node, std::pair<int64_t, uint32_t>> best = {{leaf, {0, 0}}};
  auto distance = [&](auto &self, Level level, Node node) -> int64_t {
    if (auto known = best.find(node); known != best.end())
      return known->second.first;
    forest.spend(forest.size(node) + 4);
    std::pair<int64_t, uint32_t> least = {infinity, 0};
    for (uint32_t i = 0; i < forest.size(node); ++i) {
      auto [value, child] = forest.branch(node, i);
      int64_t own = std::abs(value - state[order.slotAt(level).index]);
      least = std::min(least, {own + self(self, level - 1, child), i});
    }
    return (best[node] = least).first;
  };
  distance(distance, order.top(), states.node());
  State found(order.top());
  Node node = states.node();
  for (SlotId slot : order.slots) {
    Branch branch = forest.branch(node, best[node].second);
    found[slot.index] = branch.value;
    node = branch.child;
  }
  return found;
}

bool Diagrams::contains(Level level, Node node, llvm::ArrayRef<int64_t> state) const {
  for (; node > leaf; --level)
    node = forest.child(node, narrowed(state[order.slotAt(level).index]));
  return node == leaf;
}

Node Diagrams::filter(Level level, Node node, Term condition) {
  if (condition <= always || node == nothing)
    return condition == always ? node : nothing;
  Cache<3>::Key key = {tag(Forest::Filter), node, tag(condition)};
  if (const Node *known = forest.pairs.find(key))
    return *known;
  Forest::Builder builder(forest);
  for (uint32_t i = 0; i < forest.size(node); ++i) {
    auto [value, child] = forest.branch(node, i);
    builder.append(value, filter(level - 1, child, terms.given(condition, level, value)));
  }
  return forest.pairs.add(key, builder.finish());
}

Set Diagrams::where(const Set &states, Term condition) {
  forest.collectIfDue();
  return set(filter(order.top(), states.node(), condition));
}

bool Diagrams::anywhere(const Set &states, Term condition) {
  auto search = [&](auto &self, Level level, Node node, Term rest) -> bool {
    if (rest <= always || node == nothing)
      return rest == always && node != nothing;
    Cache<3>::Key key = {tag(Forest::Filter), node, tag(rest)};
    if (const Node *known = forest.pairs.find(key))
      return *known != nothing;
    forest.spend(forest.size(node) + 4);
    for (auto [value, child] : forest.branches(node))
      if (self(self, level - 1, child, terms.given(rest, level, value)))
        return true;
    forest.pairs.add(key, nothing);
    return false;
  };
  return search(search, order.top(), states.node(), condition);
}

int64_t Diagrams::greatest(const Set &states, Term number) {
  llvm::DenseMap<std::pair<Node, Term>, int64_t> known;
  auto search = [&](auto &self, Level level, Node node, Term term) -> int64_t {
    auto [offset, rest] = terms.offsetOf(term);
    if (rest == never)
      return offset;
    if (auto found = known.find({node, rest}); found != known.end())
      return offset + found->second;
    forest.spend(forest.size(node) + 4);
    int64_t most = INT64_MIN;
    for (auto [value, child] : forest.branches(node))
      most = std::max(most, self(self, level - 1, child, terms.given(rest, level, value)));
    if (std::has_single_bit(known.size()))
      forest.budget.claim(2 * known.getMemorySize());
    return offset + (known[{node, rest}] = most);
  };
  return search(search, order.top(), states.node(), number);
}

IdVector<SlotId, Window> Diagrams::ranges(const Set &states) {
  IdVector<SlotId, Window> all(order.top(), {infinity, INT64_MIN});
  llvm::DenseSet<Node> nodes = {states.node()};
  for (SlotId slot : order.slots)
    for (Node node : std::exchange(nodes, {}))
      for (auto [value, child] : forest.branches(node)) {
        all[slot] = {std::min<int64_t>(all[slot].low, value),
                     std::max<int64_t>(all[slot].high, value)};
        nodes.insert(child);
      }
  return all;
}

Node Diagrams::project(Level level, Node node, Node shape) {
  if (shape == leaf || node == nothing)
    return node == nothing ? nothing : leaf;
  Cache<3>::Key key = {tag(Forest::Project), node, shape};
  if (const Node *known = forest.pairs.find(key))
    return *known;
  auto [kept, rest] = forest.branch(shape, 0);
  Forest::Builder builder(forest);
  Node all = nothing;
  for (uint32_t i = 0; i < forest.size(node); ++i)
    if (auto [value, child] = forest.branch(node, i); Level(kept) == level)
      builder.append(value, project(level - 1, child, rest));
    else
      all = forest.unite(all, project(level - 1, child, shape));
  return forest.pairs.add(key, Level(kept) == level ? builder.finish() : all);
}

Node Diagrams::select(Level level, Node node, Node shape, Node tuples) {
  if (tuples <= leaf || node == nothing)
    return tuples == leaf ? node : nothing;
  Cache<6>::Key key = {tag(Forest::Select), node, shape, tuples};
  if (const Node *known = forest.images.find(key))
    return *known;
  auto [kept, rest] = forest.branch(shape, 0);
  Forest::Builder builder(forest);
  for (uint32_t i = 0; i < forest.size(node); ++i) {
    auto [value, child] = forest.branch(node, i);
    builder.append(value, Level(kept) == level
                              ? select(level - 1, child, rest, forest.child(tuples, value))
                              : select(level - 1, child, shape, tuples));
  }
  return forest.images.add(key, builder.finish());
}

const mpz_class &Counter::operator()(Node node) {
  if (const mpz_class *count = known.lookup(node))
    return *count;
  mpz_class sum = node == leaf;
  for (Branch branch : forest.branches(node))
    sum += (*this)(branch.child);
  if (constexpr size_t batch = 1 << 14; counts.size() % batch == batch - 1) {
    forest.budget.poll();
    forest.budget.claim(batch * 128);
  }
  return *(known[node] = &counts.emplace_back(std::move(sum)));
}

} // namespace reknit::symbolic
