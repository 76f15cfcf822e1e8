#include "Zones/Zones.h"

#include "Support/Text.h"

namespace reknit::zones {

std::optional<std::string> whyNot(const Ir &ir, ExprId question) {
  std::optional<std::string> reason;
  ir.walk(question, [&](const Expr &expr) {
    if (isMeasure(expr.op))
      reason = "zones do not give chances or expectations";
    else if (expr.op == Op::ExistsNext)
      reason = "in dense time there is no next state";
    else if (expr.op == Op::Count || expr.op == Op::Filter)
      reason = "zones do not count states";
    else if (expr.has(Observes) && !expr.operands.empty() && !expr.has(IsQuery) &&
             expr.op != Op::And && expr.op != Op::Or && expr.op != Op::Not &&
             expr.op < Op::ExistsNext)
      reason = "on zones, `deadlock` and `stuck` cannot be used as numbers";
    else if (expr.op == Op::Bound && expr.has(Observes | TestsClock))
      reason = "on zones, `bound` cannot read clocks, `deadlock` or `stuck`";
  });
  return reason;
}

Misses findMisses(const Machine &machine, const Budget &budget) {
  Skeleton skeleton(machine, {}, budget);
  Forward forward(skeleton, true);
  CommandId byEnd;
  forward.run([&](Forward::Node, State state, const Dbm &zone) {
    Waiting waiting(skeleton, state);
    Dbm domain = waiting.future(zone);
    if (!byEnd && waiting.isLimited() &&
        !waiting.stuck(domain, false).without(waiting.endless(domain)).isEmpty())
      for (Arrow arrow : skeleton.arrowsOf(state))
        if (const Effect &effect = skeleton.effectOf(arrow);
            !effect.fault && !effect.isOptional &&
            waiting.future(Dbm::universe(zone.size())).constrain(effect.guard))
          byEnd = effect.label.commands[0];
    return !forward.missed;
  });
  return {forward.missed, byEnd};
}

Analysis::Analysis(const Machine &machine, llvm::ArrayRef<ExprId> questions, const Budget &budget)
    : machine(machine), ir(machine.ir), skeleton(machine, questions, budget), questions(questions) {
  for (ExprId question : questions)
    if (std::optional<ExprId> target = reachedBy(question))
      goals.emplace(question, watchFor(*target));
  faults.points = [this](State state, const Dbm &zone) {
    Federation points;
    for (Arrow arrow : skeleton.arrowsOf(state))
      if (const Effect &effect = skeleton.effectOf(arrow); effect.fault)
        points.add(Federation(zone).within(effect.guard));
    return points;
  };
  addWarningWatches();
  forward.emplace(skeleton, false);
}

std::optional<ExprId> Analysis::reachedBy(ExprId question) const {
  const Expr &expr = ir[question];
  if (expr.op == Op::ExistsUntil && ir.is(expr.operands[0], 1) && ir.windowOf(expr) == Window() &&
      !ir[expr.operands[1]].has(IsTemporal))
    return expr.operands[1];
  return std::nullopt;
}

Analysis::Watch Analysis::watchFor(ExprId formula) {
  return {[this, formula](State state, const Dbm &zone) {
    return pointsWhere(skeleton, state, zone, formula);
  }};
}

/// An edge that the run has missed, or else an invariant that holds it back.
Loc Analysis::timeStopper(const Runner &run) {
  for (Arrow arrow : skeleton.arrowsOf(run.state))
    if (const Effect &effect = skeleton.effectOf(arrow); !effect.fault)
      return machine.commands[effect.label.commands[0]].loc;
  std::vector<int64_t> values = skeleton.valuesOf(run.state);
  Loc loc;
  for (const Process &process : machine.processes)
    ir.forEachClockTest(process.invariants[values[process.location.index]],
                        [&](const Expr &test, bool) { loc = loc ? loc : test.loc; });
  return loc;
}

void Analysis::addWarningWatches() {
  auto timelocks = [this](State state, const Dbm &zone) {
    Waiting waiting(skeleton, state);
    if (!waiting.isLimited())
      return Federation();
    Dbm domain = waiting.future(zone);
    Federation stuck = waiting.stuck(domain, true);
    return stuck.isEmpty() ? stuck : stuck.without(waiting.endless(domain)).within(zone);
  };
  slips.emplace_back(Watch{timelocks}, [this](Runner &run) {
    return Diagnostic{Code::Timelock,
                      timeStopper(run),
                      "after this run, time runs out and nothing can happen",
                      {}};
  });
  for (const Alert &alert : machine.alerts)
    slips.emplace_back(watchFor(alert.condition), [&alert](Runner &) { return alert.warning; });

  if (llvm::none_of(machine.slots, [](const Slot &slot) { return slot.kind == SlotKind::Timer; }))
    return;
  auto restarting = [this](const Effect &effect, SlotId timer, const Dbm &zone) {
    return Federation(zone)
        .within(effect.guard)
        .within(Constraint{0, skeleton.conditions.clockOf(timer), atMost(-1)});
  };
  auto restarts = [this, restarting](State state, const Dbm &zone) {
    Federation points;
    for (Arrow arrow : skeleton.arrowsOf(state))
      for (SlotId timer : skeleton.effectOf(arrow).restarted)
        points.add(restarting(skeleton.effectOf(arrow), timer, zone));
    return points;
  };
  slips.emplace_back(Watch{restarts}, [this, restarting](Runner &run) -> std::optional<Diagnostic> {
    for (Arrow arrow : skeleton.arrowsOf(run.state))
      for (SlotId timer : skeleton.effectOf(arrow).restarted)
        if (run.isIn(restarting(skeleton.effectOf(arrow), timer,
                                Dbm::universe(skeleton.conditions.clockCount())))) {
          run.take(arrow);
          return restartWarning(machine.slots[timer]);
        }
    return std::nullopt;
  });
}

/// Works back along the node's path without forgetting anything, and then runs along it.
std::optional<Runner> Analysis::runTo(Forward::Node node, const Federation &points) {
  std::vector<std::pair<Forward::Node, Federation>> stages = {{node, points}};
  Federation start;
  for (;;) {
    skeleton.budget.poll();
    Waiting waiting(skeleton, forward->stateOf(node));
    start = waiting.before(waiting.future(forward->zoneOf(node)), stages.back().second);
    Forward::Node parent = forward->parentOf(node);
    if (parent == Forward::noNode || start.isEmpty())
      break;
    Federation departures;
    for (const Dbm &zone : start)
      departures.add(
          beforeEdge(forward->zoneOf(parent), skeleton.effectOf(forward->arrowTo(node)), zone));
    stages.emplace_back(node = parent, std::move(departures));
  }
  Runner runner(skeleton);
  if (!runner.isIn(start))
    return std::nullopt;
  for (size_t stage = stages.size(); stage-- > 0;) {
    if (!runner.waitFor(stages[stage].second))
      throw std::logic_error("a run has left its path");
    if (stage > 0)
      runner.take(forward->arrowTo(stages[stage - 1].first));
  }
  return runner;
}

void Analysis::look(Watch &watch, Forward::Node node, State state, const Dbm &zone) {
  // A run that is not there costs as much to look for as one that is.
  constexpr unsigned mostMisses = 64;
  if (watch.status >= Watch::Status::Found || watch.misses >= mostMisses)
    return;
  Federation points;
  try {
    points = watch.points(state, zone);
  } catch (const Fault &fault) {
    std::optional<Runner> run = runTo(node, Federation(zone));
    if (run && !error)
      error = {fault.diagnostic(), run->trace()};
    watch.status = Watch::Status::Doubtful;
    ++watch.misses;
  }
  if (points.isEmpty())
    return;
  if (std::optional<Runner> run = runTo(node, points))
    watch.run.emplace(std::move(*run));
  watch.misses += !watch.run;
  watch.status = watch.run ? Watch::Status::Found : Watch::Status::Doubtful;
}

void Analysis::runForward(llvm::ArrayRef<Watch *> needed, llvm::ArrayRef<Watch *> others,
                          bool visitsAll) {
  forward->run([&](Forward::Node node, State state, const Dbm &zone) {
    bool isAnyOpen = visitsAll;
    for (Watch *watch : needed) {
      look(*watch, node, state, zone);
      isAnyOpen |= watch->status != Watch::Status::Found;
    }
    for (Watch *watch : others)
      look(*watch, node, state, zone);
    return isAnyOpen && !error && faults.status != Watch::Status::Found;
  });
  if (forward->isComplete())
    for (Watch *watch : llvm::concat<Watch *const>(needed, others))
      if (watch->status == Watch::Status::Open)
        watch->status = Watch::Status::Absent;
}

const Backward &Analysis::backward() {
  if (!exact)
    exact.emplace(skeleton, *forward);
  return *exact;
}

/// The search must be complete.
void Analysis::settle(Watch &watch) {
  if (watch.status != Watch::Status::Doubtful)
    return;
  const Backward &method = backward();
  Sets goal = method.build(watch.points);
  Sets nothing(goal.size());
  Reach reach = method.reach(std::move(nothing), std::move(goal));
  Runner runner(skeleton);
  watch.status = runner.isIn(reach.sets()[0]) ? Watch::Status::Found : Watch::Status::Absent;
  if (watch.status == Watch::Status::Found)
    method.follow(reach, watch.run.emplace(std::move(runner)));
}

void Analysis::reportFault() {
  for (Arrow arrow : skeleton.arrowsOf(faults.run->state))
    if (const Effect &effect = skeleton.effectOf(arrow);
        effect.fault &&
        faults.run->isIn(
            Federation(Dbm::universe(skeleton.conditions.clockCount())).within(effect.guard)))
      error = {*effect.fault, faults.run->trace()};
}

void Analysis::search(bool visitsAll) {
  std::vector<Watch *> needed;
  std::vector<Watch *> others = {&faults};
  for (ExprId question : questions)
    if (auto goal = goals.find(question); goal != goals.end())
      needed.push_back(&goal->second);
    else
      visitsAll |= ir[question].has(IsTemporal | IsQuery);
  for (auto &slip : slips)
    others.push_back(&slip.first);
  runForward(needed, others, visitsAll);

  auto isDoubtful = [](const Watch *watch) { return watch->status == Watch::Status::Doubtful; };
  if (forward->isComplete() && !error &&
      llvm::any_of(llvm::concat<Watch *>(needed, others), isDoubtful))
    for (Watch *watch : llvm::concat<Watch *>(others, needed))
      if (faults.status != Watch::Status::Found)
        settle(*watch);
  if (faults.status == Watch::Status::Found)
    reportFault();
  std::set<std::pair<Code, Loc>> warned;
  for (auto &[watch, describe] : slips)
    if (std::optional<Diagnostic> warning =
            watch.run && !error ? describe(*watch.run) : std::nullopt;
        warning && warned.emplace(warning->code, warning->loc).second)
      warnings.push_back({*warning, watch.run->trace()});
}

bool Analysis::isSettled(ExprId question) const {
  auto goal = goals.find(question);
  return goal == goals.end() ? !ir[question].has(IsTemporal | IsQuery)
                             : goal->second.status >= Watch::Status::Found;
}

Analysis::Result Analysis::greatest(ExprId number) {
  Routine routine = skeleton.conditions.compileNumber(number);
  std::map<Rational, std::vector<State>> statesOfValue;
  for (State state = 0; state < skeleton.size(); ++state)
    if (!forward->nodesOf(state).empty()) {
      skeleton.load(state);
      statesOfValue[skeleton.conditions.number(routine)].push_back(state);
    }
  for (const auto &[value, states] : llvm::reverse(statesOfValue)) {
    Watch watch{[&states = states](State state, const Dbm &zone) {
      return std::ranges::binary_search(states, state) ? Federation(zone) : Federation();
    }};
    Forward::Node node = forward->nodesOf(states[0]).back();
    look(watch, node, states[0], forward->zoneOf(node));
    settle(watch);
    if (watch.run)
      return {value, false, watch.run->trace()};
  }
  throw std::logic_error("the initial state was not reached");
}

Analysis::Result Analysis::fixedPoint(ExprId question) {
  const Expr &expr = ir[question];
  auto solve = [&](bool divergent, std::optional<Runner> &run) -> int64_t {
    Formulas formulas(skeleton, backward(), divergent);
    if (expr.has(IsQuery))
      return formulas.time(expr, run);
    bool truth = formulas.holds(question, run.emplace(skeleton));
    if (divergent || !formulas.explain(question, truth, *run))
      run.reset();
    return truth;
  };
  std::optional<Runner> run;
  int64_t value = solve(false, run);
  Result result{value == infinity ? 0 : value, value == infinity,
                run ? std::optional(run->trace()) : std::nullopt};
  if (result.trace && result.trace->ending.kind == Ending::Kind::Loop &&
      llvm::all_of(llvm::drop_begin(result.trace->steps, result.trace->ending.loopStart),
                   [](const Trace::Step &step) { return step.label.delay == 0; }))
    result.restsOnZeroTimeCycle = solve(true, run) != value;
  return result;
}

Analysis::Result Analysis::answer(ExprId question) {
  const Expr &expr = ir[question];
  if (auto goal = goals.find(question); goal != goals.end()) {
    const std::optional<Runner> &run = goal->second.run;
    return {run.has_value(), false, run ? std::optional(run->trace()) : std::nullopt};
  }
  if (expr.has(IsTemporal | IsQuery))
    return expr.op == Op::Bound ? greatest(expr.operands[0]) : fixedPoint(question);
  if (expr.type == Type::Bool)
    return {
        !pointsWhere(skeleton, 0, Dbm::zero(skeleton.conditions.clockCount()), question).isEmpty()};
  skeleton.load(0);
  return {skeleton.conditions.number(skeleton.conditions.compileNumber(question))};
}

std::pair<uint64_t, uint64_t> Analysis::countDeadlocksAndConfigurations() {
  std::set<std::vector<int64_t>> configurations;
  uint64_t deadlocks = 0;
  for (State state = 0; state < skeleton.size(); ++state) {
    std::vector<Forward::Node> nodes = forward->nodesOf(state);
    if (nodes.empty())
      continue;
    configurations.insert(machine.configurationsIn(skeleton.valuesOf(state)));
    if (llvm::any_of(skeleton.arrowsOf(state),
                     [&](Arrow arrow) { return skeleton.effectOf(arrow).guard.empty(); }))
      continue;
    Waiting waiting(skeleton, state);
    for (Forward::Node node : nodes) {
      Dbm zone = forward->zoneOf(node);
      Federation points = waiting.stuck(waiting.future(zone), true);
      deadlocks += !points.isEmpty() && (deadlocks >= 100 || runTo(node, points));
    }
  }
  return {deadlocks, std::max<uint64_t>(configurations.size(), 1)};
}

} // namespace reknit::zones
