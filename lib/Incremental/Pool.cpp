#include "Incremental/Pool.h"

#include "Support/Text.h"

namespace reknit::incremental {

Pool::Pool(const Machine &machine, const Budget &budget, bool keepsLabels)
    : keepsLabels(keepsLabels), machine(machine), budget(budget), layout(machine),
      store(layout.words(), budget), labelTable(machine) {
  insertion.needsIndices = true;
  store.reserve(1024);
  store.insertFirst(layout.pack(machine.initialState()));
}

Word Pool::Test::operator()(const Pool &pool, StateIndex state) {
  if (std::exchange(generation, pool.generation) != pool.generation) {
    evaluator.reset();
    evaluator.emplace(predicates.emplace(machine, pool.layout, conditions).bytecode());
  }
  try {
    return predicates->test(0, pool.store[state], *evaluator);
  } catch (const Fault &) {
    return ~Word(0);
  }
}

void Pool::widen(FieldOverflow overflow) {
  Layout wider = layout.widened(store.bitsSeen(), store.size(), overflow);
  store.repack(layout, wider);
  layout = std::move(wider);
  ++generation;
}

void Pool::insert(const Word *states, uint32_t count) {
  if (size_t needed = size_t(store.size()) + count; needed > store.capacity())
    store.reserve(needed + needed / 2);
  store.insert(states, count, false, insertion);
  if (store.size() > budget.maxStates)
    throw LimitReached(
        fmt::format("the limit of {} was reached", counted(budget.maxStates, "state")));
}

StateIndex Pool::intern(llvm::ArrayRef<int64_t> values) {
  for (;;)
    try {
      insert(layout.pack(values).data(), 1);
      return insertion.indices[0];
    } catch (const FieldOverflow &overflow) {
      widen(overflow);
    }
}

void Pool::expand(Mover &mover, llvm::ArrayRef<StateIndex> sources,
                  llvm::function_ref<void(StateIndex, Moves)> take) {
  while (!sources.empty()) {
    budget.poll();
    budget.progress([&] { return "exploring: " + counted(store.size(), "state"); });
    if (std::exchange(mover.generation, generation) != generation) {
      mover.expander.reset();
      mover.plan = std::make_unique<Plan>(mover.program, layout, false);
      mover.expander =
          std::make_unique<Expander>(*mover.plan, keepsLabels ? &labelTable : nullptr, budget);
    }
    try {
      mover.expander->expand(store, sources);
    } catch (const FieldOverflow &overflow) {
      widen(overflow);
      continue;
    }
    const Batch &batch = mover.expander->batch;
    insert(batch.states.data(), batch.size);
    if (edgeCount + batch.size > edgeRoom) {
      budget.claim((edgeCount / 2 + batch.size) * sizeof(Edge));
      size_t larger = edgeCount + edgeCount / 2 + batch.size;
      edges.grow(larger);
      edgeRoom = larger;
    }
    for (uint32_t at = 0; at < batch.size; ++at)
      edges[edgeCount + at] = {insertion.indices[at], keepsLabels ? batch.labels[at] : 0};
    uint32_t begin = 0;
    for (auto [source, end, outlook] : llvm::zip(sources, batch.ends, batch.outlooks)) {
      take(source, {edgeCount + begin, end - begin, outlook});
      begin = end;
    }
    edgeCount += batch.size;
    sources = sources.drop_front(batch.ends.size());
  }
}

std::vector<int64_t> Pool::valuesOf(StateIndex state) const {
  std::vector<int64_t> values(machine.slots.size());
  layout.unpack(store[state], values);
  return values;
}

Trace::Step stepBetween(Stepper &stepper, llvm::ArrayRef<int64_t> from, llvm::ArrayRef<int64_t> to,
                        const Label *label) {
  llvm::copy(from, stepper.state().begin());
  std::optional<Trace::Step> step;
  stepper.forEachMove([&](const Move &move) {
    if (!step && move.target == to &&
        (!label || (move.delay == label->delay && move.commands.equals(label->commands))))
      step = stepOf(move, from);
  });
  if (!step)
    throw std::logic_error("a kept edge is no move of the definition");
  return *step;
}

} // namespace reknit::incremental
