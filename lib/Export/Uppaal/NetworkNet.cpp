// The automaton for the net and the rules. Its locations are the phases of a move.
//
// Without clocks in the model, time passes only on the way through `ticking`, one unit at a time.

#include "Export/Common/Fractions.h"
#include "Export/Common/Statements.h"
#include "Export/Uppaal/Connector.h"
#include "Export/Uppaal/Guards.h"
#include "Support/Text.h"

namespace reknit::exporting::uppaal {

/// Where time may be in a dense model. An invariant cannot say "unless that is past already", so a
/// variable does.
ExprId Connector::deadlines() {
  std::vector<ExprId> limits;
  std::vector<ExprId> standsStill = {flat.isRuleDue};
  auto atMost = [&](ExprId clock, ExprId bound) {
    return withPlainClockTests(ir, ir.clockTest(clock, ir.integer(0), bound, false, {}));
  };
  for (const Command &command : source.commands) {
    if (command.role != Role::Starter)
      continue;
    std::vector<ExprId> applying;
    for (const Deadline &deadline : command.deadlines) {
      applying.push_back(deadline.applies);
      if (ir.is(deadline.high, infinity))
        continue;
      if (command.deadlines.size() > 1)
        refuse(deadline.loc, "in a model with clocks, UPPAAL cannot express the deadline of a "
                             "transition with several windows");
      ExprId isInTime = atMost(machine.read(deadline.timer), deadline.high);
      ExprId isDue = ir.all({command.untimedGuard, deadline.applies});
      // Whatever changes the marking of the place restarts its timer, which has the next slot.
      if (!ir.isConstant(deadline.high) || llvm::any_of(machine.slotsRead(isDue), [&](SlotId slot) {
            return slot.index + 1 != deadline.timer.index;
          })) {
        if (!ir.is(source.isCommitted, 0))
          refuse(deadline.loc, "this window can be missed, which is not exported to UPPAAL beside "
                               "committed locations");
        missed.emplace_back(
            network.addSlot(command.name + "_missed", SlotKind::Variable, Type::Bool, 1),
            ir.negation(isInTime));
        isDue = ir.all({isDue, ir.negation(missed.back().first)});
      }
      limits.push_back(ir.implies(isDue, isInTime));
    }
    ExprId isImmediate = ir.all({command.untimedGuard, ir.negation(ir.any(applying))});
    ir.forEachClockTest(command.untimedGuard, [](const Expr &test, bool) {
      refuse(test.loc, "UPPAAL cannot stop time as this test of a clock becomes true");
    });
    standsStill.push_back(isImmediate);
  }
  if (!ir.is(ir.any(standsStill), 0)) {
    instant = network.addSlot("instant", SlotKind::Clock);
    limits.push_back(ir.implies(ir.any(standsStill), atMost(instant, ir.integer(0))));
  }
  return ir.all(limits);
}

/// Symbolic queries take every branch, so that of a disabled member does what an enabled one does.
/// The arrow has one outcome, for its target.
void Connector::addChoice(Arrow arrow, std::vector<Flat::Member> members) {
  std::erase_if(members, [&](const Flat::Member &member) { return ir.is(member.isEnabled, 0); });
  auto isTimed = [&](const Flat::Member &member) {
    return source.isDense && ir[member.isEnabled].has(TestsClock);
  };
  if (llvm::count_if(members, isTimed) > 6)
    refuse(arrow.loc, "at most 6 members of a choice can test clocks in UPPAAL");
  // A function cannot read a clock, so each case gets an arrow of its own.
  if (auto timed = llvm::find_if(members, isTimed); timed != members.end()) {
    ExprId test = timed->isEnabled;
    ExprId guard = arrow.guard;
    for (bool holds : {true, false}) {
      timed->isEnabled = ir.boolean(holds);
      arrow.guard = ir.all({guard, holds ? test : ir.negation(test)});
      addChoice(arrow, members);
    }
    return;
  }
  StmtId first;
  std::vector<ExprId> weights(members.size());
  for (size_t i = members.size(); i-- > 0;) {
    first = i + 1 < members.size() ? ir.branch(members[i].isEnabled, members[i].body, first)
                                   : members[i].body;
    weights[i] = members.size() == 1
                     ? ir.integer(1)
                     : ir.make(Op::If, {members[i].isEnabled, members[i].weight, ir.integer(0)});
  }
  FunctionId function = ir.functions.add(
      {arrow.name + "_first", {}, {}, withoutOld(machine, first), ReadsState | HasEffect});
  StmtId fallBack =
      ir.stmts.add({.kind = StmtKind::Call, .value = ir.make(Op::Call, {}, {}, function.index)});
  uint32_t target = std::exchange(arrow.outcomes, {})[0].target;
  weights = overCommonDenominator(ir, weights, arrow.loc).numerators;
  for (auto [member, weight] : llvm::zip(members, weights))
    arrow.outcomes.push_back(
        {target,
         members.size() == 1 ? member.body : ir.branch(member.isEnabled, member.body, fallBack),
         weight});
  if (!members.empty())
    add(net, std::move(arrow));
}

void Connector::addMove(CommandId id, uint32_t from, ExprId guard) {
  const Command &command = machine.commands[id];
  const Flat::Origin &origin = flat.origins[id];
  std::vector<Flat::Member> members = origin.members;
  if (members.empty())
    members = {{ir.boolean(true), ir.integer(1), command.parties[0][0].branches[0].body}};
  uint32_t target = from;
  bool restarts = false;
  for (Flat::Member &member : members) {
    member.body = edited(ir, member.body, [&](Stmt &stmt) {
      if (stmt.target == phase)
        target = ir[std::exchange(stmt, {}).value].value;
    });
    restarts |= writes(member.body, [&](SlotId slot) { return restarting.contains(slot); });
  }
  StmtId first = from == Rest ? remember : from == Ending ? forget : StmtId();
  if (origin.takesTime) {
    uint32_t passing = target == Waiting ? TickingInWait : Ticking;
    add(net, {from,
              guard,
              {{passing, ir.block({first, ir.assign(unit, ir.integer(0))})}},
              origin.comment});
    if (llvm::none_of(net.arrows, [&](const Arrow &arrow) { return arrow.source == passing; }))
      add(net, {passing,
                ir.compare(Op::GreaterEqual, unit, 1),
                {{target, members[0].body}},
                "the unit has passed",
                {},
                {},
                false,
                command.name});
    return;
  }
  std::vector<StmtId> last = {instant ? ir.assign(instant, ir.integer(0)) : StmtId()};
  for (auto [isMissed, isLate] : missed)
    last.push_back(target == Rest ? ir.assign(isMissed, ir.boolean(false)) : StmtId());
  for (size_t i = 0; i < members.size(); ++i) {
    auto fires = [&](CommandId other) {
      return origin.commits ? flat.isMember[other]
                            : ir.boolean(other == origin.firings[i].commands[0]);
    };
    members[i].body =
        ir.block({first, origin.commits || !origin.firings.empty() ? earn(fires) : StmtId(),
                  members[i].body, ir.block(last)});
  }
  target = restarts                            ? uint32_t(Restarting)
           : target == Rest && !missed.empty() ? uint32_t(Settling)
                                               : target;
  addChoice({from, guard, {{target}}, origin.comment, command.loc, {}, false, command.name},
            std::move(members));
}

void Connector::addBookkeeping() {
  ExprId always = ir.boolean(true);
  if (llvm::any_of(net.arrows,
                   [](const Arrow &arrow) { return arrow.outcomes[0].target == Restarting; }))
    add(net, {Restarting,
              always,
              {{missed.empty() ? uint32_t(Rest) : uint32_t(Settling)}},
              "automata come and go",
              {},
              ir.integer(int64_t(model.channels.size())),
              true});
  for (auto [isMissed, isLate] : missed)
    for (uint32_t node : {uint32_t(Rest), uint32_t(Settling)})
      add(net, {node,
                ir.all({ir.negation(isMissed), isLate}),
                {{node, ir.assign(isMissed, always)}},
                "the window has closed"});
  if (!missed.empty())
    add(net, {Settling, always, {{Rest}}, "the closed windows are known"});
  if (unit)
    add(net, {Rest, flat.isDeadlock, {{Over}}, "nothing more can happen"});
  else if (!source.isDense && flat.isStuck != flat.isDeadlock)
    add(net, {Rest,
              ir.all({flat.isStuck, ir.negation(flat.isDeadlock)}),
              {{Rest}},
              "a run may end here"});
}

void Connector::addNet(const std::map<ExprId, ExprId> &memories) {
  for (auto [condition, memory] : memories) {
    remember = ir.block({remember, ir.assign(memory, condition)});
    forget = ir.block({forget, ir.assign(memory, ir.boolean(false))});
  }
  net.nodes.assign(Settling + 1, {"", Urgency::Committed});
  net.nodes[Rest] = {"",
                     source.isDense ? Urgency::None : Urgency::Urgent,
                     source.isDense ? deadlines() : ExprId(),
                     {},
                     source.isDense};
  if (source.isTimed && !source.isDense) {
    unit = network.addSlot("unit", SlotKind::Clock);
    net.nodes[Ticking] = net.nodes[TickingInWait] = {
        "", Urgency::None, ir.compare(Op::LessEqual, unit, 1), {}, true};
    net.nodes[Over] = {.earns = true};
  }
  for (CommandId id : machine.commands.ids())
    for (uint32_t from = Rest; from <= (flat.phase ? Ending : Rest); ++from)
      if (ExprId guard = replaced(ir, machine.commands[id].guard, phase, ir.integer(from));
          !ir.is(guard, 0))
        addMove(id, from, guard);
  addBookkeeping();

  const std::vector<std::string> names = {
      "rest",   "waiting", "starting",        "following", "listening",  "running",
      "ending", "ticking", "ticking_in_wait", "over",      "restarting", "settling"};
  machine.slots[net.location].valueNames = names;
  net.nodes[Rest].name = names[Rest];
  for (const Arrow &arrow : net.arrows)
    for (uint32_t node : {arrow.source, arrow.outcomes[0].target})
      net.nodes[node].name = names[node];
}

} // namespace reknit::exporting::uppaal
