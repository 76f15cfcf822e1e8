// The set of states seen, numbered in the order in which they were found.
#pragma once

#include "Explicit/Layout.h"
#include "Machine/StateGraph.h"
#include "Support/BigArray.h"
#include "Support/Budget.h"

namespace reknit {

/// The states lie in one array. A hash table of 32-bit entries holds their numbers, with as many
/// bits of the hash as the number leaves free, so that a probe seldom has to look at a state.
class StateStore {
public:
  /// A thread's working memory for `insert`, and its results.
  struct Insertion {
    std::vector<StateIndex> indices;
    /// The positions in the batch of the states that were new.
    std::vector<uint32_t> fresh;

    std::vector<uint64_t> hashes;
    std::vector<uint32_t> claimed;
    std::vector<uint32_t> waiting;
  };

  StateStore(unsigned words, const Budget &budget);

  StateIndex size() const { return count.load(std::memory_order_relaxed); }
  size_t capacity() const { return room; }
  const Word *operator[](StateIndex index) const { return states.data() + size_t(index) * words; }

  /// Gives each state of a batch its number. There must be room for all of them. Several threads
  /// may do this at once if each passes `isShared`.
  void insert(const Word *batch, uint32_t size, bool isShared, Insertion &result);
  /// The state must be in the store.
  StateIndex find(const Word *state) const;

  /// The rest must not run beside anything else.
  void reserve(size_t capacity);
  /// The bits that are set in any state.
  std::vector<Word> bitsSeen() const;
  void repack(const Layout &from, const Layout &to);

private:
  template <unsigned Words> void insertAlone(const Word *batch, uint32_t size, Insertion &result);
  template <unsigned Words> void insertShared(const Word *batch, uint32_t size, Insertion &result);
  template <unsigned Words> void rehash(size_t begin, size_t end, bool isShared);
  void fillTable(BigArray<uint32_t> empty, unsigned bits);

  const Budget &budget;
  unsigned words;
  size_t room = 0;
  BigArray<Word> states;
  BigArray<uint32_t> table;
  unsigned tableBits = 0;
  alignas(64) std::atomic<StateIndex> count = 0;
};

} // namespace reknit
