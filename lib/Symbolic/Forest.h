// Sets of integer tuples as shared decision diagrams, and the memory that holds them.
#pragma once

#include "Support/BigArray.h"
#include "Support/Budget.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"

#include <array>
#include <bit>

namespace reknit::symbolic {

/// A set of tuples of one length. Equal sets are one node, and no level is skipped.
using Node = uint32_t;
constexpr Node nothing = 0;
/// The set that holds the empty tuple.
constexpr Node leaf = 1;

struct Branch {
  int32_t value;
  Node child;
  bool operator==(const Branch &) const = default;
};

/// Marks a part of a cache key as no node.
constexpr uint32_t tag(uint32_t number) { return number | 1U << 31; }

/// The work that was allowed for one attempt is done.
struct OutOfWork {};

/// Remembers results, and forgets one when another needs its entry.
template <size_t Parts> class Cache {
public:
  using Key = std::array<uint32_t, Parts>;

  explicit Cache(const Budget &budget) : budget(budget), entries(size) {}

  const Node *find(const Key &key) const {
    const Entry &entry = entries[hash(key) & (size - 1)];
    uint32_t difference = 0;
    for (size_t i = 0; i < Parts; ++i)
      difference |= entry.key[i] ^ key[i];
    return difference == 0 ? &entry.result : nullptr;
  }
  Node add(const Key &key, Node result) {
    if (++added == 2 * size)
      grow();
    entries[hash(key) & (size - 1)] = {key, result};
    return result;
  }
  void forget(llvm::function_ref<bool(uint32_t)> isGone) {
    for (size_t i = 0; i < size; ++i)
      if (isGone(entries[i].result) || llvm::any_of(entries[i].key, isGone))
        entries[i] = {};
  }

private:
  struct alignas(std::bit_ceil(4 * Parts + 4)) Entry {
    Key key;
    Node result;
  };

  static uint64_t hash(const Key &key) {
    uint64_t sum = 0;
    for (uint32_t part : key)
      sum = (sum + part) * 0x9E3779B97F4A7C15;
    return sum >> 32;
  }
  /// Each entry stays, or moves to the new half.
  void grow() {
    size_t bytes = size * sizeof(Entry);
    if (2 * bytes > std::min<uint64_t>(budget.maxBytes / 8, 1 << 30))
      return;
    budget.claim(bytes);
    entries.grow(2 * size);
    for (size_t i = 0; i < size; ++i)
      if (hash(entries[i].key) & size)
        entries[i + size] = std::exchange(entries[i], {});
    size *= 2;
  }

  const Budget &budget;
  size_t size = 1 << 10;
  size_t added = 0;
  BigArray<Entry> entries;
};

/// A node lives while a Set or a Builder leads to it. Others go at the next `collectIfDue`.
class Forest {
public:
  /// Makes one node. Only the newest builder may be changed.
  class Builder {
  public:
    explicit Builder(Forest &forest) : forest(forest), base(forest.open.size()) {}
    Builder(const Builder &) = delete;
    ~Builder() { forest.open.resize(base); }

    /// In rising order of the values. An empty child keeps its position until `finish`.
    void append(int32_t value, Node child) { forest.open.push_back({value, child}); }
    /// Adds tuples in any order, and says whether one was new.
    bool merge(int32_t value, Node child);
    size_t size() const { return forest.open.size() - base; }
    Branch &operator[](size_t index) { return forest.open[base + index]; }
    size_t positionOf(int32_t value) const;
    Node finish();

  private:
    Forest &forest;
    size_t base;
  };

  explicit Forest(const Budget &budget);

  uint32_t size(Node node) const { return headers[node].size; }
  Branch branch(Node node, size_t index) const { return arena[headers[node].first + index]; }
  /// Valid until the next node is made.
  llvm::ArrayRef<Branch> branches(Node node) const {
    return {&arena[headers[node].first], size(node)};
  }
  Node child(Node node, int32_t value) const;
  Node prefixed(int32_t value, Node rest);
  Node tuple(llvm::ArrayRef<int32_t> values);
  /// The tuples lie one after the other, in any order.
  Node tuples(llvm::ArrayRef<int32_t> values, size_t length);
  void forEachTuple(Node node, llvm::function_ref<void(llvm::ArrayRef<int32_t>)> visit) const;

  Node unite(Node left, Node right);
  Node intersect(Node left, Node right);
  Node subtract(Node left, Node right);

  void hold(Node node) { ++headers[node].holders; }
  void release(Node node) { --headers[node].holders; }
  void collect();
  void collectIfDue() {
    if (bytesInUse() > collectAt)
      collect();
  }
  size_t nodeCount() const { return idCount - freeIds.size(); }

  /// Counts work, in units of about one branch visited. May throw LimitReached or OutOfWork.
  void spend(uint64_t units) {
    work += units;
    if (work >= nextPoll)
      poll();
  }
  uint64_t work = 0;
  uint64_t workLimit = UINT64_MAX;
  /// Called every so often, in the middle of an operation. It must not make nodes.
  std::function<void()> onPoll;

  /// The first part of a key names the operation.
  enum Operation : uint8_t { Unite = 1, Intersect, Subtract, Filter, Project, Select, Fire, Back };
  Cache<3> pairs;
  Cache<6> images;
  const Budget &budget;

private:
  struct Header {
    uint32_t first;
    uint32_t size;
    uint32_t hash;
    uint32_t holders;
  };

  template <Operation Which> Node combine(Node left, Node right);
  Node intern(llvm::ArrayRef<Branch> list);
  void makeRoom(size_t branches);
  void rebuildTable(size_t size);
  size_t bytesInUse() const { return arenaSize * sizeof(Branch) + nodeCount() * 32; }
  void poll();

  BigArray<Header> headers;
  BigArray<Branch> arena;
  /// Each entry is a hash above a node.
  BigArray<uint64_t> table;
  size_t idCount = 2;
  size_t idRoom = 0;
  size_t arenaSize = 0;
  size_t arenaRoom = 0;
  size_t tableSize = 0;
  std::vector<Node> freeIds;
  /// The branches of all builders.
  std::vector<Branch> open;
  size_t collectAt;
  uint64_t nextPoll = 0;
};

/// Keeps a node alive. It must not outlive its forest.
class Set {
public:
  Set(Forest &forest, Node node = nothing) : forest(&forest), root(node) { forest.hold(root); }
  Set(const Set &other) : Set(*other.forest, other.root) {}
  ~Set() { forest->release(root); }
  Set &operator=(Set other) {
    std::swap(root, other.root);
    return *this;
  }

  Node node() const { return root; }
  bool empty() const { return root == nothing; }
  bool operator==(const Set &other) const { return root == other.root; }
  Set operator|(const Set &other) const { return {*forest, forest->unite(root, other.root)}; }
  Set operator&(const Set &other) const { return {*forest, forest->intersect(root, other.root)}; }
  Set operator-(const Set &other) const { return {*forest, forest->subtract(root, other.root)}; }
  Set &operator|=(const Set &other) { return *this = *this | other; }

private:
  Forest *forest;
  Node root;
};

} // namespace reknit::symbolic
