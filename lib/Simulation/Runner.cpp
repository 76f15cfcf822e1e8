// Who moves next, and when.

#include "Simulation/Runner.h"

#include "Support/Text.h"

namespace reknit::simulation {

Runner::Runner(const Plan &plan)
    : evaluator(plan.program.bytecode), plan(plan), source(plan.source),
      builder(plan.program, evaluator, nullptr), clock(&evaluator.state()[plan.stamped.now.index]),
      initialState(plan.stamped.machine.initialState()), dirty(plan.words),
      unsettled((plan.actors.size() + 63) / 64), active(unsettled), turns(plan.actors.size()) {
  memory.entries.resize(source.commands.size());
  memory.watchers.resize(plan.readCount * dirty.size());
  for (size_t process = 0; process < plan.automata.size(); ++process)
    for (uint32_t slot : plan.automata[process].reads)
      set(memory.watchers, slot * dirty.size() * 64 + process);
  for (CommandId id : source.commands.ids())
    for (uint32_t read : plan.timings[id].steadyReads)
      set(memory.watchers, read * dirty.size() * 64 + plan.automata.size() + id.index);
}

void Runner::jumpTo(llvm::ArrayRef<int64_t> state) {
  evaluator.undo();
  llvm::copy(state, evaluator.state().begin());
  for (size_t index = 0; index < plan.automata.size() + source.commands.size(); ++index)
    if (index < plan.automata.size() ||
        plan.timings[CommandId(index - plan.automata.size())].isWatched)
      set(dirty, index);
  for (size_t actor = 0; actor < turns.size(); ++actor)
    set(unsettled, actor);
  std::ranges::fill(turns, Turn());
  isStale = true;
}

void Runner::restart(Random stream) {
  if (!initialMemory) {
    jumpTo(initialState);
    survey();
    initialMemory = memory;
    initialActors = active;
    for (size_t process = 0; process < plan.automata.size(); ++process)
      set(initialActors, process);
  }
  evaluator.undo();
  llvm::copy(initialState, evaluator.state().begin());
  memory = *initialMemory;
  std::ranges::fill(turns, Turn());
  std::ranges::fill(dirty, 0);
  std::ranges::fill(active, 0);
  std::ranges::fill(earned, 0);
  unsettled = initialActors;
  random = stream;
  steps = lastMove = stepsAtOnce = 0;
  isStale = true;
}

void Runner::ask(CommandId id) {
  const Plan::Timing &timing = plan.timings[id];
  Memory::Entry &entry = memory.entries[id];
  const std::vector<uint32_t> *reads = &timing.reads;
  Span open{now(), never};
  entry.blocker = {};
  const int64_t *state = evaluator.state().data();
  for (const Plan::Test &test : timing.tests)
    if (!test.band.admits(state[test.band.slot]) ||
        (test.routine && !evaluator.value(test.routine))) {
      reads = &test.reads;
      entry.blocker = test.band;
      open = {};
      break;
    }
  if (reads != entry.reads && !timing.reads.empty()) {
    size_t index = plan.automata.size() + id.index;
    size_t words = dirty.size();
    uint64_t *column = &memory.watchers[index / 64];
    uint64_t bit = uint64_t(1) << index % 64;
    if (entry.reads)
      for (uint32_t slot : *entry.reads)
        column[slot * words] &= ~bit;
    for (uint32_t slot : *(entry.reads = reads))
      column[slot * words] |= bit;
  }
  if (open.low != never && timing.clocks)
    open = plan.terms.first(timing.clocks, now(), evaluator);
  if (open.low == never && entry.open.low == never)
    return;
  entry.open = open;
  entry.holds = open.low == never || !timing.mayHold ? never
                : timing.holds ? plan.terms.first(timing.holds, open.low, evaluator).low
                               : open.low;
  entry.holds = entry.holds > open.high ? never : entry.holds;
  for (uint32_t actor : timing.actors)
    set(unsettled, actor);
}

/// A handshake needs a receiver at the same time.
int64_t Runner::openingOfEdge(CommandId id) {
  const Route &route = source.commands[id].route;
  int64_t own = openingOf(id).low;
  if (own == never || !route.channel || route.isBroadcast)
    return own;
  int64_t earliest = never;
  const Plan::Timing &timing = plan.timings[id];
  for (CommandId partner : plan.program.commands[id].partners) {
    if (openingOf(partner).low == never ||
        evaluator.value(plan.program.commands[partner].channel) !=
            evaluator.value(plan.program.commands[id].channel))
      continue;
    int64_t time = own;
    for (int64_t before = -1; time != before && time != never;) {
      before = time;
      for (Terms::ConditionId clocks : {plan.timings[partner].clocks, timing.clocks})
        time = clocks && time != never ? plan.terms.first(clocks, time, evaluator).low : time;
    }
    earliest = std::min(earliest, time);
  }
  return earliest;
}

const Plan::Location *Runner::locationOf(uint32_t process) {
  const Plan::Automaton &automaton = plan.automata[process];
  return evaluator.value(automaton.isLive)
             ? &automaton
                    .locations[automaton.location ? evaluator.state()[automaton.location.index] : 0]
             : nullptr;
}

[[gnu::noinline]] void Runner::drawForAutomaton(uint32_t actor, Turn &next, double &rate) {
  const Plan::Location *location = locationOf(actor);
  if (!location)
    return;
  next.rank = location->urgency == Urgency::Committed ? 2 : 0;
  next.limit = location->urgency != Urgency::None ? now()
               : location->invariant ? plan.terms.first(location->invariant, now(), evaluator).high
                                     : never;
  if (actor == source.processes.size())
    return;
  for (CommandId id : plan.program.edges[actor][location - plan.automata[actor].locations.data()]) {
    int64_t time = openingOfEdge(id);
    next.opens = std::min(next.opens, time);
    next.limit = source.commands[id].route.isUrgent ? std::min(next.limit, time) : next.limit;
  }
  next.last = next.limit;
  if (next.opens == never || next.limit != never)
    return;
  rate = plan.terms.valueOf(location->rate, evaluator);
  if (rate < 0)
    throw Fault(Code::OutOfRange, source.slots[plan.automata[actor].location].loc,
                fmt::format("a location of {} has the rate {}",
                            ticked(source.slots[plan.automata[actor].location].name), rate));
}

void Runner::drawFor(uint32_t actor) {
  const Plan::Actor &who = plan.actors[actor];
  Turn next;
  double rate = 1;
  uint64_t bit = uint64_t(1) << actor % 64;
  if (who.commands.size() == 1 && memory.entries[who.commands[0]].open.low == never) {
    turns[actor] = next;
    active[actor / 64] &= ~bit;
    return;
  }
  if (who.role == Role::Edge) {
    drawForAutomaton(actor, next, rate);
  } else {
    next.last = 0;
    for (CommandId id : who.commands)
      if (Span open = openingOf(id); open.low != never) {
        next.opens = std::min(next.opens, open.low);
        next.last = std::max(next.last, open.high);
        next.limit = std::min(next.limit, std::max(memory.entries[id].holds, now()));
      }
    next.rank = who.role == Role::Preempting && next.opens == now();
    if (who.role == Role::Preempting ||
        (who.role == Role::Starter && source.time == TimeMode::Earliest))
      next.limit = next.opens;
    next.last = std::min(next.last, next.limit);
  }
  if (!source.isTimed)
    next.last = next.limit = next.opens == never ? next.limit : now();

  Turn &turn = turns[actor];
  if (next.opens == never || next.opens > next.last || rate == 0)
    next.due = never;
  // Whole units give each draw at one instant another chance to move at once, so a time is kept.
  else if (!source.isDense && turn.last == next.last && turn.opens <= next.opens &&
           turn.due >= next.opens && turn.due != never)
    next.due = turn.due;
  else if (next.last != never)
    next.due = next.opens + int64_t(random.below(next.last - next.opens + 1));
  else if (source.isDense)
    next.due = next.opens +
               std::lround(std::min(random.exponential() / rate * double(plan.stamped.ticksPerUnit),
                                    double(never) / 4));
  else
    next.due = next.opens + std::countr_zero(random.next());
  turn = next;
  active[actor / 64] = next.opens != never || next.limit != never ? active[actor / 64] | bit
                                                                  : active[actor / 64] & ~bit;
}

[[gnu::flatten]] void Runner::survey() {
  const int64_t *state = evaluator.state().data();
  size_t automata = plan.automata.size();
  const Memory::Entry *entries = memory.entries.data();
  takeEachBit(dirty, [&](uint32_t index) {
    if (index < automata)
      set(unsettled, index);
    else if (const Plan::Band &blocker = entries[index - automata].blocker;
             blocker.admits(state[blocker.slot]))
      ask(CommandId(index - automata));
  });
  takeEachBit(unsettled, [&](uint32_t actor) { drawFor(actor); });
  outlook = {};
  winners.clear();
  forEachBit(active, [&](uint32_t actor) {
    const Turn &turn = turns[actor];
    outlook.limit = std::min(outlook.limit, turn.limit);
    if (turn.rank < outlook.rank || (turn.rank == outlook.rank && turn.due > outlook.due))
      return;
    if (turn.rank > outlook.rank || turn.due < outlook.due)
      winners.clear();
    outlook.rank = turn.rank;
    outlook.due = turn.due;
    winners.push_back(actor);
  });
  isStale = false;
}

int64_t Runner::nextOpening() {
  int64_t time = never;
  nextTime();
  forEachBit(active, [&](uint32_t actor) {
    time = turns[actor].opens > now() ? std::min(time, turns[actor].opens) : time;
  });
  return time;
}

void Runner::waitUntil(int64_t time) {
  if (time == now())
    return;
  if (!earned.empty())
    pay(Earning::Unit::Time, double(time - now()) / double(plan.stamped.ticksPerUnit));
  *clock = time;
  stepsAtOnce = 0;
}

void Runner::observe() {
  nextTime();
  std::array<bool, 2> acts{};
  if (outlook.rank == 2) {
    options.clear();
    for (uint32_t process = 0; process < source.processes.size(); ++process)
      addOptions(process, true);
    acts[0] = !options.empty();
  } else {
    forEachBit(active, [&](uint32_t actor) {
      acts[plan.actors[actor].role == Role::Optional] |=
          turns[actor].opens <= std::min(outlook.limit, never - 1);
    });
  }
  evaluator.setObservations(!acts[0] && !acts[1], !acts[0]);
}

} // namespace reknit::simulation
