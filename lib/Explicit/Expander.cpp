#include "Explicit/Expander.h"

#include "Support/Text.h"

namespace reknit {
namespace {

/// Enough look-ups to hide the latency of memory, and few enough to stay in the cache.
constexpr uint32_t batchSize = 2048;

} // namespace

Expander::Expander(const Plan &plan, LabelTable *labels, const Budget &budget,
                   const StubbornSets *stubborn)
    : plan(plan), machine(plan.program.machine), budget(budget), stepper(plan.program, &budget),
      tester(plan.tests->bytecode()), waitTester(plan.awaited->bytecode()), bits(plan.masks.size()),
      alertsSeen(plan.masks.size()), target(plan.layout.words()) {
  if (labels)
    this->labels.emplace(*labels);
  if (stubborn)
    chooser.emplace(*stubborn);
}

void Expander::makeRoom(size_t successors) {
  if (successors > StateGraph::maxDegree / 2)
    throw LimitReached(
        fmt::format("a state has more than {} edges", withCommas(StateGraph::maxDegree / 2)));
  budget.poll();
  size_t room = std::min<size_t>(2 * successors, StateGraph::maxDegree);
  budget.claim(room * (plan.layout.words() + 2) * sizeof(Word));
  batch.labels.resize(room);
  batch.states.resize(room * plan.layout.words());
}

template <unsigned Words> inline Word *Expander::append(const Word *state, uint32_t label) {
  size_t words = Words ? Words : plan.layout.words();
  if (batch.size == batch.labels.size()) [[unlikely]]
    makeRoom(batch.size + 1);
  Word *next = batch.states.data() + batch.size * words;
  batch.labels[batch.size++] = label;
  std::copy_n(state, words, next);
  return next;
}

template <unsigned Words>
inline void Expander::firePlain(Word enabled, size_t word, const Word *state) {
  size_t words = Words ? Words : plan.layout.words();
  if (batch.size + 64 > batch.labels.size()) [[unlikely]]
    makeRoom(batch.size + 64);
  const Plan::Entry *entries = plan.entries.data() + word * 64;
  const Plan::Shift *shifts = plan.shifts.data();
  Word *next = batch.states.data() + batch.size * words;
  uint32_t *label = batch.labels.data() + batch.size;
  Word carries = 0;
  for (; enabled != 0; enabled &= enabled - 1, next += words) {
    const Plan::Entry &entry = entries[std::countr_zero(enabled)];
    if (!Words)
      std::copy_n(state, words, next);
    for (size_t i = 0; i < (Words ? Words : entry.parts); ++i) {
      const Plan::Shift &shift = shifts[entry.firstPart + i];
      size_t at = Words ? i : shift.word;
      Word rest = state[at] - shift.subtract;
      Word sum = rest + shift.add;
      carries |= ((rest & shift.add) | ((rest | shift.add) & ~sum)) & shift.tops;
      next[at] = sum;
    }
    *label++ = entry.index;
  }
  batch.size = label - batch.labels.data();
  overflow |= carries;
}

void Expander::noteRestarts(const Move &move) {
  for (SlotId timer : move.restarted)
    sightings.restarts.try_emplace(timer, source);
}

/// Writes the moves of `command` into `moves`, in the form of a cache record.
void Expander::record(CommandId command, const Word *state) {
  const Layout &layout = plan.layout;
  layout.unpack(state, plan.footprints[command], stepper.state());
  moves.assign(1, 0);
  stepper.forEachMoveOf(command, [&](const Move &move) {
    noteRestarts(move);
    if (++moves[0] % 4096 == 0)
      makeRoom(batch.size + std::max<size_t>(moves[0], batch.labels.size() / 2));
    size_t header = moves.size();
    moves.push_back(labels ? labels->indexOf(move) : 0);
    if (layout.words() <= mostUnrolledWords)
      for (Word word = 0; word < layout.words(); ++word)
        moves.insert(moves.end(), {word, ~Word(0), 0});
    for (uint32_t slot : move.written) {
      const Field &field = layout[SlotId(slot)];
      size_t at = header + 1;
      while (at < moves.size() && moves[at] != field.word)
        at += MoveCache::patchSize;
      if (at == moves.size())
        moves.insert(moves.end(), {field.word, ~Word(0), 0});
      layout.write(target.data(), SlotId(slot), move.target[slot]);
      moves[at + 1] &= ~(field.mask << field.shift);
      moves[at + 2] |= target[field.word] & field.mask << field.shift;
    }
    moves[header] |= (moves.size() - header - 1) / MoveCache::patchSize << 32;
  });
}

template <unsigned Words>
inline void Expander::fireCached(Word enabled, size_t word, const Word *state) {
  for (; enabled != 0; enabled &= enabled - 1) {
    const Plan::Entry &entry = plan.entries[word * 64 + std::countr_zero(enabled)];
    const Plan::KeyPart *key = plan.keys.data() + entry.firstPart;
    const Word *cursor = cache.find<Words>(entry, key, state);
    if (!cursor) [[unlikely]] {
      record(CommandId(entry.index), state);
      cursor = cache.add(entry, key, state, moves);
    }
    for (Word count = *cursor++; count > 0; --count) {
      Word header = *cursor++;
      Word *next = append<Words>(state, uint32_t(header));
      for (size_t i = 0; i < (Words ? Words : header >> 32); ++i, cursor += MoveCache::patchSize) {
        size_t at = Words ? i : cursor[0];
        next[at] = (state[at] & cursor[1]) | cursor[2];
      }
    }
  }
}

template <unsigned Words> inline void Expander::tick(const Word *state) {
  Word *next = append<Words>(state, machine.commands.size());
  for (size_t word = 0; word < bits.size(); ++word)
    forEachBit(bits[word] & plan.masks[word].advances, word * 64, [&](size_t bit) {
      const Plan::Shift &shift = plan.shifts[plan.entries[bit].firstPart];
      next[Words == 1 ? 0 : shift.word] += shift.add;
    });
}

/// Clears the bits of the enabled commands that are not in the stubborn set.
void Expander::reduce(const Word *state) {
  auto forEachEnabled = [&](auto visit) {
    for (size_t word = 0; word < bits.size(); ++word)
      forEachBit(bits[word], word * 64, visit);
  };
  enabledCommands.clear();
  forEachEnabled([&](size_t bit) { enabledCommands.push_back(plan.entries[bit].index); });
  chooser->choose(state, plan.layout, enabledCommands);
  forEachEnabled([&](size_t bit) {
    if (!chooser->has(plan.entries[bit].index))
      bits[bit / 64] &= ~(Word(1) << bit % 64);
  });
}

bool Expander::isAwaited(const Word *state) {
  for (size_t word = 0; word < plan.awaited->words(); ++word)
    if (plan.awaited->test(word, state, waitTester) != 0)
      return true;
  return false;
}

void Expander::noteAlerts(Word alerts, size_t word) {
  forEachBit(alerts & ~alertsSeen[word], word * 64,
             [&](size_t bit) { sightings.alerts.try_emplace(plan.entries[bit].index, source); });
  alertsSeen[word] |= alerts;
}

Outlook Expander::expandByDefinition(const Word *state) {
  plan.layout.unpack(state, stepper.state());
  return stepper.forEachMove([&](const Move &move) {
    noteRestarts(move);
    Word *next = append<0>(state, labels ? labels->indexOf(move) : 0);
    for (uint32_t slot : move.written)
      plan.layout.write(next, SlotId(slot), move.target[slot]);
  });
}

/// The same as Stepper::forEachMove, where each step has one starter and no wait.
template <unsigned Words> inline Outlook Expander::expandQuickly(const Word *state) {
  size_t count = bits.size();
  Word preempting = 0;
  Word starters = 0;
  Word optional = 0;
  Word holdsTime = 0;
  for (size_t word = 0; word < count; ++word) {
    const Plan::Masks &masks = plan.masks[word];
    Word found = bits[word] = plan.tests->test(word, state, tester);
    preempting |= found & masks.preempting;
    starters |= found & masks.starters;
    optional |= found & masks.optional;
    holdsTime |= found & masks.holdsTime;
    if (found & masks.alerts) [[unlikely]]
      noteAlerts(found & masks.alerts, word);
  }
  if (preempting && machine.concurrency)
    return expandByDefinition(state);
  if (preempting) {
    for (size_t word = 0; word < count; ++word)
      fireCached<Words>(bits[word] & plan.masks[word].preempting, word, state);
    return {};
  }
  bool isEarliest = machine.time == TimeMode::Earliest;
  if (machine.hasAutomata() || (starters ? machine.steps != StepMode::Single : isEarliest))
    return expandByDefinition(state);
  if (chooser) [[unlikely]]
    reduce(state);

  for (size_t word = 0; word < count; ++word) {
    const Plan::Masks &masks = plan.masks[word];
    if (masks.plain)
      firePlain<Words>(bits[word] & masks.plain, word, state);
    fireCached<Words>(bits[word] & (masks.starters | masks.optional) & ~masks.plain, word, state);
  }
  Outlook outlook{.letsTimePass = !starters || (machine.isTimed && !isEarliest && !holdsTime)};
  if (!starters && !isAwaited(state)) {
    outlook.isStuck = outlook.mayEnd = true;
    outlook.isDeadlock = !optional;
  }
  if (machine.isTimed && outlook.letsTimePass && !outlook.isDeadlock)
    tick<Words>(state);
  return outlook;
}

template <unsigned Words>
void Expander::expandSome(const StateStore &store, llvm::ArrayRef<StateIndex> sources) {
  for (size_t i = 0; i < sources.size() && batch.size < batchSize; ++i) {
    constexpr size_t lead = 16;
    __builtin_prefetch(store[sources[std::min(i + lead, sources.size() - 1)]]);
    source = sources[i];
    uint32_t before = batch.size;
    Outlook outlook;
    try {
      outlook = expandQuickly<Words>(store[source]);
    } catch (const Fault &) {
      // The tables test guards that the definition might never reach.
      batch.size = before;
      outlook = expandByDefinition(store[source]);
    }
    if (overflow != 0) [[unlikely]] {
      // The definition finds the field that is too narrow, and throws.
      overflow = 0;
      batch.size = before;
      outlook = expandByDefinition(store[source]);
    }
    batch.ends.push_back(batch.size);
    batch.outlooks.push_back(outlook);
  }
}

void Expander::expand(const StateStore &store, llvm::ArrayRef<StateIndex> sources) {
  batch.size = 0;
  batch.ends.clear();
  batch.outlooks.clear();
  overflow = 0;
  try {
    withWordCount(plan.layout.words(), [&](auto known) { expandSome<known>(store, sources); });
  } catch (const Fault &fault) {
    throw StateFault(fault, source);
  }
}

} // namespace reknit
