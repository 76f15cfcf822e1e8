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
    /// If set, `indices` gets the number of every state of the batch.
    bool needsIndices = false;
    std::vector<StateIndex> indices;
    /// The states that were new: their positions in the batch, and their numbers.
    std::vector<std::pair<uint32_t, StateIndex>> fresh;

    struct Miss {
      uint64_t hash;
      uint32_t position;
      /// A place in the table, and in the end the state's number.
      uint32_t found;
    };
    std::vector<Miss> misses;
    std::vector<uint32_t> claimed;
    std::vector<uint32_t> waiting;
    std::vector<Word> recentStates;
    std::vector<StateIndex> recentIndices;
    unsigned repackings = 0;
  };

  StateStore(unsigned words, const Budget &budget);

  StateIndex size() const { return count.load(std::memory_order_relaxed); }
  size_t capacity() const { return room; }
  const Word *operator[](StateIndex index) const { return states.data() + size_t(index) * words; }

  /// Gives each state of a batch its number. There must be room for all of them. Several threads
  /// may do this at once if each passes `isShared`.
  void insert(const Word *batch, uint32_t size, bool isShared, Insertion &work);
  /// The state must be in the store.
  StateIndex find(const Word *state) const;

  /// The rest must not run beside anything else.
  void insertFirst(llvm::ArrayRef<Word> state);
  void reserve(size_t capacity);
  /// From then on, states can only be read by their numbers.
  void discardTable() { table = {}; }
  /// The bits that are set in any state.
  std::vector<Word> bitsSeen() const;
  void repack(const Layout &from, const Layout &to);

private:
  void prepare(Insertion &work, uint32_t size) const;
  template <unsigned Words>
  uint32_t filterRecent(const Word *batch, uint32_t size, Insertion &work) const;
  template <unsigned Words>
  void settle(const Word *batch, uint32_t size, bool isShared, Insertion &work);
  template <unsigned Words> void rehash(size_t begin, size_t end, bool isShared);
  void fillTable(BigArray<uint32_t> empty, unsigned bits);

  const Budget &budget;
  unsigned words;
  size_t room = 0;
  BigArray<Word> states;
  BigArray<uint32_t> table;
  unsigned tableBits = 0;
  unsigned repackings = 0;
  alignas(64) std::atomic<StateIndex> count = 0;
};

} // namespace reknit
