#include "Simulation/Game.h"

namespace reknit::simulation {

Game::Game(const Plan &plan)
    : plan(plan), stepper(plan.program), runner(plan),
      states(1, plan.stamped.machine.initialState()) {}

std::vector<Game::Choice> Game::choices() {
  std::vector<Choice> all;
  llvm::copy(state(), stepper.state().begin());
  stepper.forEachMove([&](const Move &move) {
    Choice &choice = all.emplace_back();
    choice.target = move.target.vec();
    choice.step.label.commands.assign(move.commands.begin(), move.commands.end());
    choice.step.label.link = move.link;
    if (move.probability)
      choice.step.label.probability = *move.probability;
    for (SlotId slot : plan.source.slots.ids())
      if (state()[slot.index] != move.target[slot.index])
        choice.step.changes.push_back({slot, state()[slot.index], move.target[slot.index]});
  });
  return all;
}

int64_t Game::longestWait() {
  runner.jumpTo(state());
  return plan.source.isTimed ? runner.limit() : 0;
}

int64_t Game::waitForOpening() {
  runner.jumpTo(state());
  return runner.nextOpening();
}

void Game::take(const Choice &choice) {
  played.push_back(choice.step);
  states.push_back(choice.target);
}

void Game::wait(int64_t ticks) {
  played.push_back({{.delay = ticks}, {}});
  time += ticks;
  states.push_back(state().vec());
  for (const Timer &timer : plan.source.timers)
    states.back()[timer.slot.index] -= ticks;
}

bool Game::undo() {
  if (played.empty())
    return false;
  time -= played.back().label.delay;
  played.pop_back();
  states.pop_back();
  return true;
}

std::vector<std::pair<SlotId, CommandId>> blockingResources(const Plan &plan,
                                                            llvm::ArrayRef<int64_t> state) {
  std::vector<std::pair<SlotId, CommandId>> found;
  Evaluator evaluator(plan.program.bytecode);
  llvm::copy(state, evaluator.state().begin());
  auto opens = [&](const Plan::Timing &timing) {
    try {
      return timing.isWatched &&
             llvm::all_of(timing.tests,
                          [&](const Plan::Test &test) { return test.holds(evaluator); }) &&
             (!timing.clocks ||
              plan.terms.first(timing.clocks, state[plan.stamped.now.index], evaluator).low !=
                  never);
    } catch (const Fault &) {
      return false;
    }
  };
  // With all resources full, those count that a command cannot do without.
  for (CommandId id : plan.source.commands.ids()) {
    const Plan::Timing &timing = plan.timings[id];
    std::vector<SlotId> lacking;
    for (SlotId slot : plan.source.slotsRead(plan.source.commands[id].guard))
      if (const Slot &resource = plan.source.slots[slot];
          resource.isResource && state[slot.index] < resource.high) {
        evaluator.write(slot.index, resource.high);
        lacking.push_back(slot);
      }
    for (SlotId slot : opens(timing) ? lacking : std::vector<SlotId>()) {
      evaluator.write(slot.index, state[slot.index]);
      if (!opens(timing) && !llvm::is_contained(llvm::make_first_range(found), slot))
        found.emplace_back(slot, id);
      evaluator.write(slot.index, plan.source.slots[slot].high);
    }
    evaluator.undo();
  }
  return found;
}

} // namespace reknit::simulation
