#include "Symbolic/Forest.h"

#include <numeric>

namespace reknit::symbolic {
namespace {

uint32_t hashOf(llvm::ArrayRef<Branch> list) {
  uint64_t sum = 0;
  for (Branch branch : list)
    sum = std::rotl(sum, 29) + std::bit_cast<uint64_t>(branch) * 0x9E3779B97F4A7C15;
  return (sum ^ sum >> 32) * 0xD6E8FEB86659FD93 >> 32;
}

size_t lowerBound(llvm::ArrayRef<Branch> list, int32_t value) {
  // Most nodes hold a run of values without a gap.
  if (size_t guess = list.empty() ? 0 : int64_t(value) - list[0].value;
      guess < list.size() && list[guess].value == value)
    return guess;
  return std::ranges::lower_bound(list, value, {}, &Branch::value) - list.begin();
}

} // namespace

size_t Forest::Builder::positionOf(int32_t value) const {
  return lowerBound({forest.open.data() + base, size()}, value);
}

bool Forest::Builder::merge(int32_t value, Node child) {
  if (child == nothing)
    return false;
  size_t at = size() == 0 || forest.open.back().value < value ? size() : positionOf(value);
  if (at == size() || (*this)[at].value != value) {
    forest.spend((size() - at) / 16);
    forest.open.insert(forest.open.begin() + ptrdiff_t(base + at), {value, child});
    return true;
  }
  Node before = (*this)[at].child;
  Node after = forest.unite(before, child);
  (*this)[at].child = after;
  return after != before;
}

Node Forest::Builder::finish() {
  forest.spend(size() + 4);
  Branch *first = forest.open.data() + base;
  Branch *end = std::remove_if(first, first + size(), [](Branch one) { return !one.child; });
  return first == end ? nothing : forest.intern({first, end});
}

Forest::Forest(const Budget &budget)
    : pairs(budget), images(budget), budget(budget),
      collectAt(std::min<uint64_t>(budget.maxBytes / 4, 1 << 30)) {
  makeRoom(1);
}

void Forest::poll() {
  nextPoll = work + (1 << 14);
  budget.poll();
  if (work > workLimit)
    throw OutOfWork();
  if (onPoll)
    onPoll();
}

void Forest::makeRoom(size_t branches) {
  auto grow = [&](auto &array, size_t &room, size_t needed) {
    if (needed <= room)
      return;
    size_t larger = needed + needed / 4 + 1024;
    if (larger > INT32_MAX)
      throw MemoryLimitReached("the decision diagrams have outgrown 2^31 branches");
    budget.claim((larger - room) * sizeof(array[0]));
    array.grow(larger);
    room = larger;
  };
  grow(arena, arenaRoom, arenaSize + branches);
  grow(headers, idRoom, idCount + 1);
  if (2 * nodeCount() >= tableSize)
    rebuildTable(std::max<size_t>(2 * tableSize, 1024));
}

void Forest::rebuildTable(size_t size) {
  budget.claim((size - tableSize) * sizeof(uint64_t));
  table = BigArray<uint64_t>(size);
  tableSize = size;
  for (Node node = leaf + 1; node < idCount; ++node) {
    if (headers[node].size == 0)
      continue;
    size_t at = headers[node].hash & (size - 1);
    while (table[at] != 0)
      at = (at + 1) & (size - 1);
    table[at] = uint64_t(headers[node].hash) << 32 | node;
  }
}

Node Forest::intern(llvm::ArrayRef<Branch> list) {
  if (arenaSize + list.size() > arenaRoom || idCount == idRoom || 2 * nodeCount() >= tableSize)
    makeRoom(list.size());
  uint32_t hash = hashOf(list);
  size_t at = hash & (tableSize - 1);
  for (; table[at] != 0; at = (at + 1) & (tableSize - 1))
    if (table[at] >> 32 == hash && branches(Node(table[at])).equals(list))
      return Node(table[at]);
  Node node = freeIds.empty() ? idCount++ : freeIds.back();
  if (!freeIds.empty())
    freeIds.pop_back();
  headers[node] = {uint32_t(arenaSize), uint32_t(list.size()), hash, 0};
  llvm::copy(list, &arena[arenaSize]);
  arenaSize += list.size();
  table[at] = uint64_t(hash) << 32 | node;
  return node;
}

/// Nodes keep their numbers, so the caches stay good for those that live.
void Forest::collect() {
  std::vector<bool> isLive(idCount);
  isLive[nothing] = isLive[leaf] = true;
  std::vector<Node> live;
  auto mark = [&](Node node) {
    if (!isLive[node])
      isLive[live.emplace_back(node)] = true;
  };
  for (Node node = 0; node < idCount; ++node)
    if (headers[node].holders > 0)
      mark(node);
  for (Branch branch : open)
    mark(branch.child);
  for (size_t next = 0; next < live.size();)
    for (Branch branch : branches(live[next++]))
      mark(branch.child);

  std::ranges::sort(live, {}, [&](Node node) { return headers[node].first; });
  arenaSize = 0;
  for (Node node : live) {
    std::memmove(&arena[arenaSize], &arena[headers[node].first], size(node) * sizeof(Branch));
    headers[node].first = std::exchange(arenaSize, arenaSize + size(node));
  }
  freeIds.clear();
  for (Node node = idCount; node-- > 0;)
    if (!isLive[node])
      headers[freeIds.emplace_back(node)].size = 0;
  auto isGone = [&](uint32_t part) { return part < idCount && !isLive[part]; };
  pairs.forget(isGone);
  images.forget(isGone);
  rebuildTable(tableSize);
  collectAt = std::max(collectAt, bytesInUse() * 3 / 2);
}

Node Forest::child(Node node, int32_t value) const {
  llvm::ArrayRef<Branch> list = branches(node);
  size_t at = lowerBound(list, value);
  return at < list.size() && list[at].value == value ? list[at].child : nothing;
}

Node Forest::prefixed(int32_t value, Node rest) {
  return rest == nothing ? nothing : intern(Branch{value, rest});
}

Node Forest::tuple(llvm::ArrayRef<int32_t> values) {
  Node node = leaf;
  for (int32_t value : llvm::reverse(values))
    node = prefixed(value, node);
  return node;
}

Node Forest::tuples(llvm::ArrayRef<int32_t> values, size_t length) {
  std::vector<const int32_t *> rows;
  for (size_t at = 0; at < values.size(); at += length)
    rows.push_back(&values[at]);
  llvm::sort(rows, [&](const int32_t *left, const int32_t *right) {
    return std::lexicographical_compare(left, left + length, right, right + length);
  });
  auto build = [&](auto &self, llvm::ArrayRef<const int32_t *> rest, size_t column) -> Node {
    if (column == length || rest.size() == 1)
      return tuple({rest[0] + column, length - column});
    Builder builder(*this);
    while (!rest.empty()) {
      int32_t value = rest[0][column];
      auto same = rest.take_while([&](const int32_t *row) { return row[column] == value; });
      builder.append(value, self(self, same, column + 1));
      rest = rest.drop_front(same.size());
    }
    return builder.finish();
  };
  return build(build, rows, 0);
}

void Forest::forEachTuple(Node node,
                          llvm::function_ref<void(llvm::ArrayRef<int32_t>)> visit) const {
  std::vector<int32_t> values;
  auto descend = [&](auto &self, Node at) -> void {
    if (at == leaf)
      visit(values);
    for (uint32_t i = 0; i < size(at); ++i) {
      values.push_back(branch(at, i).value);
      self(self, branch(at, i).child);
      values.pop_back();
    }
  };
  descend(descend, node);
}

template <Forest::Operation Which> Node Forest::combine(Node left, Node right) {
  if (left == right)
    return Which == Subtract ? nothing : left;
  if (left == nothing || right == nothing)
    return Which == Unite ? left | right : Which == Subtract ? left : nothing;
  if (Which != Subtract && left > right)
    std::swap(left, right);
  Cache<3>::Key key = {tag(Which), left, right};
  if (const Node *known = pairs.find(key))
    return *known;

  Builder builder(*this);
  size_t i = headers[left].first;
  size_t j = headers[right].first;
  size_t leftEnd = i + size(left);
  size_t rightEnd = j + size(right);
  while (i < leftEnd && j < rightEnd) {
    Branch one = arena[i];
    Branch other = arena[j];
    i += one.value <= other.value;
    j += other.value <= one.value;
    if (one.value == other.value)
      builder.append(one.value, combine<Which>(one.child, other.child));
    else if (one.value < other.value ? Which != Intersect : Which == Unite)
      open.push_back(one.value < other.value ? one : other);
  }
  if (Which != Intersect)
    open.insert(open.end(), &arena[i], &arena[leftEnd]);
  if (Which == Unite)
    open.insert(open.end(), &arena[j], &arena[rightEnd]);
  return pairs.add(key, builder.finish());
}

Node Forest::unite(Node left, Node right) { return combine<Unite>(left, right); }
Node Forest::intersect(Node left, Node right) { return combine<Intersect>(left, right); }
Node Forest::subtract(Node left, Node right) { return combine<Subtract>(left, right); }

} // namespace reknit::symbolic
