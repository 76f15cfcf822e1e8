// The moves of a model with automata or clocks.

#include "Machine/Stepper.h"

#include "llvm/Support/SaveAndRestore.h"

namespace reknit {

void Stepper::inCases(llvm::ArrayRef<CommandId> assumed, llvm::function_ref<void()> fire) {
  clocks ? clocks->forEachCase(assumed, fire) : fire();
}

/// Commands that fire apart get cases of their own, so that one's guard does not split another's.
void Stepper::fireInCases(llvm::ArrayRef<CommandId> commands, StepMode mode, Visit visit) {
  if (!clocks || mode != StepMode::Single) {
    inCases({}, [&] {
      findEnabled(commands, starters);
      fireSteps(starters, mode, 0, visit);
    });
    return;
  }
  for (CommandId id : commands)
    if (DrawId draw = machine.commands[id].draw; draw && machine.draws[draw].members[0] == id)
      inCases({}, [&] { fireDraw(draw, 0, visit); });
    else if (!draw && mayHold(id))
      inCases(id, [&] { fireSteps(id, mode, 0, visit); });
}

void Stepper::fireTogether(llvm::ArrayRef<CommandId> edges, bool onlyCommitted, Visit visit) {
  if (onlyCommitted &&
      llvm::none_of(edges, [&](CommandId id) { return machine.commands[id].route.isCommitted; }))
    return;
  if (parties.size() < edges.size())
    parties.resize(edges.size());
  for (auto [party, id] : llvm::zip(parties, edges)) {
    party.offers.assign(1, program.commands[id].parties[0].data());
    party.offer = 0;
  }
  fireBranches(edges, edges.size(), 0, visit);
}

/// Each process that can receive does so, by one of its edges.
void Stepper::fireBroadcast(CommandId sender, bool onlyCommitted, Visit visit) {
  llvm::SmallVector<llvm::SmallVector<CommandId, 2>, 8> groups = {{sender}};
  for (CommandId id : listeners) {
    if (!holds(id))
      continue;
    if (machine.commands[groups.back()[0]].route.process != machine.commands[id].route.process)
      groups.emplace_back();
    groups.back().push_back(id);
  }
  llvm::SmallVector<size_t, 8> picks(groups.size());
  for (size_t carry = 0; carry < groups.size();) {
    llvm::SmallVector<CommandId, 8> edges;
    for (auto [group, pick] : llvm::zip(groups, picks))
      edges.push_back(group[pick]);
    fireTogether(edges, onlyCommitted, visit);
    for (carry = 0; carry < groups.size() && ++picks[carry] == groups[carry].size(); ++carry)
      picks[carry] = 0;
  }
}

/// Returns whether an urgent channel can be used.
bool Stepper::fireEdges(bool onlyCommitted, Visit visit) {
  auto locationOf = [&](size_t process) {
    return evaluator.state()[machine.processes[process].location.index];
  };
  bool isUrgent = false;
  for (size_t process = 0; process < machine.processes.size(); ++process)
    for (CommandId id : program.edges[process][locationOf(process)]) {
      const Route &route = machine.commands[id].route;
      if (!mayHold(id))
        continue;
      if (!route.channel) {
        inCases(id, [&] { fireTogether(id, onlyCommitted, visit); });
        continue;
      }
      int64_t channel = evaluator.value(program.commands[id].channel);
      listeners.clear();
      for (CommandId other : program.commands[id].partners)
        if (const Route &its = machine.commands[other].route;
            locationOf(its.process) == its.source && mayHold(other) &&
            evaluator.value(program.commands[other].channel) == channel)
          listeners.push_back(other);
      isUrgent |= route.isUrgent && (route.isBroadcast || !listeners.empty());
      if (route.isBroadcast)
        inCases(id, [&] { fireBroadcast(id, onlyCommitted, visit); });
      else
        for (CommandId listener : listeners)
          inCases({id, listener}, [&] { fireTogether({id, listener}, onlyCommitted, visit); });
    }
  return isUrgent;
}

Stepper::Instant Stepper::fireInstant(Visit visit) {
  Instant instant{.stopsTime = true};
  auto noting = [&](const Move &move) {
    (machine.commands[move.commands[0]].role == Role::Optional ? instant.hasOptionalRule
                                                               : instant.acts) = true;
    visit(move);
  };
  if (evaluator.value(program.isCommitted)) {
    fireEdges(true, noting);
  } else if (llvm::any_of(program.preempting, [&](CommandId id) { return mayHold(id); })) {
    fireInCases(program.preempting, StepMode::Single, noting);
  } else {
    instant.stopsTime = fireEdges(false, noting) || evaluator.value(program.isUrgent);
    fireInCases(program.starters, machine.steps, noting);
    fireInCases(program.optional, StepMode::Single, noting);
    if (!clocks && machine.isTimed)
      instant.stopsTime |= llvm::any_of(program.starters, [&](CommandId id) {
        return evaluator.value(program.commands[id].holdsTime);
      });
  }
  return instant;
}

bool Stepper::forEachSymbolicMove(ClockCases &cases, Visit visit) {
  llvm::SaveAndRestore<ClockCases *> within(clocks, &cases);
  return fireInstant(visit).stopsTime;
}

/// Waits until something can happen, time stops, or no clock changes any more.
void Stepper::lookAhead(Outlook &outlook) {
  std::vector<int64_t> start(evaluator.state().begin(), evaluator.state().end());
  for (Instant instant; !instant.acts && !instant.stopsTime;) {
    if (!tick([](const Move &) {}) || runningTimers.empty())
      break;
    for (auto [timer, before] : runningTimers)
      evaluator.state()[timer.index] = before + 1;
    instant = fireInstant([](const Move &) {});
    outlook.isStuck = !instant.acts;
    outlook.isDeadlock &= !instant.acts;
  }
  llvm::copy(start, evaluator.state().begin());
}

Outlook Stepper::forEachMoveWithAutomata(Visit visit) {
  Instant instant = fireInstant(visit);
  Outlook outlook{.isStuck =
                      !instant.acts && (machine.isDense || instant.stopsTime || !leastWait())};
  outlook.isDeadlock = outlook.isStuck && !instant.hasOptionalRule;
  if (!machine.isDense) {
    outlook.mayEnd = outlook.isStuck;
    outlook.letsTimePass = !instant.stopsTime;
    if (machine.isTimed && !instant.stopsTime && !outlook.isDeadlock)
      tick(visit);
    return outlook;
  }
  // Properties can see the clocks, so they go on even in a deadlock.
  outlook.letsTimePass = !instant.stopsTime && tick(visit);
  outlook.mayEnd = outlook.isStuck && !outlook.letsTimePass;
  if (outlook.isStuck && outlook.letsTimePass && program.looksAhead)
    lookAhead(outlook);
  else if (outlook.letsTimePass)
    outlook.isStuck = outlook.isDeadlock = false;
  return outlook;
}

} // namespace reknit
