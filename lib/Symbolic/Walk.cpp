#include "Symbolic/Walk.h"

namespace reknit::symbolic {
namespace {

void applyStep(const Trace::Step &step, State &state) {
  for (const Trace::Change &change : step.changes)
    state[change.slot.index] = change.after;
}

} // namespace

Walk::Walk(Space &space)
    : at(space.machine.initialState()), space(space), diagrams(space.diagrams),
      stepper(space.program, &diagrams.forest.budget) {}

std::optional<int64_t> Walk::find(Accepts accepts) {
  llvm::copy(at, stepper.state().begin());
  std::optional<int64_t> delay;
  stepper.forEachMove([&](const Move &move) {
    if (!delay && accepts(move))
      delay = move.delay;
  });
  return delay;
}

void Walk::take(Accepts accepts) {
  std::optional<Trace::Step> step;
  find([&](const Move &move) { return accepts(move) && (step = stepOf(move, at)); });
  if (!step)
    throw std::logic_error("the diagrams hold a move that the definition does not have");
  applyStep(*step, at);
  trace.steps.push_back(std::move(*step));
  diagrams.forest.spend(at.size() + space.machine.commands.size());
}

void Walk::goTo(const Set &targets, const Set &within, bool withoutTime) {
  if (!goShortest([&](const Set &among) { return among & targets; }, within, withoutTime))
    goByLevels(diagrams.order.top(), targets, targets | within, space.events.gate, withoutTime);
}

/// The way back from one state needs far smaller diagrams than that from all the targets.
void Walk::goToAny(Targets targetsAmong) {
  if (goShortest(targetsAmong, space.reachable, false))
    return;
  Set ahead = isIn(space.initial) ? space.reachable : space.edges.reachableFrom(diagrams.only(at));
  Set targets = targetsAmong(space.samples & ahead);
  if (targets.empty())
    targets = targetsAmong(ahead);
  size_t length = trace.steps.size();
  State state = at;
  goByLevels(diagrams.order.top(), diagrams.only(diagrams.nearest(targets, at)), space.reachable,
             space.events.gate, false);
  // The way may pass another target.
  for (; targetsAmong(diagrams.only(state)).empty(); ++length)
    applyStep(trace.steps[length], state);
  trace.steps.resize(length);
  at = state;
}

/// Breadth first. The states at one distance can need a far larger diagram than all states do.
bool Walk::goShortest(Targets targetsAmong, const Set &within, bool withoutTime) {
  uint64_t patience = std::min<uint64_t>(1 << 21, diagrams.forest.budget.maxBytes / 16);
  Relation &relation = edges(withoutTime);
  std::vector<Set> rings = {diagrams.only(at)};
  uint64_t end = diagrams.forest.work + patience;
  for (Set seen = rings[0]; targetsAmong(rings.back()).empty(); seen |= rings.back()) {
    if (diagrams.forest.work >= end || rings.back().empty())
      return false;
    rings.back() = rings.back() & within;
    rings.push_back(relation.successors(rings.back()) - seen);
  }
  std::vector<State> path = {diagrams.nearest(targetsAmong(rings.back()), at)};
  for (rings.pop_back(); !rings.empty(); rings.pop_back())
    path.push_back(
        diagrams.nearest(relation.predecessors(diagrams.only(path.back()), rings.back()), at));
  for (const State &next : llvm::drop_begin(llvm::reverse(path)))
    take([&](const Move &move) {
      return move.target.equals(next) && (!withoutTime || move.delay == 0);
    });
  return true;
}

/// Only the events at this level are counted in rings. Between two of them, the levels below find
/// their own way. That costs about as much as saturation.
void Walk::goByLevels(Level level, const Set &targets, const Set &within, Term gate,
                      bool withoutTime) {
  Relation &relation = edges(withoutTime);
  auto holds = [&](const Set &states) { return diagrams.contains(level, states.node(), at); };
  auto widened = [&](const Set &states) {
    return diagrams.set(relation.reachingBelow(level, states.node(), within.node(), gate));
  };
  auto descend = [&](const Set &states) {
    int32_t value = narrowed(at[diagrams.order.slotAt(level).index]);
    goByLevels(level - 1, diagrams.set(diagrams.forest.child(states.node(), value)),
               diagrams.set(diagrams.forest.child(within.node(), value)),
               diagrams.terms.given(gate, level, value), withoutTime);
  };
  if (holds(targets))
    return;
  std::vector<Set> rings = {widened(targets)};
  std::vector<Set> doors;
  while (!holds(rings.back())) {
    doors.push_back(
        diagrams.set(relation.predecessorsAt(level, rings.back().node(), within.node(), gate)));
    rings.push_back(rings.back() | widened(doors.back()));
    if (rings.back() == rings[rings.size() - 2])
      throw std::logic_error("a verdict has no run to show it");
  }
  for (size_t ring = doors.size(); ring-- > 0;) {
    if (holds(rings[ring]))
      continue;
    descend(doors[ring]);
    take([&](const Move &move) {
      return (!withoutTime || move.delay == 0) &&
             llvm::all_of(move.written,
                          [&](uint32_t slot) {
                            return diagrams.order.levels[SlotId(slot)] <= level ||
                                   move.target[slot] == at[slot];
                          }) &&
             diagrams.contains(level, rings[ring].node(), move.target);
    });
  }
  descend(targets);
}

void Walk::loop(llvm::function_ref<void(const std::map<State, size_t> &)> advance) {
  std::map<State, size_t> visited;
  while (visited.emplace(at, trace.steps.size()).second) {
    if (trace.steps.size() > longestWalk) {
      trace.ending.kind = Ending::Kind::Cut;
      return;
    }
    advance(visited);
  }
  trace.ending = {.kind = Ending::Kind::Loop, .loopStart = visited.at(at)};
}

} // namespace reknit::symbolic
