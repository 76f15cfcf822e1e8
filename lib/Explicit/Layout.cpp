#include "Explicit/Layout.h"

#include <bit>

namespace reknit {
namespace {

/// Ranges this narrow get their full width at once.
constexpr unsigned narrow = 4;

uint8_t widthOf(Word code) { return std::max<unsigned>(1, std::bit_width(code)); }

} // namespace

Layout::Layout(const Machine &machine) {
  for (const Slot &slot : machine.slots) {
    uint8_t full = std::bit_width(Word(slot.high) - Word(slot.low));
    bool isFixed =
        slot.kind == SlotKind::Timer || (full <= narrow && slot.kind != SlotKind::Tokens);
    Field field{.isSigned = !isFixed && slot.low < 0 && slot.high >= 0, .base = slot.low};
    if (field.isSigned)
      full = std::bit_width(field.encode(slot.low) | field.encode(slot.high));
    field.width = isFixed ? full : std::min(full, widthOf(field.encode(slot.initial)));
    fields.add(field);
    fullWidths.add(full);
  }
  arrange(false);
}

/// Lays the fields out in order, and returns the number of words.
unsigned Layout::place() {
  unsigned word = 0;
  unsigned used = 0;
  for (Field &field : fields) {
    if (used + field.width > 64) {
      ++word;
      used = 0;
    }
    field.word = word;
    field.shift = used % 64;
    field.mask = field.width == 0 ? 0 : ~Word(0) >> (64 - field.width);
    used += field.width;
  }
  return word + 1;
}

/// Widening costs a pass over all states, so spare bits go to the fields that may need them.
/// Once many states have been seen, those are the counters and not the places that stayed safe.
void Layout::arrange(bool hasSeenMany) {
  wordCount = place();
  uint8_t widest = 0;
  for (SlotId slot : fields.ids())
    if (fullWidths[slot] > narrow && grows(slot))
      widest = std::max(widest, fields[slot].width);
  for (unsigned width = 1 + hasSeenMany; width < widest + unsigned(hasSeenMany); ++width) {
    IdVector<SlotId, Field> before = fields;
    for (SlotId slot : fields.ids())
      fields[slot].width += grows(slot) && fields[slot].width == width;
    if (place() == wordCount)
      continue;
    fields = before;
    std::vector<unsigned> used(wordCount);
    for (const Field &field : fields)
      used[field.word] += field.width;
    for (SlotId slot : fields.ids())
      if (Field &field = fields[slot];
          grows(slot) && field.width == width && used[field.word]++ < 64)
        ++field.width;
    break;
  }
  wordCount = place();
  tops.assign(wordCount, 0);
  for (const Field &field : fields)
    tops[field.word] |= (field.mask ^ field.mask >> 1) << field.shift;
}

Layout Layout::widened(llvm::ArrayRef<Word> seen, size_t stateCount,
                       llvm::ArrayRef<FieldOverflow> demands) const {
  Layout wider = *this;
  ++wider.widenings;
  // Where fields keep overflowing one by one, widen them all.
  constexpr unsigned patience = 12;
  uint8_t floor = 0;
  if (widenings >= patience)
    for (auto [slot, value] : demands)
      floor = std::max(floor, widthOf(fields[slot].encode(value)));
  for (SlotId slot : fields.ids()) {
    uint8_t needed = widthOf(fields[slot].codeIn(seen.data()));
    if (widenings >= patience)
      needed =
          std::max<uint8_t>(fields[slot].width, std::min<unsigned>(floor, fields[slot].width + 1));
    if (grows(slot))
      wider.fields[slot].width = std::min(needed, fullWidths[slot]);
  }
  for (auto [slot, value] : demands)
    wider.fields[slot].width =
        std::max(wider.fields[slot].width, widthOf(fields[slot].encode(value)));
  wider.arrange(stateCount > 4096);
  return wider;
}

std::vector<Word> Layout::pack(llvm::ArrayRef<int64_t> values) const {
  std::vector<Word> state(wordCount);
  for (SlotId slot : fields.ids())
    write(state.data(), slot, values[slot.index]);
  return state;
}

void Layout::unpack(const Word *state, llvm::MutableArrayRef<int64_t> values) const {
  for (SlotId slot : fields.ids())
    values[slot.index] = fields[slot].read(state);
}

std::vector<Layout::Run> Layout::runsTo(const Layout &other) const {
  std::vector<Run> runs;
  for (auto [from, to] : llvm::zip(fields, other.fields)) {
    Word mask = from.mask & to.mask;
    if (mask == 0)
      continue;
    if (Run *last = runs.empty() ? nullptr : &runs.back();
        last && last->fromWord == from.word && last->toWord == to.word &&
        from.shift - last->fromShift == to.shift - last->toShift)
      last->mask |= mask << (from.shift - last->fromShift);
    else
      runs.push_back({from.word, to.word, from.shift, to.shift, mask});
  }
  return runs;
}

} // namespace reknit
