#include "Explicit/Predicates.h"

#include "llvm/ADT/BitVector.h"

namespace reknit {

class Predicates::Builder {
public:
  Builder(Predicates &out, const Machine &machine, bool isLarge)
      : out(out), machine(machine), layout(out.layout), evaluator(out.code),
        mostBits(isLarge ? 6 : 11), sharedBits(isLarge ? 4 : 9) {}

  Group build(llvm::ArrayRef<ExprId> predicates) {
    Group group;
    std::vector<Test> tests;
    group.rests.resize(predicates.size());
    for (size_t i = 0; i < predicates.size(); ++i) {
      Word bit = Word(1) << i;
      group.possible |= bit;
      std::vector<ExprId> rest;
      // A conjunct that can fail must run even where a later one is false.
      bool keepsOrder = false;
      for (ExprId conjunct : machine.ir.conjuncts(predicates[i])) {
        if (const Truth *truth = keepsOrder ? nullptr : tabulate(conjunct)) {
          tests.push_back({truth, bit});
          continue;
        }
        keepsOrder |= machine.ir[conjunct].has(MayFail);
        rest.push_back(conjunct);
        group.rests[i].conjuncts.push_back(out.code.compile(conjunct));
        group.unsettled |= bit;
      }
      group.rests[i].slots = machine.slotsRead(rest);
    }
    for (const Bundle &bundle : bundled(std::move(tests)))
      addProbe(bundle, group);
    return group;
  }

private:
  using Slots = std::vector<SlotId>;

  /// A conjunct's value for every code of its slots, the first slot in the lowest bits.
  struct Truth {
    Slots slots;
    llvm::BitVector values;
  };
  struct Test {
    const Truth *truth;
    Word bit;
  };
  struct Bundle {
    Slots slots;
    std::vector<Test> tests;
  };

  unsigned widthOf(const Slots &slots) const {
    unsigned width = 0;
    for (SlotId slot : slots)
      width += layout[slot].width;
    return width;
  }

  llvm::SmallVector<Span> spansOf(const Slots &slots) const {
    llvm::SmallVector<Span> spans;
    unsigned offset = 0;
    for (SlotId slot : slots) {
      const Field &field = layout[slot];
      auto rotation = uint16_t((field.shift - offset) % 64);
      if (spans.empty() || spans.back().word != field.word || spans.back().rotation != rotation)
        spans.push_back({field.word, rotation, 0});
      spans.back().mask |= field.mask << offset;
      offset += field.width;
    }
    return spans;
  }

  bool fitsProbe(const Slots &slots, unsigned bits) const {
    return widthOf(slots) <= bits && spansOf(slots).size() <= mostSpans;
  }

  /// Nothing if the conjunct reads too much, or fails for some values.
  const Truth *tabulate(ExprId conjunct) {
    auto [entry, isNew] = truths.try_emplace(conjunct);
    std::optional<Truth> &truth = entry->second;
    if (!isNew)
      return truth ? &*truth : nullptr;
    Slots slots = machine.slotsRead(conjunct);
    bool calls = false;
    machine.ir.walk(conjunct, [&](const Expr &expr) { calls |= expr.op == Op::Call; });
    if (calls || !fitsProbe(slots, mostBits))
      return nullptr;
    Routine routine = out.code.compile(conjunct);
    evaluator.refresh();
    llvm::BitVector values(1U << widthOf(slots));
    try {
      for (unsigned index = 0; index < values.size(); ++index)
        values[index] = loadCodes(slots, index) && evaluator.value(routine);
    } catch (const Fault &) {
      return nullptr;
    }
    return &truth.emplace(Truth{std::move(slots), std::move(values)});
  }

  /// False if no state can have these codes.
  bool loadCodes(const Slots &slots, Word codes) {
    for (SlotId slot : slots) {
      int64_t value = layout[slot].decode(codes & layout[slot].mask);
      if (value < machine.slots[slot].low || value > machine.slots[slot].high)
        return false;
      evaluator.state()[slot.index] = value;
      codes >>= layout[slot].width;
    }
    return true;
  }

