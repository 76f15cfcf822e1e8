// Which move the winner of the race makes.

#include "Simulation/Runner.h"

#include "Support/Text.h"

namespace reknit::simulation {
namespace {

/// So many moves at one instant count as a run that lets no more time pass.
constexpr uint32_t mostStepsAtOnce = 1'000'000;
/// From more starters than this, a step is drawn member by member and not from a list of all.
constexpr size_t mostListedStarters = 10;

[[noreturn]] void overflow(const Slot &slot) {
  throw Fault(Code::Overflow, slot.loc,
              fmt::format("the tokens in {} do not fit in 64 bits", ticked(slot.name)));
}

} // namespace

/// Among the `weights`.
size_t Runner::pick(double total) {
  if (follow == Follow::Chance) {
    double point = random.fraction() * total;
    size_t chosen = 0;
    for (size_t at = 0; at < weights.size() && point >= 0; point -= weights[at++])
      chosen = weights[at] > 0 ? at : chosen;
    return chosen;
  }
  // The weight with so many others below it; ties are drawn.
  auto count = size_t(llvm::count_if(weights, [](double weight) { return weight > 0; }));
  size_t wanted = follow == Follow::MostLikely ? count - 1
                  : follow == Follow::Median   ? (count - 1) / 2
                                               : 0;
  size_t chosen = 0;
  for (size_t at = 0, ties = 0; at < weights.size(); ++at) {
    auto below = size_t(
        llvm::count_if(weights, [&](double weight) { return weight > 0 && weight < weights[at]; }));
    if (weights[at] > 0 && below <= wanted && wanted < below + llvm::count(weights, weights[at]) &&
        random.below(++ties) == 0)
      chosen = at;
  }
  return chosen;
}

bool Runner::hears(CommandId sender, CommandId receiver) {
  const Route &route = source.commands[receiver].route;
  return evaluator.state()[source.processes[route.process].location.index] == route.source &&
         holds(receiver) &&
         evaluator.value(plan.program.commands[receiver].channel) ==
             evaluator.value(plan.program.commands[sender].channel);
}

void Runner::addOptions(uint32_t actor, bool onlyCommitted) {
  const Plan::Actor &who = plan.actors[actor];
  if (who.role != Role::Edge) {
    if (llvm::none_of(who.commands, [&](CommandId id) { return openingOf(id).low == now(); }))
      return;
    // In a chain, each combination of the parties' offers is as likely as any other command.
    size_t count = 1;
    if (source.picksUniformly)
      for (const auto &party : plan.program.commands[who.commands[0]].parties)
        count *=
            party.size() == 1 ? 1 : llvm::count_if(party, [&](const Program::CompiledOffer &offer) {
              return evaluator.value(offer.guard) != 0;
            });
    while (count-- > 0)
      options.push_back({actor, {}, {}});
    return;
  }
  if (actor == source.processes.size())
    return;
  for (CommandId id :
       plan.program.edges[actor][evaluator.state()[source.processes[actor].location.index]]) {
    const Route &route = source.commands[id].route;
    if (openingOf(id).low != now())
      continue;
    auto counts = [&](CommandId partner) {
      return (!onlyCommitted || route.isCommitted || source.commands[partner].route.isCommitted) &&
             hears(id, partner);
    };
    const std::vector<CommandId> &partners = plan.program.commands[id].partners;
    if (route.channel && !route.isBroadcast) {
      for (CommandId partner : partners)
        if (counts(partner))
          options.push_back({actor, id, partner});
    } else if (!onlyCommitted || route.isCommitted || llvm::any_of(partners, counts)) {
      options.push_back({actor, id, {}});
    }
  }
}

void Runner::gatherEdges(const Option &option) {
  move.assign(1, option.edge);
  if (option.partner) {
    move.push_back(option.partner);
    return;
  }
  size_t rivals = 0;
  for (CommandId id : plan.program.commands[option.edge].partners) {
    if (!hears(option.edge, id))
      continue;
    if (source.commands[id].route.process != source.commands[move.back()].route.process) {
      move.push_back(id);
      rivals = 1;
    } else if (random.below(++rivals) == 0) {
      move.back() = id;
    }
  }
}

void Runner::gather(CommandId starter) {
  const Command &command = source.commands[starter];
  bool isAlone = source.steps == StepMode::Single || command.role != Role::Starter || command.draw;
  move.assign(1, starter);
  if (command.isConcurrent) {
    gatherAroundRule(starter);
    return;
  }
  if (isAlone && plan.timings[starter].isPlain)
    return;
  candidates.assign(1, starter);
  if (!isAlone) {
    // Whatever is enabled must join a maximal step. Any other takes only those whose time it is.
    forEachBit(active, [&](uint32_t actor) {
      const Plan::Actor &who = plan.actors[actor];
      if (who.role == Role::Starter && who.commands[0] != starter &&
          !source.commands[who.commands[0]].draw &&
          (source.steps == StepMode::Maximal || turns[actor].due == now()) &&
          openingOf(who.commands[0]).low == now())
        candidates.push_back(who.commands[0]);
    });
    llvm::sort(candidates);
  }
  builder.reset(nullptr);
  drawStep(starter, isAlone ? StepMode::Single : source.steps);
}

/// Makes `move` one of the steps that start from the `candidates`.
void Runner::drawStep(CommandId starter, StepMode mode) {
  size_t count = 0;
  auto consider = [&](llvm::ArrayRef<CommandId> step) {
    if (random.below(++count) == 0)
      move.assign(step.begin(), step.end());
  };
  if (candidates.size() <= mostListedStarters || mode == StepMode::Single) {
    builder.forEachStep(candidates, mode, consider);
    return;
  }
  for (size_t at = candidates.size(); at > 1; --at)
    std::swap(candidates[at - 1], candidates[random.below(at)]);
  if (mode == StepMode::Any)
    llvm::erase_if(candidates, [&](CommandId id) { return id != starter && random.below(2) == 0; });
  builder.forEachGreedyStep(candidates, consider);
}

/// The other enabled rules join in a random order, where none so far excludes them.
void Runner::gatherAroundRule(CommandId first) {
  candidates.clear();
  for (CommandId id : plan.program.preempting)
    if (id != first && source.commands[id].isConcurrent && openingOf(id).low == now()) {
      candidates.push_back(id);
      std::swap(candidates.back(), candidates[random.below(candidates.size())]);
    }
  std::vector<CommandId> rules = {first};
  for (CommandId id : candidates)
    if (llvm::none_of(rules, [&](CommandId rule) {
          return std::ranges::binary_search(source.commands[id].excludes, rule);
        }))
      rules.push_back(id);
  std::ranges::sort(rules, {},
                    [&](CommandId id) { return std::pair(source.commands[id].isLate, id); });
  builder.reset(nullptr);
  bool needsStep = builder.admitBeside(rules, candidates);
  move.clear();
  if (needsStep || (!candidates.empty() && random.below(2) == 0))
    drawStep(candidates[random.below(candidates.size())], source.steps);
  move.insert(move.begin(), rules.begin(), rules.end());
}

/// Adds the bodies of the offers that are taken up, and of the branches that are drawn.
void Runner::runParties(CommandId id) {
  const auto &parties = plan.program.commands[id].parties;
  for (size_t index = 0; index < parties.size(); ++index) {
    size_t taken = 0;
    for (size_t at = 0, count = 0; parties[index].size() > 1 && at < parties[index].size(); ++at)
      if (evaluator.value(parties[index][at].guard) && random.below(++count) == 0)
        taken = at;
    const Program::CompiledOffer &offer = parties[index][taken];
    if (offer.isCertain) {
      bodies.push_back(offer.branches[0].body);
      continue;
    }
    weights.clear();
    double total = 0;
    for (Terms::NumberId chance : plan.timings[id].chances[index][taken])
      total += weights.emplace_back(plan.terms.valueOf(chance, evaluator));
    if (double least = std::ranges::min(weights); least < -1e-12 || std::abs(total - 1) > 1e-9)
      throw Fault(Code::BadDistribution, offer.loc,
                  least < -1e-12 ? fmt::format("a probability here is {}", least)
                                 : fmt::format("these probabilities sum to {}, not to 1", total));
    bodies.push_back(offer.branches[pick(total)].body);
  }
}

void Runner::pay(Earning::Unit unit, double times) {
  for (const Plan::Payment &payment : plan.payments) {
    if ((payment.unit != unit &&
         (payment.unit != Earning::Unit::Edge || unit != Earning::Unit::Step)) ||
        !evaluator.value(payment.applies))
      continue;
    double amount = plan.terms.valueOf(payment.amount, evaluator);
    if (amount < 0)
      throw Fault(Code::OutOfRange, payment.loc, fmt::format("this reward is {}", amount));
    earned[payment.reward] += amount * times;
  }
}

inline void Runner::moveTokens(const Program::CompiledFlow &flow, int64_t take, int64_t give) {
  int64_t tokens = 0;
  if (__builtin_add_overflow(evaluator.state()[flow.slot] - take, give, &tokens))
    overflow(source.slots[SlotId(flow.slot)]);
  if (take != give)
    evaluator.write(flow.slot, tokens);
  if (flow.timer && (take != 0 || give != 0))
    evaluator.write(flow.timer.index, now());
}

void Runner::apply() {
  if (move.size() == 1 && plan.timings[move[0]].isPlain && plan.timings[move[0]].chances.empty()) {
    const Program::CompiledCommand &command = plan.program.commands[move[0]];
    for (const Program::CompiledFlow &flow : command.flows)
      moveTokens(flow, evaluator.value(flow.take), evaluator.value(flow.give));
    evaluator.run(command.body);
    return;
  }
  // All weights and chances read the state before the move.
  loads.clear();
  bodies.clear();
  for (CommandId id : move) {
    const Program::CompiledCommand &command = plan.program.commands[id];
    for (const Program::CompiledFlow &flow : command.flows)
      loads.emplace_back(evaluator.value(flow.take), evaluator.value(flow.give));
    if (command.body && !source.commands[id].isConcurrent)
      bodies.push_back(command.body);
    if (!command.parties.empty())
      runParties(id);
  }
  auto load = loads.begin();
  for (CommandId id : move)
    for (const Program::CompiledFlow &flow : plan.program.commands[id].flows) {
      moveTokens(flow, load->first, load->second);
      ++load;
    }
  for (Routine body : bodies)
    evaluator.run(body);
  for (size_t at = 0; at < move.size() && source.commands[move[at]].isConcurrent; ++at)
    evaluator.runAfresh(plan.program.commands[move[at]].body);
}

/// False if the move would break an invariant, and so is none.
bool Runner::fire() {
  llvm::MutableArrayRef<int64_t> state = evaluator.state();
  if (!earned.empty()) {
    earnedBefore = earned;
    for (auto [id, slot] : plan.stamped.firedSlots)
      state[slot.index] = llvm::is_contained(move, id);
    pay(Earning::Unit::Step, 1);
  }
  apply();
  for (uint32_t slot : evaluator.written())
    if (int64_t before = evaluator.before(slot), after = state[slot]; after != before) {
      touch(slot);
      for (const auto &[band, number] : plan.bands[slot])
        if (band.admits(before) != band.admits(after))
          touch(number);
    }
  isStale = true;

  bool isAllowed = true;
  if (!plan.automata.empty())
    forEachBit(dirty, [&](uint32_t index) {
      if (const Plan::Location *location =
              index < plan.automata.size() ? locationOf(index) : nullptr;
          location && location->invariant)
        isAllowed &= plan.terms.first(location->invariant, now(), evaluator).low == now();
    });
  if (!isAllowed) {
    evaluator.undo();
    earned = earnedBefore;
    return false;
  }
  if (trace && trace->steps.size() < longestTrace) {
    Trace::Step &step = trace->steps.emplace_back(
        Trace::Step{{{move.begin(), move.end()}, now() - std::exchange(lastMove, now())}, {}});
    for (uint32_t slot : evaluator.written())
      if (state[slot] != evaluator.before(slot))
        step.changes.push_back({SlotId(slot), evaluator.before(slot), state[slot]});
    std::ranges::sort(step.changes, {}, &Trace::Change::slot);
  }
  evaluator.keep();
  for (CommandId id : move)
    if (std::optional<uint32_t> actor = plan.timings[id].owner) {
      turns[*actor].due = never;
      set(unsettled, *actor);
    }
  ++steps;
  return true;
}

bool Runner::tryOptions() {
  while (!options.empty()) {
    std::swap(options[random.below(options.size())], options.back());
    Option option = options.back();
    options.pop_back();
    const std::vector<CommandId> &members = plan.actors[option.actor].commands;
    if (option.edge) {
      gatherEdges(option);
    } else if (!source.commands[members[0]].draw) {
      gather(members[0]);
    } else {
      weights.clear();
      double total = 0;
      for (CommandId id : members)
        if (total += weights.emplace_back(
                openingOf(id).low == now() ? plan.terms.valueOf(plan.timings[id].weight, evaluator)
                                           : 0);
            weights.back() < 0)
          throw Fault(Code::OutOfRange, source.commands[id].weightLoc,
                      fmt::format("{} has the weight {} in its choice",
                                  ticked(source.commands[id].name), weights.back()));
      gather(members[pick(total)]);
    }
    if (fire())
      return true;
  }
  return false;
}

Runner::Event Runner::act() {
  if (source.isTimed && ++stepsAtOnce > mostStepsAtOnce)
    return Event::TimeStops;
  if (winners.size() == 1 && outlook.due == now() && plan.automata.empty())
    if (CommandId id = plan.actors[winners[0]].commands[0]; plan.timings[id].isCertain) {
      move.resize(1);
      move[0] = id;
      fire();
      return Event::Moved;
    }
  // Of the automata that are due, one is drawn, and then one of its edges.
  options.clear();
  bool isDue = outlook.due == now();
  if (isDue && (!plan.automata.empty() && source.isTimed))
    addOptions(winners[random.below(winners.size())], outlook.rank == 2);
  else if (isDue)
    for (uint32_t actor : winners)
      addOptions(actor, outlook.rank == 2);
  if (tryOptions())
    return Event::Moved;
  if (now() < outlook.limit) {
    for (uint32_t actor : winners) {
      turns[actor].due = never;
      set(unsettled, actor);
    }
    isStale = true;
    return Event::Idled;
  }
  // Time cannot pass, so whatever can move must.
  for (uint32_t actor = 0; actor < plan.actors.size(); ++actor)
    if (Role role = plan.actors[actor].role;
        outlook.rank == 0 || role == (outlook.rank == 2 ? Role::Edge : Role::Preempting))
      addOptions(actor, outlook.rank == 2);
  return tryOptions() ? Event::Moved : source.isDense ? Event::TimeStops : Event::Ended;
}

} // namespace reknit::simulation
