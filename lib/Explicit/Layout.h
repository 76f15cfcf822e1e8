// How the slots of a state are packed into 64-bit words.
#pragma once

#include "Machine/Machine.h"

namespace reknit {

using Word = uint64_t;

/// Calls `work` with the number of words as a constant where it is small, and else with 0, so
/// that the loops over a state's words can be unrolled.
template <class Work> decltype(auto) withWordCount(unsigned words, Work work) {
  switch (words) {
  case 1:
    return work(std::integral_constant<unsigned, 1>());
  case 2:
    return work(std::integral_constant<unsigned, 2>());
  case 3:
    return work(std::integral_constant<unsigned, 3>());
  default:
    return work(std::integral_constant<unsigned, 0>());
  }
}
constexpr unsigned mostUnrolledWords = 3;

/// The bits of one slot. They never span two words.
struct Field {
  uint32_t word = 0;
  uint8_t shift = 0;
  uint8_t width = 0;
  /// A wide range around zero alternates between the signs, so that small values stay short.
  bool isSigned = false;
  int64_t base = 0;
  Word mask = 0;

  Word encode(int64_t value) const {
    return isSigned ? Word(value) << 1 ^ Word(value >> 63) : Word(value) - Word(base);
  }
  int64_t decode(Word code) const {
    return int64_t(isSigned ? code >> 1 ^ -(code & 1) : code + Word(base));
  }
  Word codeIn(const Word *state) const { return state[word] >> shift & mask; }
  int64_t read(const Word *state) const { return decode(codeIn(state)); }
};

/// Thrown where a value does not fit its field. The search then widens the layout and goes on.
struct FieldOverflow {
  SlotId slot;
  int64_t value;
};

class Layout {
public:
  explicit Layout(const Machine &machine);

  /// A layout that holds the `demands`, and every state whose bits are among `seen`.
  Layout widened(llvm::ArrayRef<Word> seen, size_t stateCount,
                 llvm::ArrayRef<FieldOverflow> demands) const;

  unsigned words() const { return wordCount; }
  const Field &operator[](SlotId slot) const { return fields[slot]; }
  /// The highest bit of each field in a word.
  Word topBits(unsigned word) const { return tops[word]; }

  void write(Word *state, SlotId slot, int64_t value) const {
    const Field &field = fields[slot];
    Word code = field.encode(value);
    if (code > field.mask)
      throw FieldOverflow{slot, value};
    state[field.word] = (state[field.word] & ~(field.mask << field.shift)) | code << field.shift;
  }
  std::vector<Word> pack(llvm::ArrayRef<int64_t> values) const;
  void unpack(const Word *state, llvm::MutableArrayRef<int64_t> values) const;
  void unpack(const Word *state, llvm::ArrayRef<SlotId> slots,
              llvm::MutableArrayRef<int64_t> values) const {
    for (SlotId slot : slots)
      values[slot.index] = fields[slot].read(state);
  }

  /// Bits that stay together when a state moves to another layout.
  struct Run {
    uint32_t fromWord;
    uint32_t toWord;
    uint8_t fromShift;
    uint8_t toShift;
    Word mask;
  };
  std::vector<Run> runsTo(const Layout &other) const;

private:
  unsigned place();
  void arrange(bool hasSeenMany);
  bool grows(SlotId slot) const { return fields[slot].width < fullWidths[slot]; }

  IdVector<SlotId, Field> fields;
  /// The widths that would hold any value.
  IdVector<SlotId, uint8_t> fullWidths;
  std::vector<Word> tops;
  unsigned wordCount = 1;
  unsigned widenings = 0;
};

} // namespace reknit
