// Turns a transition, with its arcs, windows and signals, into a command.

#include "Machine/Lowering.h"

#include "Support/Text.h"

#include "llvm/ADT/MapVector.h"

namespace reknit {

Lowering::Timing Lowering::timing(const Arc &arc, ExprId weight) {
  using Option = const std::optional<Window> &;
  ExprId isTimed =
      current(arc.window, [&](Option window) { return ir.boolean(window.has_value()); });
  return {
      read(timerOf[model.places[arc.place].element]),
      ir.all({isTimed, ir.compare(Op::NotEqual, weight, 0)}),
      current(arc.window, [&](Option window) { return ir.integer(window.value_or(Window()).low); }),
      current(arc.window,
              [&](Option window) { return ir.integer(window.value_or(Window()).high); }),
      arc.loc};
}

Command Lowering::lowerTransition(const Transition &transition) {
  Command command{.role = transition.isForced ? Role::Follower : Role::Starter};
  ExprId zero = ir.integer(0);
  llvm::MapVector<uint32_t, Flow> flows;
  std::vector<Timing> windows;
  for (ArcId id : transition.arcs) {
    const Arc &arc = model.arcs[id];
    ElementId place = model.places[arc.place].element;
    ExprId weight = current(arc.weight, [&](ExprId option) { return lower(option); });
    Flow &flow = flows.insert({place.index, {slotOf[place], zero, zero, timerOf[place], arc.loc}})
                     .first->second;
    (arc.isInput ? flow.take : flow.give) = weight;
    if (arc.window.feature || arc.window.values[0])
      windows.push_back(timing(arc, weight));
  }

  // A test that can fail comes after those that may make it needless: `when` after the plain
  // arcs, and weights that can fail after `when`.
  std::vector<ExprId> tests = {live(transition.element), lower(wiring.allowed(transition.element))};
  std::vector<ExprId> lateTests = {lower(transition.guard)};
  for (const auto &[place, flow] : flows) {
    auto test = [&](ExprId condition) {
      (ir[condition].has(MayFail) ? lateTests : tests).push_back(condition);
    };
    ExprId tokens = read(flow.slot);
    if (flow.take != zero)
      test(ir.make(Op::GreaterEqual, {tokens, flow.take}));
    test(ir.any({live(ElementId(place)), ir.compare(Op::Equal, flow.give, 0)}));
    if (int64_t capacity = machine.slots[flow.slot].high; capacity != infinity && flow.give != zero)
      test(ir.make(Op::LessEqual, {ir.subtract(flow.give, flow.take, flow.loc),
                                   ir.subtract(ir.integer(capacity), tokens, flow.loc)}));
    if (flow.take != zero || flow.give != zero)
      command.flows.push_back(flow);
  }
  addTiming(command, ir.all({ir.all(tests), ir.all(lateTests), canBeDrawn(transition.element)}),
            windows);

  command.needsAllTriggers = transition.needsAllSenders;
  for (const Sender &sender : wiring.senders(transition.element))
    command.triggers.push_back({commandOf[sender.element], lower(sender.counts)});
  command.body = lowerStatement(transition.action);
  return command;
}

void Lowering::addTiming(Command &command, ExprId untimedGuard, llvm::ArrayRef<Timing> windows) {
  std::vector<ExprId> waits = {ir.integer(0)};
  for (const Timing &arc : windows)
    waits.push_back(ir.make(Op::If, {arc.applies, ir.subtract(arc.low, arc.timer), ir.integer(0)}));
  command.wait = ir.make(Op::Max, waits);

  auto atLeast = [&](const Timing &arc, ExprId time) {
    return ir.clockTest(ir.integer(0), arc.timer, ir.make(Op::Negate, {time}), false, arc.loc);
  };
  std::vector<ExprId> now = {untimedGuard};
  std::vector<ExprId> later = {untimedGuard};
  std::vector<ExprId> applying;
  std::vector<ExprId> closing;
  for (const Timing &arc : windows) {
    applying.push_back(arc.applies);
    command.deadlines.push_back(
        {SlotId(ir[arc.timer].value), arc.applies, arc.low, arc.high, arc.loc});
    if (!ir.is(arc.low, 0))
      now.push_back(ir.implies(arc.applies, atLeast(arc, arc.low)));
    if (ir.is(arc.high, infinity))
      continue;
    now.push_back(
        ir.implies(arc.applies, ir.clockTest(arc.timer, ir.integer(0), arc.high, false, arc.loc)));
    later.push_back(now.back());
    if (windows.size() > 1)
      later.push_back(ir.implies(
          arc.applies, ir.make(Op::LessEqual, {command.wait, ir.subtract(arc.high, arc.timer)})));
    closing.push_back(ir.all({arc.applies, atLeast(arc, arc.high)}));
  }
  command.untimedGuard = untimedGuard;
  command.guard = ir.all(now);
  command.awaited = ir.all(later);
  command.holdsTime = ir.all({command.guard, ir.implies(ir.any(applying), ir.any(closing))});
}

void Lowering::addExpiryAlerts() {
  struct Outlets {
    std::vector<ExprId> exist;
    std::vector<ExprId> closed;
  };
  std::map<PlaceId, Outlets> outlets;
  for (const Arc &arc : model.arcs) {
    if (!arc.isInput || !timerOf[model.places[arc.place].element])
      continue;
    ExprId exists =
        ir.all({current(arc.weight, [&](ExprId weight) { return ir.boolean(!ir.is(weight, 0)); }),
                live(model.transitions[arc.transition].element)});
    Timing window = timing(arc, ir.integer(1));
    ExprId isLate =
        ir.is(window.high, infinity)
            ? ir.boolean(false)
            : ir.negation(ir.clockTest(window.timer, ir.integer(0), window.high, false, arc.loc));
    outlets[arc.place].exist.push_back(exists);
    outlets[arc.place].closed.push_back(ir.implies(exists, isLate));
  }
  for (const auto &[place, arcs] : outlets) {
    const Element &element = model.elements[model.places[place].element];
    if (ExprId expired =
            ir.all({ir.all(arcs.closed), ir.any(arcs.exist),
                    ir.compare(Op::Greater, read(slotOf[model.places[place].element]), 0)});
        !ir.is(expired, 0))
      machine.alerts.push_back(
          {expired,
           {Code::ExpiredToken,
            element.loc,
            fmt::format("a token in {} outlives the windows of all its arcs", ticked(element.name)),
            {}}});
  }
}

} // namespace reknit
