#include "Machine/StepBuilder.h"

#include "Support/Text.h"

namespace reknit {

StepBuilder::StepBuilder(const Program &program, Evaluator &evaluator, const Budget *budget)
    : program(program), evaluator(evaluator), budget(budget), statuses(program.commands.size()),
      loads(program.machine.slots.size()) {
  for (CommandId id : statuses.ids()) {
    statuses[id].firstWeight = weights.size();
    weights.resize(weights.size() + program.commands[id].flows.size());
  }
}

void StepBuilder::reset(ClockCases *cases) {
  clocks = cases;
  ++epoch;
  ++exclusion;
  if (!std::exchange(isBusy, false))
    return;
  members.clear();
  std::ranges::fill(loads, Load());
  for (Status &status : statuses)
    status.isMember = status.isOut = false;
}

const StepBuilder::Weights *StepBuilder::weigh(CommandId command) {
  Status &status = statuses[command];
  Weights *own = weights.data() + status.firstWeight;
  if (status.weighedIn == epoch)
    return own;
  const auto &flows = program.commands[command].flows;
  for (size_t i = 0; i < flows.size(); ++i) {
    own[i] = {evaluator.value(flows[i].take), evaluator.value(flows[i].give)};
    if (int64_t least = std::min(own[i].take, own[i].give); least < 0) {
      const Command &source = program.machine.commands[command];
      throw Fault(Code::OutOfRange, source.flows[i].loc,
                  fmt::format("an arc of {} has the weight {}", ticked(source.name), least));
    }
  }
  status.weighedIn = epoch;
  return own;
}

bool StepBuilder::isEnabled(CommandId command) {
  Status &status = statuses[command];
  if (status.excludedIn == exclusion)
    return false;
  if (status.testedIn != epoch) {
    status.isEnabled =
        clocks ? clocks->holds(command) : evaluator.value(program.commands[command].guard) != 0;
    status.testedIn = epoch;
  }
  return status.isEnabled;
}

bool StepBuilder::isTriggered(CommandId command) {
  const Command &source = program.machine.commands[command];
  bool heard = source.role != Role::Follower;
  for (auto [trigger, counts] : llvm::zip(source.triggers, program.commands[command].counts)) {
    bool fired = trigger.sender && statuses[trigger.sender].isMember;
    if ((!fired && !source.needsAllTriggers) || !evaluator.value(counts))
      continue;
    if (!fired)
      return false;
    heard = true;
  }
  return heard;
}

bool StepBuilder::fits(CommandId command) {
  const Weights *own = weigh(command);
  for (const Program::CompiledFlow &flow : program.commands[command].flows) {
    auto [take, give] = *own++;
    int64_t tokens = evaluator.state()[flow.slot];
    const Load &load = loads[flow.slot];
    if (take > tokens - load.taken || (flow.capacity != infinity && give > take &&
                                       give - take > flow.capacity - tokens - load.gained))
      return false;
  }
  return true;
}

void StepBuilder::join(CommandId command) {
  const Weights *own = weigh(command);
  for (const Program::CompiledFlow &flow : program.commands[command].flows) {
    auto [take, give] = *own++;
    Load &load = loads[flow.slot];
    if (__builtin_add_overflow(load.taken, take, &load.taken) ||
        __builtin_add_overflow(load.given, give, &load.given))
      throw Fault(Code::Overflow, program.machine.commands[command].loc,
                  "the weights of a step do not fit in 64 bits");
    load.gained += std::max<int64_t>(0, give - take);
  }
  statuses[command].isMember = true;
  members.push_back(command);
}

void StepBuilder::leave() {
  CommandId command = members.back();
  members.pop_back();
  statuses[command].isMember = false;
  const Weights *own = weigh(command);
  for (const Program::CompiledFlow &flow : program.commands[command].flows) {
    auto [take, give] = *own++;
    Load &load = loads[flow.slot];
    load.taken -= take;
    load.given -= give;
    load.gained -= std::max<int64_t>(0, give - take);
  }
}

/// Adds, wave after wave, the followers that the members trigger and that `admits` accepts.
void StepBuilder::addWaves(llvm::function_ref<bool(CommandId)> admits) {
  for (size_t heard = 0; heard < members.size();) {
    wave.clear();
    for (; heard < members.size(); ++heard)
      for (CommandId receiver : program.commands[members[heard]].receivers)
        if (!statuses[receiver].isMember && isTriggered(receiver) && admits(receiver))
          wave.push_back(receiver);
    llvm::sort(wave);
    for (CommandId follower : wave)
      if (!statuses[follower].isMember)
        join(follower);
  }
}

/// Every candidate must have joined.
void StepBuilder::findScarce(Choices &choices) {
  choices.scarce.clear();
  for (CommandId command : choices.candidates)
    for (const Program::CompiledFlow &flow : program.commands[command].flows) {
      int64_t tokens = evaluator.state()[flow.slot];
      const Load &load = loads[flow.slot];
      if (load.taken > tokens ||
          (flow.capacity != infinity && load.gained > flow.capacity - tokens))
        choices.scarce.push_back(flow.slot);
    }
}

/// Whether `command` would no longer fit if all the candidates that are still undecided joined.
bool StepBuilder::canBeCrowdedOut(CommandId command, const Choices &choices) {
  const Weights *own = weigh(command);
  for (const Program::CompiledFlow &flow : program.commands[command].flows) {
    auto [take, give] = *own++;
    if (!llvm::is_contained(choices.scarce, flow.slot))
      continue;
    Load load = loads[flow.slot];
    for (CommandId other : choices.candidates) {
      if (statuses[other].isMember || statuses[other].isOut)
        continue;
      const Weights *its = weigh(other);
      for (const Program::CompiledFlow &rival : program.commands[other].flows)
        if (Weights weight = *its++; rival.slot == flow.slot) {
          load.taken += weight.take;
          load.gained += std::max<int64_t>(0, weight.give - weight.take);
        }
    }
    int64_t tokens = evaluator.state()[flow.slot];
    if (take > tokens - load.taken || (flow.capacity != infinity && give > take &&
                                       give - take > flow.capacity - tokens - load.gained))
      return true;
  }
  return false;
}

/// Visits each feasible subset once, by deciding on one triggered candidate at a time. A
/// maximal one is a subset in which no skipped candidate still fits.
void StepBuilder::forEachSubset(Choices &choices, bool onlyMaximal,
                                llvm::function_ref<void()> visit) {
  using Choice = Choices::Choice;
  auto &made = choices.made;
  made.clear();
  do {
    for (bool grew = true; grew && made.size() < choices.candidates.size();) {
      grew = false;
      for (CommandId next : choices.candidates) {
        if (statuses[next].isMember || statuses[next].isOut || !isTriggered(next))
          continue;
        if (fits(next))
          join(next);
        statuses[next].isOut = !statuses[next].isMember;
        made.emplace_back(next, statuses[next].isOut ? Choice::Blocked : Choice::Taken);
        grew = true;
      }
    }
    if (!onlyMaximal || llvm::none_of(made, [&](auto one) {
          return one.second == Choice::Skipped && fits(one.first);
        }))
      visit();
    for (; !made.empty(); made.pop_back()) {
      auto &[last, choice] = made.back();
      statuses[last].isOut = false;
      if (choice != Choice::Taken)
        continue;
      leave();
      choice = Choice::Skipped;
      statuses[last].isOut = true;
      if (!onlyMaximal || llvm::all_of(llvm::reverse(made), [&](auto one) {
            return one.second != Choice::Skipped || canBeCrowdedOut(one.first, choices);
          }))
        break;
      statuses[last].isOut = false;
    }
    if (budget && ++subsets % 4096 == 0)
      budget->poll();
  } while (!made.empty());
}

/// The members joined in the order of the search; their bodies run in the order of the waves.
void StepBuilder::emitInWaves(size_t starters, Emit emit) {
  chosen.assign(members.begin() + ptrdiff_t(starters), members.end());
  while (members.size() > starters)
    leave();
  addWaves([&](CommandId follower) { return llvm::is_contained(chosen, follower); });
  emit(members);
  while (members.size() > starters)
    leave();
  for (CommandId follower : chosen)
    join(follower);
}

/// Completes the members with the commands that they force. There are several ways only where
/// followers compete for tokens.
void StepBuilder::complete(Emit emit) {
  size_t starters = members.size();
  addWaves([&](CommandId follower) { return isEnabled(follower); });
  following.candidates.assign(members.begin() + ptrdiff_t(starters), members.end());
  findScarce(following);
  if (following.scarce.empty())
    emit(members);
  while (members.size() > starters)
    leave();
  if (!following.scarce.empty())
    forEachSubset(following, true, [&] { emitInWaves(starters, emit); });
}

void StepBuilder::forEachGreedyStep(llvm::ArrayRef<CommandId> starters, Emit emit) {
  isBusy = true;
  for (CommandId starter : starters)
    if (fits(starter))
      join(starter);
  llvm::sort(members);
  complete(emit);
  while (!members.empty())
    leave();
  isBusy = false;
}

void StepBuilder::forEachStep(llvm::ArrayRef<CommandId> starters, StepMode mode, Emit emit) {
  isBusy = true;
  if (mode == StepMode::Single || starters.size() == 1) {
    for (CommandId starter : starters) {
      join(starter);
      complete(emit);
      leave();
    }
  } else {
    starting.candidates.assign(starters.begin(), starters.end());
    for (CommandId starter : starters)
      join(starter);
    findScarce(starting);
    while (!members.empty())
      leave();
    forEachSubset(starting, mode == StepMode::Maximal, [&] {
      if (!members.empty())
        complete(emit);
    });
  }
  isBusy = false;
}

} // namespace reknit
