#include "Simulation/Plan.h"

namespace reknit::simulation {

void checkObserving(const Machine &machine, ExprId id) {
  if (machine.ir[id].has(Observes) && (machine.isDense || !machine.ir.is(machine.invariant, 1)))
    throw Fault(Code::Unsupported, {},
                "with clocks or invariants, one run cannot tell where `deadlock` or `stuck` holds; "
                "check `EF deadlock`");
}

Plan::Plan(const Machine &source, int64_t ticksPerUnit)
    : source(source), stamped(source, ticksPerUnit != 0 ? ticksPerUnit
                                      : source.isDense  ? denseTicks
                                                        : 1),
      program(stamped.machine), terms(stamped, program.bytecode), timings(source.commands.size()),
      bands(stamped.machine.slots.size()), readCount(bands.size()) {
  addAutomata();
  for (CommandId id : source.commands.ids()) {
    const Command &command = source.commands[id];
    if (command.role == Role::Edge && (!command.route.channel || command.route.sends)) {
      timings[id].actors.push_back(command.route.process);
      for (CommandId partner : program.commands[id].partners)
        if (!command.route.isBroadcast &&
            !llvm::is_contained(timings[partner].actors, command.route.process))
          timings[partner].actors.push_back(command.route.process);
    } else if (command.role != Role::Edge && command.role != Role::Follower &&
               timings[id].actors.empty()) {
      actors.push_back(
          {command.role, command.draw ? source.draws[command.draw].members : std::vector{id}});
      for (CommandId member : actors.back().commands)
        timings[member].actors.push_back(actors.size() - 1);
    }
  }
  for (CommandId id : source.commands.ids())
    addTiming(id);
  findSteadyReads();
  Ir &ir = stamped.machine.ir;
  for (size_t reward = 0; reward < source.rewards.size(); ++reward)
    for (const Earning &earning : stamped.machine.rewards[reward].earnings)
      payments.push_back({reward, earning.unit,
                          program.bytecode.compile(ir.all({stamped(earning.guard), earning.step})),
                          terms.number(earning.amount), earning.loc});
}

std::vector<uint32_t> Plan::readsOf(llvm::ArrayRef<ExprId> exprs) const {
  std::vector<uint32_t> reads;
  for (SlotId slot : stamped.machine.slotsRead(exprs))
    reads.push_back(slot.index);
  return reads;
}

Plan::Test Plan::testOf(ExprId id) {
  const Ir &ir = stamped.machine.ir;
  const Expr &expr = ir[id];
  bool compares = expr.op >= Op::Equal && expr.op <= Op::GreaterEqual &&
                  ir[expr.operands[1]].op == Op::Integer &&
                  std::abs(ir[expr.operands[1]].value / 2) < infinity / 4;
  const Expr &slot = compares || expr.op == Op::Not ? ir[expr.operands[0]] : expr;
  if (ir.isConstant(id))
    return {{}, {.isOutside = ir.is(id, 0)}, {}};
  if (slot.op != Op::Slot)
    return {program.bytecode.compile(id), {}, readsOf(id)};
  Band band{uint32_t(slot.value), expr.op == Op::NotEqual || expr.op == Op::Slot};
  int64_t limit = compares ? ir[expr.operands[1]].value : 0;
  if (expr.op != Op::Less && expr.op != Op::LessEqual)
    band.low = limit + (expr.op == Op::Greater);
  if (expr.op != Op::Greater && expr.op != Op::GreaterEqual)
    band.high = limit - (expr.op == Op::Less);
  auto known =
      llvm::find_if(bands[band.slot], [&](const auto &entry) { return entry.first == band; });
  return {{},
          band,
          {known != bands[band.slot].end()
               ? known->second
               : bands[band.slot].emplace_back(band, readCount++).second}};
}

void Plan::findSteadyReads() {
  std::vector<uint32_t> readers(readCount);
  for (Timing &timing : timings) {
    llvm::sort(timing.reads);
    timing.reads.erase(std::unique(timing.reads.begin(), timing.reads.end()), timing.reads.end());
    for (uint32_t read : timing.reads)
      ++readers[read];
  }
  words = (automata.size() + timings.size() + 63) / 64;
  rows.resize(readCount);
  for (size_t index = 0; index < automata.size() + timings.size(); ++index)
    for (uint32_t read : index < automata.size()
                             ? automata[index].reads
                             : timings[CommandId(index - automata.size())].reads)
      if (rows[read].empty() || rows[read].back().first != index / 64)
        rows[read].emplace_back(index / 64, read * words + index / 64);
  // A slot changes more often than a band, so it takes fewer readers to make watching it costly.
  auto isSteady = [&](uint32_t read) { return readers[read] <= (read < bands.size() ? 4 : 16); };
  for (Timing &timing : timings) {
    llvm::copy_if(timing.reads, std::back_inserter(timing.steadyReads), isSteady);
    std::erase_if(timing.reads, isSteady);
    for (Test &test : timing.tests)
      std::erase_if(test.reads, isSteady);
  }
}

void Plan::addAutomata() {
  Ir &ir = stamped.machine.ir;
  auto invariantOf = [&](ExprId id) {
    return ir.is(id, 1) ? Terms::ConditionId() : terms.condition(id);
  };
  for (const Process &process : source.processes) {
    std::vector<ExprId> read = {process.isLive, stamped.machine.read(process.location)};
    Automaton automaton{process.location, program.bytecode.compile(process.isLive), {}, {}};
    for (auto [invariant, rate, urgency] :
         llvm::zip(process.invariants, process.rates, process.urgencies)) {
      automaton.locations.push_back(
          {invariantOf(invariant), terms.number(rate ? rate : ir.integer(1)), urgency});
      read.insert(read.end(), {invariant, rate});
    }
    automaton.reads = readsOf(read);
    automata.push_back(std::move(automaton));
  }
  if (source.processes.empty() && !ir.is(source.invariant, 1))
    automata.push_back({{},
                        program.bytecode.compile(ir.boolean(true)),
                        {{invariantOf(source.invariant), {}}},
                        readsOf(source.invariant)});
  for (uint32_t process = 0; process < automata.size(); ++process)
    actors.push_back({Role::Edge, {}, process});
}

void Plan::addTiming(CommandId id) {
  Ir &ir = stamped.machine.ir;
  const Command &command = source.commands[id];
  Timing &timing = timings[id];
  timing.isPlain =
      program.commands[id].receivers.empty() && llvm::all_of(command.flows, [&](const Flow &flow) {
        return ir.isConstant(flow.take) && ir.isConstant(flow.give);
      });
  timing.isCertain = timing.isPlain && !command.draw && !command.isConcurrent &&
                     command.parties.empty() &&
                     (command.role != Role::Starter || source.steps == StepMode::Single);
  if (command.role != Role::Follower)
    timing.owner = command.role == Role::Edge ? command.route.process : timing.actors[0];
  if (command.draw)
    timing.weight = terms.number(command.weight);
  for (const std::vector<Offer> &party : command.parties) {
    timing.chances.emplace_back();
    for (const Offer &offer : party) {
      timing.chances.back().emplace_back();
      for (const Branch &branch : offer.branches)
        timing.chances.back().back().push_back(terms.number(branch.probability));
    }
  }
  timing.isWatched = !timing.actors.empty();
  if (!timing.isWatched)
    return;
  llvm::SmallVector<ExprId> conjuncts = ir.conjuncts(command.guard);
  std::vector<ExprId> plain;
  std::vector<ExprId> timed;
  // A test that can fail must wait for the tests of clocks before it.
  for (ExprId test : conjuncts)
    if (ir[test].has(TestsClock) || (!timed.empty() && ir[test].has(MayFail)))
      timed.push_back(test);
    else
      plain.push_back(test);
  // A band that follows from a costly test can spare it, and changes less often than what it reads.
  for (ExprId test : plain) {
    if (const Expr &expr = ir[test]; (expr.op == Op::Less || expr.op == Op::LessEqual) &&
                                     ir[expr.operands[0]].op == Op::Slot &&
                                     !ir.isConstant(expr.operands[1]) && !expr.has(MayFail))
      if (int64_t most = stamped.machine.rangeOf(expr.operands[1]).high;
          most < std::min<int64_t>(source.rangeOf(expr.operands[0]).high, INT32_MAX))
        llvm::append_range(
            timing.reads,
            timing.tests.emplace_back(testOf(ir.compare(expr.op, expr.operands[0], most))).reads);
    llvm::append_range(timing.reads, timing.tests.emplace_back(testOf(test)).reads);
  }
  if (!timed.empty())
    timing.clocks = terms.condition(ir.all(timed));
  timing.mayHold = source.isTimed && command.role == Role::Starter && command.holdsTime &&
                   !ir.is(command.holdsTime, 0);
  llvm::SmallVector<ExprId> holding =
      ir.conjuncts(timing.mayHold ? command.holdsTime : command.guard);
  llvm::erase_if(holding, [&](ExprId test) { return llvm::is_contained(conjuncts, test); });
  if (!holding.empty())
    timing.holds = terms.condition(ir.all(holding));
  llvm::append_range(timing.reads,
                     readsOf({ir.all(timed), ir.all(holding), command.route.channel}));
}

} // namespace reknit::simulation
