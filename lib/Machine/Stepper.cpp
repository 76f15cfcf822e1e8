#include "Machine/Stepper.h"

#include "Support/Text.h"

namespace reknit {

Stepper::Stepper(const Program &program, const Budget *budget)
    : program(program), machine(program.machine), evaluator(program.bytecode),
      builder(program, evaluator, budget) {}

void Stepper::recover() {
  evaluator.undo();
  restarted.clear();
  link = Link::NewOption;
  probability = nullptr;
}

llvm::MutableArrayRef<int64_t> Stepper::state() {
  recover();
  return evaluator.state();
}

void Stepper::findEnabled(llvm::ArrayRef<CommandId> commands, std::vector<CommandId> &enabled) {
  enabled.clear();
  for (CommandId command : commands)
    if (holds(command))
      enabled.push_back(command);
}

std::optional<int64_t> Stepper::leastWait() {
  std::optional<int64_t> least;
  if (machine.isTimed)
    for (CommandId starter : program.starters)
      if (evaluator.value(program.commands[starter].awaited))
        least = std::min(least.value_or(infinity), evaluator.value(program.commands[starter].wait));
  return least;
}

void Stepper::moveTokens(const Program::CompiledFlow &flow) {
  const StepBuilder::Load &load = builder.load(flow.slot);
  if ((load.taken == 0 && load.given == 0) || evaluator.hasWritten(flow.slot))
    return;
  int64_t staying = evaluator.state()[flow.slot] - load.taken;
  if (load.given > infinity - staying) {
    const Slot &slot = machine.slots[SlotId(flow.slot)];
    throw Fault(Code::Overflow, slot.loc,
                fmt::format("the tokens in {} do not fit in 64 bits", ticked(slot.name)));
  }
  evaluator.write(flow.slot, staying + load.given);
  if (!flow.timer)
    return;
  if (load.given > 0 && staying > 0 && evaluator.state()[flow.timer.index] > 0)
    restarted.push_back(flow.timer);
  evaluator.write(flow.timer.index, 0);
}

bool Stepper::finish(llvm::ArrayRef<CommandId> commands, int64_t delay, Visit visit) {
  if (delay > 0)
    for (auto [timer, before] : runningTimers)
      evaluator.write(timer.index, evaluator.state()[timer.index]);
  bool isAllowed = clocks || evaluator.value(program.invariant);
  if (isAllowed)
    visit({commands, delay, evaluator.state(), evaluator.written(), restarted, link, probability});
  evaluator.undo();
  restarted.clear();
  return isAllowed;
}

void Stepper::applyStep(llvm::ArrayRef<CommandId> step) {
  for (CommandId command : step)
    for (const Program::CompiledFlow &flow : program.commands[command].flows)
      moveTokens(flow);
  for (CommandId command : step)
    evaluator.run(program.commands[command].body);
}

void Stepper::fireSet(llvm::ArrayRef<CommandId> enabled, StepMode mode, int64_t delay,
                      Visit visit) {
  builder.reset(clocks);
  builder.forEachStep(enabled, mode, [&](llvm::ArrayRef<CommandId> step) {
    applyStep(step);
    if (finish(step, delay, visit) && machine.commands[step[0]].draw)
      link = Link::SameBranch;
  });
}

void Stepper::fireSteps(llvm::ArrayRef<CommandId> enabled, StepMode mode, int64_t delay,
                        Visit visit) {
  certain.clear();
  draws.clear();
  for (CommandId id : enabled) {
    const Command &command = machine.commands[id];
    if (!command.parties.empty())
      fireParties(id, delay, visit);
    else if (!command.draw)
      certain.push_back(id);
    else if (!llvm::is_contained(draws, command.draw))
      draws.push_back(command.draw);
  }
  if (!certain.empty())
    fireSet(certain, mode, delay, visit);
  for (DrawId draw : draws)
    fireDraw(draw, delay, visit);
}

void Stepper::findRunningTimers() {
  runningTimers.clear();
  for (auto [timer, advances] : llvm::zip(machine.timers, program.timerAdvances))
    if (evaluator.value(advances))
      runningTimers.emplace_back(timer.slot, evaluator.state()[timer.slot.index]);
}

bool Stepper::tick(Visit visit) {
  findRunningTimers();
  for (auto [timer, before] : runningTimers)
    evaluator.write(timer.index, before + 1);
  return finish({}, 1, visit);
}

/// Under `time: earliest`, the wait is part of the edge that ends it.
void Stepper::waitAndFire(int64_t wait, Visit visit) {
  findRunningTimers();
  auto setTimers = [&](int64_t delay) {
    for (auto [timer, before] : runningTimers)
      evaluator.state()[timer.index] = std::min(before + delay, machine.slots[timer].high);
  };
  for (int64_t delay = solos.empty() ? wait : 1; delay <= wait; ++delay) {
    setTimers(delay);
    fireSteps(solos, StepMode::Single, delay, visit);
  }
  findEnabled(program.starters, starters);
  fireSteps(starters, machine.steps, wait, visit);
  setTimers(0);
}

Outlook Stepper::forEachMove(Visit visit) {
  if (machine.hasAutomata())
    return forEachMoveWithAutomata(visit);
  findEnabled(program.preempting, solos);
  if (!solos.empty()) {
    machine.concurrency ? fireConcurrently(visit) : fireSteps(solos, StepMode::Single, 0, visit);
    return {};
  }
  findEnabled(program.starters, starters);
  findEnabled(program.optional, solos);
  fireSteps(starters, machine.steps, 0, visit);
  fireSteps(solos, StepMode::Single, 0, visit);

  if (!starters.empty()) {
    bool ticks = machine.isTimed && machine.time == TimeMode::Window &&
                 llvm::none_of(starters, [&](CommandId id) {
                   return evaluator.value(program.commands[id].holdsTime);
                 });
    if (ticks)
      tick(visit);
    return {.letsTimePass = ticks};
  }
  std::optional<int64_t> wait = leastWait();
  Outlook outlook{.isStuck = !wait,
                  .isDeadlock = !wait && solos.empty(),
                  .letsTimePass = true,
                  .mayEnd = !wait};
  if (wait && machine.time == TimeMode::Earliest)
    waitAndFire(*wait, visit);
  else if (machine.isTimed && !outlook.isDeadlock)
    tick(visit);
  return outlook;
}

void Stepper::forEachMoveOf(CommandId command, Visit visit) {
  fireSteps(command, StepMode::Single, 0, visit);
}

void describe(const Move &move, Label &label) {
  label.commands.assign(move.commands.begin(), move.commands.end());
  label.delay = move.delay;
  label.link = move.link;
  if (move.probability)
    label.probability = *move.probability;
  else
    label.probability.reset();
}

Trace::Step stepOf(const Move &move, llvm::ArrayRef<int64_t> source) {
  Trace::Step step;
  describe(move, step.label);
  for (size_t slot = 0; slot < source.size(); ++slot)
    if (source[slot] != move.target[slot])
      step.changes.push_back({SlotId(slot), source[slot], move.target[slot]});
  return step;
}

Diagnostic timelockWarning(const Program &program, llvm::ArrayRef<int64_t> state) {
  Stepper stepper(program);
  llvm::copy(state, stepper.state().begin());
  Loc loc;
  stepper.forEachMove([&](const Move &move) {
    if (const Command &command = program.machine.commands[move.commands[0]];
        !loc && command.role != Role::Optional)
      loc = command.loc;
  });
  return {Code::Timelock, loc, "after this run, time can never pass again", {}};
}

} // namespace reknit