  /// Groups the tests into as few look-ups as a greedy pass finds.
  std::vector<Bundle> bundled(std::vector<Test> tests) const {
    auto order = [](const Test &test) {
      const Slots &slots = test.truth->slots;
      return std::tuple(slots.size() == 1, slots.empty() ? SlotId(0) : slots.back(),
                        -ptrdiff_t(slots.size()));
    };
    std::ranges::stable_sort(tests, {}, order);
    std::vector<Bundle> bundles;
    for (const Test &test : tests) {
      constexpr size_t lookBack = 32;
      Bundle *best = nullptr;
      Slots bestSlots = test.truth->slots;
      unsigned leastGrowth = UINT_MAX;
      for (Bundle &bundle :
           llvm::drop_begin(bundles, bundles.size() - std::min(lookBack, bundles.size()))) {
        Slots joined;
        std::ranges::set_union(bundle.slots, test.truth->slots, std::back_inserter(joined));
        unsigned growth = widthOf(joined) - widthOf(bundle.slots);
        if (growth <= leastGrowth && fitsProbe(joined, growth == 0 ? mostBits : sharedBits)) {
          best = &bundle;
          bestSlots = std::move(joined);
          leastGrowth = growth;
        }
      }
      if (!best)
        best = &bundles.emplace_back();
      best->slots = std::move(bestSlots);
      best->tests.push_back(test);
    }
    return bundles;
  }

  void addProbe(const Bundle &bundle, Group &group) {
    size_t table = out.tables.size();
    size_t size = size_t(1) << widthOf(bundle.slots);
    out.tables.resize(table + size, ~Word(0));
    for (const Test &test : bundle.tests) {
      llvm::SmallVector<std::pair<unsigned, const Field *>> offsets;
      unsigned offset = 0;
      for (SlotId slot : bundle.slots) {
        if (llvm::is_contained(test.truth->slots, slot))
          offsets.emplace_back(offset, &layout[slot]);
        offset += layout[slot].width;
      }
      for (size_t index = 0; index < size; ++index) {
        size_t own = 0;
        for (auto [at, field] : llvm::reverse(offsets))
          own = own << field->width | (index >> at & field->mask);
        if (!test.truth->values[own])
          out.tables[table + index] &= ~test.bit;
      }
    }
    llvm::SmallVector<Span> spans = spansOf(bundle.slots);
    if (spans.size() == 1)
      group.simple.push_back({{spans[0]}, table});
    else
      llvm::copy(spans, group.scattered.emplace_back(Probe<mostSpans>{{}, table}).spans.begin());
  }

  Predicates &out;
  const Machine &machine;
  const Layout &layout;
  Evaluator evaluator;
  /// The widest index of a table, and the widest that several conjuncts are merged into.
  unsigned mostBits;
  unsigned sharedBits;
  std::map<ExprId, std::optional<Truth>> truths;
};

Predicates::Predicates(const Machine &machine, const Layout &layout,
                       llvm::ArrayRef<ExprId> predicates)
    : layout(layout), code(machine.ir, machine.cells()) {
  Builder builder(*this, machine, predicates.size() > 1000);
  for (; !predicates.empty(); predicates = predicates.drop_front(predicates.take_front(64).size()))
    groups.push_back(builder.build(predicates.take_front(64)));
}

Word Predicates::testRest(const Group &group, Word bits, const Word *state,
                          Evaluator &evaluator) const {
  forEachBit(bits & group.unsettled, 0, [&](size_t bit) {
    const Rest &rest = group.rests[bit];
    layout.unpack(state, rest.slots, evaluator.state());
    if (!llvm::all_of(rest.conjuncts, [&](Routine conjunct) { return evaluator.value(conjunct); }))
      bits &= ~(Word(1) << bit);
  });
  return bits;
}

} // namespace reknit
