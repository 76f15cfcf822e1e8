// Finds the edges out of a discrete state: the Stepper runs once for each case of the clocks.

#include "Support/BigArray.h"
#include "Zones/Skeleton.h"

namespace reknit::zones {
namespace {

void append(std::vector<int32_t> &key, const Conjunction &conjunction) {
  key.push_back(int32_t(conjunction.size()));
  for (Constraint constraint : conjunction)
    key.insert(key.end(), {constraint.left << 16 | constraint.right, constraint.bound});
}

/// Adds what `invariant` asks of the clocks before the resets. False if it cannot hold after them.
/// What is `given` anyway would only make equal effects differ.
bool addPreconditions(const Conjunction &invariant, const Conjunction &given, Effect &effect) {
  for (Constraint constraint : invariant) {
    for (auto [clock, value] : effect.resets) {
      if (constraint.left == clock)
        constraint = {0, constraint.right, constraint.bound - 2 * value};
      if (constraint.right == clock)
        constraint = {constraint.left, 0, constraint.bound + 2 * value};
    }
    if (constraint.left == constraint.right && constraint.bound < atMost(0))
      return false;
    if (constraint.left != constraint.right && !llvm::is_contained(given, constraint))
      effect.guard.push_back(constraint);
  }
  return true;
}

} // namespace

const Disjunction &Skeleton::guardOf(CommandId command) {
  auto &[state, guard] = evaluatedGuards[command];
  if (state != expanding) {
    load(expanding);
    guard = conditions.evaluate(guards[command]);
    state = expanding;
  }
  return guard;
}

bool Skeleton::holds(CommandId command) {
  const Disjunction &guard = guardOf(command);
  if (guard.empty() || isTrue(guard) || llvm::is_contained(assumedNow, command))
    return !guard.empty();
  for (auto [decided, truth] : decisions)
    if (decided == command)
      return truth;
  return decisions.emplace_back(command, true).second;
}

void Skeleton::noteMove(const Move &move) {
  Effect effect{{{move.commands.begin(), move.commands.end()}}};
  for (uint32_t slot : move.written)
    if (Clock clock = conditions.clockOf(SlotId(slot)))
      effect.resets.emplace_back(
          clock, conditions.checked(move.target[slot], machine.commands[move.commands[0]].loc));
  effect.restarted.assign(move.restarted.begin(), move.restarted.end());
  effect.isOptional = machine.commands[move.commands[0]].role == Role::Optional;
  if (State target = intern(move.target); records[target].pace != none)
    pending.push_back({target, std::move(effect)});
}

void Skeleton::addArrow(State target, Effect &effect) {
  if (!effect.fault &&
      !addPreconditions(paceOf(target).invariant, paceOf(expanding).invariant, effect))
    return;
  key.assign({effect.fault ? int32_t(effects.size()) : -1, int32_t(effect.missed.index),
              int32_t(effect.resets.size()), int32_t(effect.restarted.size())});
  append(key, effect.guard);
  for (auto [clock, value] : effect.resets)
    key.insert(key.end(), {clock, value});
  for (SlotId timer : effect.restarted)
    key.push_back(int32_t(timer.index));
  for (CommandId command : effect.label.commands)
    key.push_back(int32_t(command.index));
  auto [entry, isNew] = effectNumbers.try_emplace(key, effects.size());
  if (isNew)
    effects.push_back(effect);
  reserveLarge(arrows, 1, budget);
  arrows.push_back({target, entry->second});
}

void Skeleton::finishCase(llvm::ArrayRef<CommandId> assumed) {
  if (pending.empty())
    return;
  Disjunction guard = assumed.empty() ? Disjunction(1) : guardOf(assumed[0]);
  CommandId missed;
  for (CommandId command : assumed.drop_front(!assumed.empty()))
    guard = conjoin(guard, guardOf(command));
  for (auto [command, truth] : decisions) {
    load(expanding);
    guard = conjoin(guard, truth ? guardOf(command)
                                 : conditions.evaluate(
                                       conditions.compile(machine.commands[command].guard, false)));
    missed = truth ? missed : command;
  }
  for (Pending &move : pending)
    for (const Conjunction &conjunction : guard) {
      move.effect.guard = conjunction;
      move.effect.missed = missed;
      addArrow(move.target, move.effect);
    }
  pending.clear();
}

/// A fault counts only where its case can arise, so it becomes an edge of that case.
void Skeleton::forEachCase(llvm::ArrayRef<CommandId> assumed, llvm::function_ref<void()> fire) {
  assumedNow = assumed;
  for (uint32_t cases = 1;; ++cases) {
    try {
      fire();
    } catch (const Fault &fault) {
      stepper.recover();
      pending.push_back({expanding, {.fault = fault.diagnostic()}});
    }
    finishCase(assumed);
    while (!decisions.empty() && !decisions.back().second)
      decisions.pop_back();
    if (decisions.empty())
      break;
    decisions.back().second = false;
    if (cases % 1024 == 0) {
      budget.poll();
      budget.claim(1 << 20);
    }
  }
  assumedNow = {};
}

uint32_t Skeleton::findStops() {
  std::vector<Pace::Stop> stops;
  key.clear();
  for (CommandId id : program.starters) {
    ExprId holdsTime = machine.commands[id].holdsTime;
    if (machine.ir.is(holdsTime, 0) || !mayHold(id))
      continue;
    load(expanding);
    Disjunction where = conditions.evaluate(conditions.compile(holdsTime));
    records[expanding].isUrgent |= isTrue(where);
    if (where.empty() || isTrue(where))
      continue;
    key.insert(key.end(), {int32_t(id.index), int32_t(where.size())});
    for (const Conjunction &conjunction : where)
      append(key, conjunction);
    stops.push_back({id, std::move(where)});
  }
  if (stops.empty() || records[expanding].isUrgent)
    return 0;
  auto [entry, isNew] = stopNumbers.try_emplace(key, stopLists.size());
  if (isNew)
    stopLists.push_back(std::move(stops));
  return entry->second;
}

void Skeleton::findArrows(State state) {
  expanding = state;
  size_t first = arrows.size();
  decisions.clear();
  pending.clear();
  llvm::MutableArrayRef<int64_t> values = stepper.state();
  decode(state, values);
  // Any value above 0 lets the Stepper tell which timers a move restarts.
  for (const Timer &timer : machine.timers)
    values[timer.slot.index] = 1;
  try {
    bool isUrgent = stepper.forEachSymbolicMove(*this, [&](const Move &move) { noteMove(move); });
    records[state].isUrgent = isUrgent;
    uint32_t stops = isUrgent ? 0 : findStops();
    records[state].stops = stops;
  } catch (const Fault &fault) {
    Effect effect{.fault = fault.diagnostic()};
    addArrow(state, effect);
  }
  if (arrows.size() >= none)
    throw LimitReached("the model has more than 4 billion edges");
  records[state].firstArrow = first;
  records[state].arrowCount = arrows.size() - first;
}

} // namespace reknit::zones
