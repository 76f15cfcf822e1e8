// Remembers what a command does, by the few bits of the state on which that depends.
#pragma once

#include "Explicit/Plan.h"

namespace reknit {

/// A record is a run of words: the command, the key, the number of moves, and for each move its
/// label with its number of patches, then the patches.
class MoveCache {
public:
  /// The words of a patch: which word of the state, the bits to keep, and the bits to set.
  static constexpr size_t patchSize = 3;

  MoveCache() : table(1 << 10), records(1) {}

  /// The number of moves in the record, or null.
  template <unsigned Words>
  const Word *find(const Plan::Entry &entry, const Plan::KeyPart *key, const Word *state) {
    size_t parts = Words ? Words : entry.parts;
    uint64_t hash = entry.index * uint64_t(0xD6E8FEB86659FD93);
    for (size_t i = 0; i < parts; ++i)
      hash = (std::rotl(hash, 29) ^ (state[Words ? i : key[i].word] & key[i].mask)) *
             0x9E3779B97F4A7C15;
    for (size_t at = hash >> shift;; at = (at + 1) & (~uint64_t(0) >> shift)) {
      if (table[at] == 0) {
        vacancy = at;
        return nullptr;
      }
      const Word *record = records.data() + table[at];
      Word difference = record[0] ^ entry.index;
      if (!Words && difference != 0)
        continue;
      for (size_t i = 0; i < parts; ++i)
        difference |= record[1 + i] ^ (state[Words ? i : key[i].word] & key[i].mask);
      if (difference == 0)
        return record + 1 + parts;
    }
  }

  /// Keeps `moves` for what `find` has just missed, and returns the same as `find` then would.
  const Word *add(const Plan::Entry &entry, const Plan::KeyPart *key, const Word *state,
                  llvm::ArrayRef<Word> moves) {
    constexpr size_t mostEntries = 1 << 18;
    constexpr size_t mostWords = 1 << 20;
    if (++used * 4 > table.size() || records.size() > mostWords) {
      table.assign(std::min(table.size() * 4, mostEntries), 0);
      shift = 64 - std::countr_zero(table.size());
      records.resize(1);
      used = 0;
      return moves.data();
    }
    table[vacancy] = records.size();
    records.push_back(entry.index);
    for (size_t i = 0; i < entry.parts; ++i)
      records.push_back(state[key[i].word] & key[i].mask);
    records.insert(records.end(), moves.begin(), moves.end());
    return moves.data();
  }

private:
  std::vector<uint32_t> table;
  std::vector<Word> records;
  unsigned shift = 64 - 10;
  size_t used = 0;
  size_t vacancy = 0;
};

} // namespace reknit
