#include "Explicit/StateStore.h"

#include "Support/Parallel.h"

#include <bit>
#include <mutex>

namespace reknit {
namespace {

/// The table as the inner loops see it, copied out so that its fields stay in registers.
/// An entry is 0, or a tag above the state's number plus one. All ones for a number means that a
/// thread has claimed the entry and is about to fill it in.
template <unsigned Words> struct View {
  Word *states;
  uint32_t *table;
  unsigned dynamicWords;
  unsigned shift;
  uint32_t mask;

  View(Word *states, uint32_t *table, unsigned words, unsigned bits)
      : states(states), table(table), dynamicWords(words), shift(64 - bits),
        mask(UINT32_MAX >> (32 - bits)) {}

  size_t words() const { return Words ? Words : dynamicWords; }

  uint64_t hash(const Word *state) const {
    uint64_t result = 0x243F6A8885A308D3;
    for (size_t i = 0; i < words(); ++i) {
      __uint128_t product = __uint128_t(result ^ state[i]) * 0x9E3779B97F4A7C15;
      result = uint64_t(product) ^ uint64_t(product >> 64);
    }
    return result * 0xD6E8FEB86659FD93;
  }

  uint32_t home(uint64_t hash) const { return hash >> shift; }
  uint32_t tag(uint64_t hash) const { return uint32_t(hash) & ~mask; }
  void prefetch(uint64_t hash) const { __builtin_prefetch(table + home(hash)); }

  bool holds(StateIndex index, const Word *state) const {
    const Word *stored = states + index * words();
    Word difference = 0;
    for (size_t i = 0; i < words(); ++i)
      difference |= stored[i] ^ state[i];
    return difference == 0;
  }

  void put(StateIndex index, const Word *state) const {
    for (size_t i = 0; i < words(); ++i)
      states[index * words() + i] = state[i];
  }

  /// Hashes a batch, and starts to fetch the first of its entries.
  void prepare(const Word *batch, uint32_t size, uint64_t *hashes) const {
    for (uint32_t i = 0; i < size; ++i)
      prefetch(hashes[i] = hash(batch + i * words()));
  }
};

} // namespace

StateStore::StateStore(unsigned words, const Budget &budget) : budget(budget), words(words) {}

template <unsigned Words>
void StateStore::insertAlone(const Word *batch, uint32_t size, Insertion &result) {
  View<Words> view(states.data(), table.data(), words, tableBits);
  uint64_t *hashes = result.hashes.data();
  StateIndex *indices = result.indices.data();
  StateIndex next = this->size();
  view.prepare(batch, size, hashes);
  for (uint32_t i = 0; i < size; ++i) {
    const Word *state = batch + i * view.words();
    uint32_t tag = view.tag(hashes[i]);
    for (uint32_t at = view.home(hashes[i]);; at = (at + 1) & view.mask) {
      uint32_t entry = view.table[at];
      if (StateIndex index = (entry ^ tag) - 1;
          index < view.mask && entry != 0 && view.holds(index, state)) {
        indices[i] = index;
        break;
      }
      if (entry == 0) {
        view.put(next, state);
        indices[i] = next;
        view.table[at] = tag | ++next;
        result.fresh.push_back(i);
        break;
      }
    }
  }
  count.store(next, std::memory_order_relaxed);
}

/// New states first claim their entries, and then take their numbers together, so that threads
/// meet at the counter once a batch. Whoever finds a claim comes back when its own are filled in.
template <unsigned Words>
void StateStore::insertShared(const Word *batch, uint32_t size, Insertion &result) {
  View<Words> view(states.data(), table.data(), words, tableBits);
  uint64_t *hashes = result.hashes.data();
  StateIndex *indices = result.indices.data();
  auto settles = [&](uint32_t i) {
    const Word *state = batch + i * view.words();
    uint32_t tag = view.tag(hashes[i]);
    for (uint32_t at = view.home(hashes[i]);; at = (at + 1) & view.mask) {
      std::atomic_ref<uint32_t> place(view.table[at]);
      uint32_t entry = place.load(std::memory_order_acquire);
      if (entry == 0 &&
          place.compare_exchange_strong(entry, tag | view.mask, std::memory_order_acquire)) {
        result.fresh.push_back(i);
        result.claimed.push_back(at);
        return true;
      }
      uint32_t number = entry ^ tag;
      if (number == view.mask)
        return false;
      if (number < view.mask && view.holds(number - 1, state)) {
        indices[i] = number - 1;
        return true;
      }
    }
  };
  auto publish = [&] {
    if (result.claimed.empty())
      return;
    StateIndex next = count.fetch_add(result.claimed.size(), std::memory_order_relaxed);
    const uint32_t *position = result.fresh.data() + result.fresh.size() - result.claimed.size();
    for (uint32_t at : result.claimed) {
      uint32_t i = *position++;
      view.put(next, batch + i * view.words());
      indices[i] = next;
      std::atomic_ref<uint32_t>(view.table[at])
          .store(view.tag(hashes[i]) | ++next, std::memory_order_release);
    }
    result.claimed.clear();
  };

  view.prepare(batch, size, hashes);
  for (uint32_t i = 0; i < size; ++i)
    if (!settles(i))
      result.waiting.push_back(i);
  for (publish(); !result.waiting.empty(); publish())
    std::erase_if(result.waiting, settles);
}

void StateStore::insert(const Word *batch, uint32_t size, bool isShared, Insertion &result) {
  if (result.hashes.size() < size) {
    result.hashes.resize(size);
    result.indices.resize(size);
  }
  result.fresh.clear();
  withWordCount(words, [&](auto known) {
    isShared ? insertShared<known>(batch, size, result) : insertAlone<known>(batch, size, result);
  });
}

StateIndex StateStore::find(const Word *state) const {
  View<0> view(states.data(), table.data(), words, tableBits);
  uint64_t hash = view.hash(state);
  for (uint32_t at = view.home(hash);; at = (at + 1) & view.mask) {
    assert(view.table[at] != 0);
    if (uint32_t number = view.table[at] ^ view.tag(hash);
        number < view.mask && view.holds(number - 1, state))
      return number - 1;
  }
}

template <unsigned Words> void StateStore::rehash(size_t begin, size_t end, bool isShared) {
  View<Words> view(states.data(), table.data(), words, tableBits);
  std::array<uint64_t, 128> hashes{};
  for (; begin < end; begin += hashes.size()) {
    uint32_t size = std::min(hashes.size(), end - begin);
    view.prepare(view.states + begin * view.words(), size, hashes.data());
    for (uint32_t i = 0; i < size; ++i) {
      uint32_t entry = view.tag(hashes[i]) | uint32_t(begin + i + 1);
      for (uint32_t at = view.home(hashes[i]);; at = (at + 1) & view.mask) {
        std::atomic_ref<uint32_t> place(view.table[at]);
        uint32_t found = place.load(std::memory_order_relaxed);
        if (found != 0)
          continue;
        if (!isShared)
          place.store(entry, std::memory_order_relaxed);
        if (!isShared || place.compare_exchange_strong(found, entry, std::memory_order_relaxed))
          break;
      }
    }
  }
}

void StateStore::fillTable(BigArray<uint32_t> empty, unsigned bits) {
  // The states themselves say what the table held, so the old one goes before the new one fills.
  table = std::move(empty);
  tableBits = bits;
  inRanges(budget.threads, size(), [&](size_t begin, size_t end) {
    withWordCount(words, [&](auto known) { rehash<known>(begin, end, budget.threads > 1); });
  });
}

void StateStore::reserve(size_t capacity) {
  constexpr size_t most = size_t(1) << 31;
  if (capacity > most)
    throw LimitReached("the explicit engine holds at most 2,147,483,648 states");
  // At most half of the entries are in use. A small table is cheap, and skips every other size.
  unsigned bits = std::bit_width(2 * capacity - 1);
  bits += bits < 22 && bits % 2 == 1;
  size_t moreEntries = bits > tableBits ? (size_t(1) << bits) - (size_t(1) << tableBits) : 0;
  budget.claim(moreEntries * sizeof(uint32_t) + (capacity - size()) * words * sizeof(Word));
  states.grow(capacity * words);
  if (moreEntries > 0)
    fillTable(BigArray<uint32_t>(size_t(1) << bits), bits);
  room = capacity;
}

std::vector<Word> StateStore::bitsSeen() const {
  std::vector<Word> seen(words);
  std::mutex mutex;
  inRanges(budget.threads, size(), [&](size_t begin, size_t end) {
    for (unsigned word = 0; word < words; ++word) {
      Word bits = 0;
      for (size_t index = begin; index < end; ++index)
        bits |= (*this)[index][word];
      std::scoped_lock lock(mutex);
      seen[word] |= bits;
    }
  });
  return seen;
}

void StateStore::repack(const Layout &from, const Layout &to) {
  bool inPlace = to.words() == words;
  if (!inPlace)
    budget.claim(room * to.words() * sizeof(Word));
  BigArray<Word> moved(inPlace ? 0 : room * to.words());
  BigArray<uint32_t> spare(size_t(1) << tableBits);
  Word *destination = inPlace ? states.data() : moved.data();
  std::vector<Layout::Run> runs = from.runsTo(to);
  inRanges(budget.threads, size(), [&](size_t begin, size_t end) {
    // A block at a time, so that each run is one tight loop.
    constexpr size_t block = 256;
    std::vector<Word> packed;
    for (; begin < end; begin += block) {
      size_t size = std::min(block, end - begin);
      packed.assign(size * to.words(), 0);
      const Word *source = (*this)[begin];
      for (Layout::Run run : runs)
        for (size_t i = 0, in = run.fromWord, out = run.toWord; i < size;
             ++i, in += from.words(), out += to.words())
          packed[out] |= (source[in] >> run.fromShift & run.mask) << run.toShift;
      llvm::copy(packed, destination + begin * to.words());
    }
  });
  if (!inPlace)
    states = std::move(moved);
  words = to.words();
  fillTable(std::move(spare), tableBits);
}

} // namespace reknit
