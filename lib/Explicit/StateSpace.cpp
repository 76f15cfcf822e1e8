#include "Explicit/StateSpace.h"

#include "Explicit/Levels.h"
#include "Explicit/Valuation.h"
#include "Support/Text.h"

namespace reknit {

StateSpace::StateSpace(const Machine &machine, const ExploreOptions &options, const Budget &budget)
    : machine(machine), budget(budget), program(machine),
      plan(std::make_unique<Plan>(program, Layout(machine), options.isChecking)),
      store(plan->layout.words(), budget),
      labelNumbers(options.keepsLabels ? std::make_unique<LabelTable>(machine) : nullptr) {}

void StateSpace::publish() {
  stateCount = store.size();
  totalEdges = edgesFound;
  spans = edgeSpans.data();
  targets = edgeTargets.data();
  outlooks = stateOutlooks.data();
  if (labelNumbers) {
    labelIndices = edgeLabels.data();
    labelTable = labelNumbers->all();
  }
}

void StateSpace::discardEdgesBefore(StateIndex state) {
  EdgeIndex first = edgeRange(state).first;
  edgeTargets.discard(first);
  edgeLabels.discard(first);
  edgeSpans.discard(state);
  store.discardTable();
}

std::vector<int64_t> StateSpace::valuesOf(StateIndex state) const {
  std::vector<int64_t> values(machine.slots.size());
  plan->layout.unpack(store[state], values);
  return values;
}

auto StateSpace::valuation() const {
  return Valuation{machine, budget, outlooks, [this](StateIndex state, auto &&...rest) {
                     plan->layout.unpack(store[state], rest...);
                   }};
}

StateSet StateSpace::statesWhere(ExprId predicate, const StateSet &among) const {
  return valuation().statesWhere(predicate, among);
}

void StateSpace::forEachValue(ExprId number, const StateSet &among,
                              llvm::function_ref<void(StateIndex, const Rational &)> visit) const {
  valuation().forEachValue(number, among, visit);
}

Trace::Step StateSpace::stepBetween(StateIndex from, StateIndex to, const Label *label,
                                    Stepper &stepper) const {
  std::vector<int64_t> after = valuesOf(to);
  return stepFrom(valuesOf(from), stepper, [&](const Move &move) {
    return move.target.equals(after) &&
           (!label || (move.delay == label->delay && move.commands.equals(label->commands)));
  });
}

Trace StateSpace::traceOf(const Path &path) const {
  Stepper stepper(program);
  Trace trace{{}, path.ending};
  StateIndex state = 0;
  for (EdgeIndex edge : path.edges) {
    trace.steps.push_back(stepBetween(
        state, target(edge), labelNumbers ? &labels()[labelIndex(edge)] : nullptr, stepper));
    state = target(edge);
  }
  return trace;
}

Trace StateSpace::traceTo(StateIndex state) const {
  Stepper stepper(program);
  Trace trace;
  for (; state != 0; state = parents[state])
    trace.steps.push_back(stepBetween(parents[state], state, nullptr, stepper));
  std::ranges::reverse(trace.steps);
  return trace;
}

/// Needs no stored edges: from each state in doubt, a depth-first search looks for one in which
/// time is known to pass, and most find it within a few moves.
std::optional<StateIndex> StateSpace::findTimelock(StateIndex expanded) const {
  StateSet isFree(store.size(), true);
  for (StateIndex state = 0; state < expanded; ++state)
    isFree[state] = stateOutlooks[state].letsTimePass;
  Expander expander(*plan, nullptr, budget);
  Pacer pacer(budget);
  StateSet isVisited(store.size());
  std::vector<StateIndex> visited;
  std::vector<StateIndex> path;
  // Each state on the path, then its successors, then `noState`, in reverse.
  std::vector<StateIndex> open;
  constexpr StateIndex noState = UINT32_MAX;

  for (int root = isFree.find_first_unset(); root >= 0; root = isFree.find_next_unset(root)) {
    bool escapes = false;
    for (open.assign(1, root); !escapes && !open.empty();) {
      pacer.step();
      StateIndex state = open.back();
      open.pop_back();
      if (state == noState)
        path.pop_back();
      if (state == noState || isVisited[state])
        continue;
      isVisited.set(visited.emplace_back(path.emplace_back(state)));
      open.push_back(noState);
      expander.expand(store, state);
      for (size_t i = 0; !escapes && i < expander.batch.size; ++i)
        escapes =
            isFree[open.emplace_back(store.find(&expander.batch.states[i * plan->layout.words()]))];
    }
    if (!escapes)
      return root;
    for (StateIndex state : path)
      isFree.set(state);
    for (StateIndex state : visited)
      isVisited.reset(state);
    path.clear();
    visited.clear();
  }
  return std::nullopt;
}

std::string StateSpace::describeGrowth() const {
  constexpr size_t samples = 1 << 14;
  constexpr size_t mostNamed = 3;
  size_t count = store.size();
  if (count == 0)
    return {};
  auto greatest = [&](size_t begin, size_t end) {
    std::vector<int64_t> most(machine.slots.size());
    for (size_t state = begin; state < end;
         state += 1 + (end - begin) * most.size() / (samples * 64))
      for (auto [best, value] : llvm::zip(most, valuesOf(state)))
        best = std::max(best, value < 0 ? -(value + 1) : value);
    return most;
  };
  std::vector<int64_t> early = greatest(0, std::max<size_t>(1, count / 16));
  std::vector<int64_t> late = greatest(count - count / 4, count);
  std::vector<SlotId> growing;
  for (SlotId slot : machine.slots.ids())
    // A clock stops counting past its greatest constant.
    if (machine.slots[slot].high == infinity && machine.slots[slot].kind != SlotKind::Clock &&
        late[slot.index] > std::max<int64_t>({1, early[slot.index], machine.slots[slot].initial}))
      growing.push_back(slot);
  std::ranges::stable_sort(growing, std::greater(), [&](SlotId slot) { return late[slot.index]; });
  std::vector<std::string> names;
  for (SlotId slot : llvm::ArrayRef<SlotId>(growing).take_front(mostNamed))
    names.push_back(ticked(machine.slots[slot].name));
  if (names.empty())
    return {};
  return fmt::format("; {} {} still growing, and may be unbounded", listed(names, "and"),
                     names.size() == 1 ? "was" : "were");
}

std::set<std::vector<int64_t>> StateSpace::configurationsReached() const {
  std::vector<SlotId> slots = machine.slotsOfKind(SlotKind::Configuration);
  double combinations = 1;
  for (SlotId slot : slots)
    combinations *= double(machine.slots[slot].high + 1);
  std::set<std::vector<int64_t>> seen;
  std::vector<int64_t> current(slots.size());
  for (StateIndex state = 0; state < store.size() && double(seen.size()) < combinations; ++state) {
    bool isNew = state == 0;
    for (size_t i = 0; i < slots.size(); ++i) {
      int64_t value = plan->layout[slots[i]].read(store[state]);
      isNew |= std::exchange(current[i], value) != value;
    }
    if (isNew)
      seen.insert(current);
  }
  return seen;
}

} // namespace reknit
