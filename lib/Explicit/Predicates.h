// Tests many conditions on a packed state at once, by table look-up.
#pragma once

#include "Explicit/Layout.h"
#include "Model/Bytecode.h"

#include <bit>

namespace reknit {

/// Each predicate has one bit. A conjunct that reads only a few bits of the state is worked out
/// for all their values in advance, so that one look-up tests it for 64 predicates, without a
/// branch. The other conjuncts run as bytecode, and only where the tables let the predicate pass.
class Predicates {
public:
  Predicates(const Machine &machine, const Layout &layout, llvm::ArrayRef<ExprId> predicates);

  size_t words() const { return groups.size(); }
  /// What an evaluator for `test` must be made from.
  const Bytecode &bytecode() const { return code; }

  /// The predicates 64 * word to 64 * word + 63.
  Word test(size_t word, const Word *state, Evaluator &evaluator) const {
    const Group &group = groups[word];
    Word bits = group.possible;
    for (const Probe<1> &probe : group.simple)
      bits &= tables[probe.entry(state)];
    for (const Probe<mostSpans> &probe : group.scattered)
      bits &= tables[probe.entry(state)];
    return bits & group.unsettled ? testRest(group, bits, state, evaluator) : bits;
  }

private:
  class Builder;
  static constexpr size_t mostSpans = 3;

  /// Bits of a state, rotated to their place in a table's index.
  struct Span {
    uint32_t word = 0;
    uint16_t rotation = 0;
    uint16_t mask = 0;
  };

  template <size_t Count> struct Probe {
    std::array<Span, Count> spans;
    size_t table;

    size_t entry(const Word *state) const {
      size_t index = table;
#pragma GCC unroll 4
      for (const Span &span : spans)
        index += std::rotr(state[span.word], span.rotation) & span.mask;
      return index;
    }
  };

  struct Rest {
    std::vector<SlotId> slots;
    std::vector<Routine> conjuncts;
  };

  struct Group {
    Word possible = 0;
    Word unsettled = 0;
    std::vector<Probe<1>> simple;
    std::vector<Probe<mostSpans>> scattered;
    std::vector<Rest> rests;
  };

  Word testRest(const Group &group, Word bits, const Word *state, Evaluator &evaluator) const;

  const Layout &layout;
  Bytecode code;
  std::vector<Group> groups;
  std::vector<Word> tables;
};

/// Calls `visit` with the position of each set bit.
template <class Visit> inline void forEachBit(Word bits, size_t first, Visit visit) {
  for (; bits != 0; bits &= bits - 1)
    visit(first + std::countr_zero(bits));
}

} // namespace reknit
