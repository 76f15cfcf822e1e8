#include "Explicit/StateStore.h"

#include "Support/Parallel.h"

#include <bit>
#include <mutex>

namespace reknit {
namespace {

/// Marks the place of a miss in the batch, where a state's number is not known yet.
constexpr uint32_t unsettled = uint32_t(1) << 31;

/// Takes a line from another core early. The builtin does that only for processors named in
/// advance.
void prefetchForWriting(const void *address) {
#ifdef __x86_64__
  asm("prefetchw %0" : : "m"(*static_cast<const char *>(address)));
#else
  __builtin_prefetch(address, 1);
#endif
}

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

  /// Skips the entries with other tags, and starts to fetch what settling will need.
  uint32_t approach(uint64_t hash) const {
    for (uint32_t at = home(hash);; at = (at + 1) & mask) {
      uint32_t entry = std::atomic_ref<uint32_t>(table[at]).load(std::memory_order_relaxed);
      if (entry == 0)
        return at;
      if (uint32_t number = entry ^ tag(hash); number <= mask) {
        __builtin_prefetch(states + size_t(number - 1) * words());
        return at;
      }
    }
  }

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
      prefetchForWriting(table + home(hashes[i] = hash(batch + i * words())));
  }
};

} // namespace

StateStore::StateStore(unsigned words, const Budget &budget) : budget(budget), words(words) {}

/// Most successors were met a moment ago, by the same thread. This finds those without a branch
/// and without leaving the core's own cache.
template <unsigned Words>
uint32_t StateStore::filterRecent(const Word *batch, uint32_t size, Insertion &work) const {
  View<Words> view(states.data(), table.data(), words, tableBits);
  Word *recent = work.recentStates.data();
  uint32_t *recentIndices = work.recentIndices.data();
  size_t mask = work.recentIndices.size() - 1;
  Insertion::Miss *misses = work.misses.data();
  StateIndex *indices = work.indices.data();
  bool needsIndices = work.needsIndices;
  uint32_t count = 0;
  for (uint32_t i = 0; i < size; ++i, batch += view.words()) {
    uint64_t hash = view.hash(batch);
    size_t line = hash >> 32 & mask;
    Word difference = 0;
    for (size_t word = 0; word < view.words(); ++word)
      difference |= std::exchange(recent[line * view.words() + word], batch[word]) ^ batch[word];
    uint32_t ifMissed = -uint32_t(difference != 0);
    if (needsIndices) {
      indices[i] = recentIndices[line] =
          (recentIndices[line] & ~ifMissed) | ((unsettled | count) & ifMissed);
    }
    misses[count].hash = hash;
    misses[count].position = i;
    count += difference != 0;
  }
  return count;
}

/// New states first claim their entries, and then take their numbers together, so that threads
/// meet at the counter once a batch. Whoever finds a claim comes back when its own are filled in.
template <unsigned Words>
void StateStore::settle(const Word *batch, uint32_t size, bool isShared, Insertion &work) {
  View<Words> view(states.data(), table.data(), words, tableBits);
  Insertion::Miss *misses = work.misses.data();
  auto settles = [&](uint32_t which) __attribute__((always_inline)) {
    Insertion::Miss &miss = misses[which];
    uint32_t tag = view.tag(miss.hash);
    for (uint32_t at = miss.found;; at = (at + 1) & view.mask) {
      std::atomic_ref<uint32_t> place(view.table[at]);
      uint32_t entry = place.load(std::memory_order_acquire);
      if (entry == 0 && !isShared)
        place.store(tag | view.mask, std::memory_order_relaxed);
      if (entry == 0 && (!isShared || place.compare_exchange_strong(entry, tag | view.mask,
                                                                    std::memory_order_acquire))) {
        miss.found = at;
        work.claimed.push_back(which);
        return true;
      }
      uint32_t number = entry ^ tag;
      if (number == view.mask)
        return false;
      if (number < view.mask && view.holds(number - 1, batch + miss.position * view.words())) {
        miss.found = number - 1;
        return true;
      }
    }
  };
  auto publish = [&] {
    if (work.claimed.empty())
      return;
    StateIndex next = count.fetch_add(work.claimed.size(), std::memory_order_relaxed);
    for (uint32_t which : work.claimed) {
      Insertion::Miss &miss = misses[which];
      view.put(next, batch + miss.position * view.words());
      work.fresh.emplace_back(miss.position, next);
      std::atomic_ref<uint32_t>(view.table[std::exchange(miss.found, next)])
          .store(view.tag(miss.hash) | (next + 1), std::memory_order_release);
      ++next;
    }
    work.claimed.clear();
  };

  // Three stages, some way apart: fetch the entry, fetch the state that it names, compare.
  constexpr uint32_t lead = 80;
  for (uint32_t i = 0; i < size + 2 * lead; ++i) {
    if (i < size)
      prefetchForWriting(view.table + view.home(misses[i].hash));
    if (i - lead < size)
      misses[i - lead].found = view.approach(misses[i - lead].hash);
    if (i - 2 * lead < size && !settles(i - 2 * lead))
      work.waiting.push_back(i - 2 * lead);
  }
  for (publish(); !work.waiting.empty(); publish())
    std::erase_if(work.waiting, settles);
}

void StateStore::prepare(Insertion &work, uint32_t size) const {
  if (work.misses.size() <= size) {
    work.misses.resize(size + 1);
    work.indices.resize(size + 1);
  }
  work.fresh.clear();
  constexpr size_t recentBytes = 1 << 19;
  size_t lines =
      std::bit_floor(std::min(room, std::max<size_t>(1, recentBytes / sizeof(Word) / words)));
  if (work.repackings == repackings && work.recentIndices.size() == lines)
    return;
  // A line cannot be empty, so each starts out with the first state.
  work.repackings = repackings;
  work.recentIndices.assign(lines, 0);
  work.recentStates.resize(lines * words);
  for (size_t line = 0; line < lines; ++line)
    std::copy_n(states.data(), words, &work.recentStates[line * words]);
}

void StateStore::insert(const Word *batch, uint32_t size, bool isShared, Insertion &work) {
  prepare(work, size);
  if (size == 0)
    return;
  uint32_t missed = 0;
  withWordCount(words, [&](auto known) {
    missed = filterRecent<known>(batch, size, work);
    settle<known>(batch, missed, isShared, work);
  });
  if (!work.needsIndices)
    return;
  for (uint32_t which = 0; which < missed; ++which) {
    const Insertion::Miss &miss = work.misses[which];
    work.recentIndices[miss.hash >> 32 & (work.recentIndices.size() - 1)] = miss.found;
  }
  for (uint32_t i = 0; i < size; ++i)
    if (work.indices[i] & unsettled)
      work.indices[i] = work.misses[work.indices[i] & ~unsettled].found;
}

void StateStore::insertFirst(llvm::ArrayRef<Word> state) {
  llvm::copy(state, states.data());
  count = 1;
  rehash<0>(0, 1, false);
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
  ++repackings;
  fillTable(std::move(spare), tableBits);
}

} // namespace reknit
