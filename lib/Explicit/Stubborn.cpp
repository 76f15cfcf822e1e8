#include "Explicit/Stubborn.h"

#include "Machine/Influence.h"

namespace reknit {
namespace {

bool isConnective(Op op) { return op == Op::And || op == Op::Or || op == Op::Not; }

/// Whether `deadlock` and `stuck` stand under connectives alone.
bool isTransparent(const Machine &machine, ExprId id) {
  const Expr &expr = machine.ir[id];
  return !expr.has(Observes) || expr.operands.empty() ||
         (isConnective(expr.op) && !expr.has(MayFail) &&
          llvm::all_of(expr.operands, [&](ExprId part) { return isTransparent(machine, part); }));
}

bool canFail(const Machine &machine, StmtId id) {
  if (!id)
    return false;
  const Ir &ir = machine.ir;
  const Stmt &stmt = ir.stmts[id];
  if (stmt.value && ir[stmt.value].has(MayFail))
    return true;
  if (stmt.kind == StmtKind::Block || stmt.kind == StmtKind::If)
    return llvm::any_of(stmt.children, [&](StmtId child) { return canFail(machine, child); });
  if (stmt.kind != StmtKind::Assign || ir[stmt.target].op != Op::Slot)
    return true;
  const Slot &slot = machine.slots[SlotId(ir[stmt.target].value)];
  Window range = machine.rangeOf(stmt.value);
  return range.low < slot.low || range.high > slot.high ||
         std::max(-range.low, range.high) > INT32_MAX;
}

bool canFail(const Machine &machine, const Command &command) {
  const Ir &ir = machine.ir;
  auto isOdd = [&](ExprId weight) { return !ir.isConstant(weight) || ir.number(weight) < 0; };
  return !command.parties.empty() || (command.draw && isOdd(command.weight)) ||
         canFail(machine, command.body) ||
         (command.role == Role::Follower && ir[command.guard].has(MayFail)) ||
         llvm::any_of(command.flows, [&](const Flow &flow) {
           return llvm::any_of(std::array{flow.take, flow.give}, [&](ExprId weight) {
             return ir[weight].has(MayFail) || machine.rangeOf(weight).low < 0;
           });
         });
}

} // namespace

bool canReduce(const Machine &machine, const ExploreOptions &options) {
  return !machine.isTimed && !machine.hasAutomata() && machine.steps == StepMode::Single &&
         !machine.concurrency && !options.visitsAll &&
         llvm::all_of(options.goals, [&](const Goal &goal) {
           return goal.kind == Goal::Kind::Initial ||
                  (goal.kind == Goal::Kind::Reach && isTransparent(machine, goal.expr));
         });
}

StubbornSets::StubbornSets(const Program &program, llvm::ArrayRef<Goal> goals,
                           const std::vector<Answer> &answers)
    : program(program), machine(program.machine), answers(answers),
      bytecode(machine.ir, machine.cells()), movers(machine.slots.size()),
      guards(machine.commands.size()), conflicts(machine.commands.size()),
      disturbsAll(machine.commands.size()) {
  std::vector<CommandId> leaders;
  for (CommandId id : machine.commands.ids())
    if (machine.commands[id].role != Role::Follower && program.leads(id))
      leaders.push_back(id);
  for (CommandId id : leaders)
    if (program.isPlain(id)) {
      for (const Flow &flow : machine.commands[id].flows)
        if (flow.take != flow.give)
          movers[flow.slot.index][machine.ir[flow.give].value > machine.ir[flow.take].value]
              .push_back(id.index);
    } else {
      for (SlotId slot : program.writes(id))
        for (Commands &commands : movers[slot.index])
          commands.push_back(id.index);
    }
  for (CommandId id : leaders) {
    ExprId guard = program.guardOfGroup(id);
    guards[id.index] = testOf(guard);
    if (machine.ir[guard].has(MayFail))
      llvm::append_range(risky, changersOf(guard, true));
    if (llvm::any_of(program.groupOf(id),
                     [&](CommandId member) { return canFail(machine, machine.commands[member]); }))
      risky.push_back(id.index);
    if (machine.commands[id].role == Role::Preempting)
      for (uint32_t enabler : changersOf(guard, true))
        disturbsAll[enabler] = true;
  }
  findConflicts(leaders);
  for (size_t i = 0; i < goals.size(); ++i)
    if (goals[i].kind == Goal::Kind::Reach)
      goalTests.emplace_back(i, testOf(goals[i].expr));
}

/// A command that is moved to the front of a run must not disable what it passes, nor change what
/// either of them does.
void StubbornSets::findConflicts(llvm::ArrayRef<CommandId> leaders) {
  // For each slot: those upset by a fall, those upset by a rise, and all that change it.
  crowds.resize(3 * machine.slots.size());
  for (CommandId id : leaders) {
    for (auto [slot, influence] : influencesOn(machine, program.guardOfGroup(id)))
      for (bool rises : {false, true})
        if (may(influence, rises ? Influence::Lowers : Influence::Raises))
          crowds[3 * slot.index + rises].push_back(id.index);
    if (program.isPlain(id))
      continue;
    std::vector<SlotId> slots = program.footprint(id);
    llvm::append_range(slots, program.writes(id));
    for (SlotId slot : slots) {
      crowds[3 * slot.index].push_back(id.index);
      crowds[3 * slot.index + 1].push_back(id.index);
      conflicts[id.index].push_back(3 * slot.index + 2);
    }
  }
  for (SlotId slot : machine.slots.ids())
    for (bool rises : {false, true})
      for (uint32_t mover : movers[slot.index][rises]) {
        conflicts[mover].push_back(3 * slot.index + rises);
        crowds[3 * slot.index + 2].push_back(mover);
      }
}

StubbornSets::Commands StubbornSets::changersOf(ExprId id, bool truth) const {
  std::set<uint32_t> commands;
  for (auto [slot, influence] : influencesOn(machine, id))
    for (bool rises : {false, true})
      if (may(influence, rises == truth ? Influence::Raises : Influence::Lowers))
        commands.insert(movers[slot.index][rises].begin(), movers[slot.index][rises].end());
  return {commands.begin(), commands.end()};
}

uint32_t StubbornSets::testOf(ExprId id) {
  if (auto known = testNumbers.find(id); known != testNumbers.end())
    return known->second;
  const Expr &expr = machine.ir[id];
  Test test{expr.op, bytecode.compile(id)};
  if (isConnective(expr.op) && !expr.has(MayFail))
    for (ExprId operand : expr.operands)
      test.operands.push_back(testOf(operand));
  else
    test.changers = {changersOf(id, false), changersOf(id, true)};
  tests.push_back(std::move(test));
  return testNumbers[id] = tests.size() - 1;
}

StubbornSets::Chooser::Chooser(const StubbornSets &sets)
    : sets(sets), evaluator(sets.bytecode), enabledIn(sets.guards.size()),
      chosenIn(sets.guards.size()) {}

bool StubbornSets::Chooser::holds(uint32_t test) {
  return evaluator.value(sets.tests[test].routine) != 0;
}

void StubbornSets::Chooser::add(llvm::ArrayRef<uint32_t> commands) {
  for (uint32_t command : commands)
    if (std::exchange(chosenIn[command], round) != round) {
      open.push_back(command);
      enabledLeft -= enabledIn[command] == round;
    }
}

size_t StubbornSets::Chooser::priceOf(uint32_t number, bool truth) const {
  const Test &test = sets.tests[number];
  size_t price = test.op == Op::Deadlock || test.op == Op::Stuck ? 16 : 0;
  for (uint32_t command : test.changers[truth])
    price += chosenIn[command] == round ? 0 : enabledIn[command] == round ? 8 : 1;
  for (uint32_t operand : test.operands)
    price += priceOf(operand, truth != (test.op == Op::Not));
  return price;
}

void StubbornSets::Chooser::addChangers(uint32_t number, bool truth) {
  const Test &test = sets.tests[number];
  if (test.op == Op::Deadlock || test.op == Op::Stuck) {
    // To come to a standstill, each command that is enabled now must be disabled.
    const uint32_t *key = llvm::find_if(enabled, [&](uint32_t command) {
      return test.op == Op::Deadlock ||
             sets.machine.commands[CommandId(command)].role == Role::Starter;
    });
    truth ? addChangers(sets.guards[*key], false) : add(enabled);
  } else if (test.operands.empty()) {
    add(test.changers[truth]);
  } else if (test.op == Op::Not || truth == (test.op == Op::Or)) {
    for (uint32_t operand : test.operands)
      addChangers(operand, truth != (test.op == Op::Not));
  } else {
    // All operands must get this truth, so it is enough to watch one that lacks it.
    std::pair<size_t, uint32_t> cheapest = {SIZE_MAX, 0};
    for (uint32_t operand : test.operands)
      if (cheapest.first > 0 && holds(operand) != truth)
        cheapest = std::min(cheapest, {priceOf(operand, truth), operand});
    addChangers(cheapest.second, truth);
  }
}

void StubbornSets::Chooser::choose(const Word *state, const Layout &layout,
                                   llvm::ArrayRef<uint32_t> enabledNow) {
  ++round;
  enabled = enabledNow;
  enabledLeft = enabled.size();
  takesAll = false;
  open.clear();
  bool isStuck = true;
  for (uint32_t command : enabled) {
    enabledIn[command] = round;
    isStuck &= sets.machine.commands[CommandId(command)].role != Role::Starter;
  }
  layout.unpack(state, evaluator.state());
  evaluator.setObservations(enabled.empty(), isStuck);
  add(sets.risky);
  for (auto [goal, test] : sets.goalTests)
    if (!sets.answers[goal].isFinal && !holds(test))
      addChangers(test, true);
  while (!open.empty() && enabledLeft > 0 && !takesAll) {
    uint32_t command = open.back();
    open.pop_back();
    if (enabledIn[command] != round) {
      addChangers(sets.guards[command], true);
      continue;
    }
    takesAll = sets.disturbsAll[command];
    for (uint32_t crowd : sets.conflicts[command])
      add(sets.crowds[crowd]);
  }
}

} // namespace reknit
