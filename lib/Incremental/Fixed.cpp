#include "Incremental/Fixed.h"

#include "Machine/Substitute.h"

namespace reknit::incremental {
namespace {

Signature functionsOf(const Ir &ir) {
  Signature signature;
  for (const Function &function : ir.functions)
    sign(ir, function.body, signature);
  return signature;
}

bool callsIn(const Ir &ir, llvm::ArrayRef<ExprId> exprs) {
  bool calls = false;
  for (ExprId expr : exprs)
    ir.walk(expr, [&](const Expr &node) { calls |= node.op == Op::Call; });
  return calls;
}

ExprId differ(Ir &ir, ExprId one, ExprId other) {
  return one == other
             ? ir.boolean(false)
             : ir.any({ir.all({one, ir.negation(other)}), ir.all({other, ir.negation(one)})});
}

bool haveOneTiming(const Command &one, const Command &other) {
  return one.guard == other.guard && one.awaited == other.awaited && one.wait == other.wait;
}

} // namespace

bool isStructure(const Slot &slot) { return slot.kind >= SlotKind::Structure; }

Rewriter fixing(Machine &machine, llvm::ArrayRef<int64_t> state) {
  return {machine.ir, [&machine, values = state.vec()](const Expr &leaf) {
            return leaf.op == Op::Slot && isStructure(machine.slots[SlotId(leaf.value)])
                       ? machine.ir.leaf(Op::Integer, leaf.type, values[leaf.value])
                       : ExprId();
          }};
}

Machine fixed(Machine &whole, llvm::ArrayRef<int64_t> state) {
  Rewriter fix = fixing(whole, state);
  Ir &ir = whole.ir;
  IdVector<CommandId, Command> commands;
  for (const Command &command : whole.commands)
    commands.add(isRule(command.role)
                     ? Command{command.name, command.loc, command.role, ir.boolean(false)}
                     : substituted(ir, command, fix));
  IdVector<DrawId, Draw> draws = whole.draws;
  for (Draw &draw : draws)
    draw.anyEnabled =
        isRule(commands[draw.members[0]].role) ? ir.boolean(false) : fix(draw.anyEnabled);
  std::vector<StmtId> bodies;
  for (FunctionId id : ir.functions.ids())
    bodies.push_back(substituted(ir, ir.functions[id].body, fix));
  std::array<ExprId, 3> conditions = {fix(whole.invariant), fix(whole.isUrgent),
                                      fix(whole.isCommitted)};

  Machine machine = whole;
  machine.commands = std::move(commands);
  machine.draws = std::move(draws);
  for (auto [function, body] : llvm::zip(machine.ir.functions, bodies))
    function.body = body;
  std::tie(machine.invariant, machine.isUrgent, machine.isCommitted) = std::tuple_cat(conditions);
  machine.concurrency = {};
  machine.alerts.clear();
  machine.properties.clear();
  return machine;
}

void sign(const Ir &ir, StmtId body, Signature &signature) {
  if (!body) {
    signature.push_back(-1);
    return;
  }
  const Stmt &stmt = ir.stmts[body];
  signature.insert(signature.end(), {int64_t(stmt.kind), stmt.target.index, stmt.value.index,
                                     int64_t(stmt.children.size())});
  for (StmtId child : stmt.children)
    sign(ir, child, signature);
}

void signEffect(const Ir &ir, const Command &command, Signature &signature) {
  signature.insert(signature.end(),
                   {command.weight.index, command.route.channel.index, command.needsAllTriggers,
                    int64_t(command.flows.size()), int64_t(command.triggers.size())});
  for (const Flow &flow : command.flows)
    signature.insert(signature.end(),
                     {flow.slot.index, flow.take.index, flow.give.index, flow.timer.index});
  for (const Trigger &trigger : command.triggers)
    signature.insert(signature.end(), {trigger.sender.index, trigger.counts.index});
  sign(ir, command.body, signature);
  for (const std::vector<Offer> &party : command.parties)
    for (const Offer &offer : party)
      for (const Branch &branch : offer.branches) {
        signature.push_back(branch.probability.index);
        sign(ir, branch.body, signature);
      }
}

ExprId whereMovesDiffer(Machine &whole, const Machine &one, const Machine &other) {
  Ir &ir = whole.ir;
  bool callsDiffer = functionsOf(one.ir) != functionsOf(other.ir);
  // What is returned is evaluated with the functions of `whole`.
  bool callsReadStructure = llvm::any_of(ir.functions, [&](const Function &function) {
    return llvm::any_of(whole.slotsRead({}, function.body),
                        [&](SlotId slot) { return isStructure(whole.slots[slot]); });
  });
  std::vector<ExprId> starting;
  for (const Command &command : one.commands)
    if (command.role == Role::Starter)
      starting.push_back(command.guard);
  // A wait is part of the edge that ends it, so later guards count too.
  ExprId waits = ir.all({ir.boolean(whole.isTimed && whole.time == TimeMode::Earliest),
                         ir.negation(ir.any(starting))});
  std::vector<ExprId> places = {ir.boolean(one.invariant != other.invariant),
                                differ(ir, one.isUrgent, other.isUrgent),
                                differ(ir, one.isCommitted, other.isCommitted)};
  std::vector<ExprId> tests = {one.invariant};
  for (auto [first, second] : llvm::zip(one.commands, other.commands)) {
    std::array<Signature, 2> effects;
    signEffect(ir, first, effects[0]);
    signEffect(ir, second, effects[1]);
    bool isSame = effects[0] == effects[1] && !callsDiffer;
    tests.insert(tests.end(), {first.guard, second.guard});
    places.push_back(isSame ? differ(ir, first.guard, second.guard)
                            : ir.any({first.guard, second.guard}));
    if (first.role == Role::Starter && whole.isTimed)
      places.insert(places.end(), {differ(ir, first.holdsTime, second.holdsTime),
                                   differ(ir, first.awaited, second.awaited)});
    if (first.untimedGuard && !(isSame && haveOneTiming(first, second)))
      places.push_back(ir.all({ir.any({first.untimedGuard, second.untimedGuard}), waits}));
  }
  return callsReadStructure && callsIn(ir, tests) ? ir.boolean(true) : ir.any(places);
}

bool interfere(const Machine &machine, const Command &one, const Command &other) {
  auto disturbs = [&](StmtId writer, StmtId user) {
    std::vector<SlotId> used = machine.slotsRead({}, user);
    llvm::append_range(used, machine.slotsAssigned(user));
    return llvm::any_of(machine.slotsAssigned(writer),
                        [&](SlotId slot) { return llvm::is_contained(used, slot); });
  };
  return one.body && other.body &&
         (disturbs(one.body, other.body) || disturbs(other.body, one.body));
}

} // namespace reknit::incremental
