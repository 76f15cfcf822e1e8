// What all automata of a network share: rewards, the form of arrows, and the limits on invariants.

#include "Export/Common/Statements.h"
#include "Export/Uppaal/Connector.h"
#include "Export/Uppaal/Guards.h"

namespace reknit::exporting::uppaal {

ExprId Network::addSlot(const std::string &name, SlotKind kind, Type type, int64_t high) {
  return flat.machine.read(flat.machine.slots.add({{name, type, 0, high}, kind}));
}

bool Connector::writes(StmtId body, llvm::function_ref<bool(SlotId)> matters) const {
  bool found = false;
  ir.forEachAssigned(body, [&](ExprId leaf) {
    found |= ir[leaf].op != Op::Local && matters(SlotId(ir[leaf].value));
  });
  return found;
}

/// A move that is split cannot be taken back, so no invariant may stop its later parts.
void Connector::checkInvariants() {
  std::set<SlotId> watched;
  for (const Location &location : model.locations) {
    const Process &process = source.processes[location.automaton.index];
    Loc loc = model.elements[location.element].loc;
    for (SlotId slot : source.slotsRead(process.invariants[location.position])) {
      SlotKind kind = source.slots[slot].kind;
      if (kind >= SlotKind::Structure && llvm::is_contained(source.slotsRead(process.isLive), slot))
        continue;
      if (!source.isDense)
        refuse(loc, "an invariant is exported to UPPAAL only in a model with clocks");
      if (ir[process.isLive].has(ReadsState) &&
          location.position == source.slots[process.location].initial &&
          (kind != SlotKind::Clock ||
           !source.slots[slot].name.starts_with(source.slots[process.location].name + ".")))
        refuse(loc, "this invariant could stop the rule that adds its automaton, which UPPAAL "
                    "cannot express");
      watched.insert(slot);
    }
  }
  for (const Arrow &arrow : net.arrows)
    for (const Arrow::Outcome &outcome : arrow.outcomes)
      if (arrow.source != Rest && writes(edited(ir, outcome.update,
                                                [&](Stmt &stmt) {
                                                  if (stmt.kind == StmtKind::Assign &&
                                                      ir[stmt.target].has(IsClock) &&
                                                      ir.is(stmt.value, 0))
                                                    stmt = {};
                                                }),
                                         [&](SlotId slot) { return watched.contains(slot); }))
        refuse(arrow.loc, "an invariant could stop this half way, which UPPAAL cannot express");
}

void Connector::addRewards() {
  for (const Reward &reward : source.rewards) {
    std::vector<ExprId> rates;
    for (const Earning &earning : reward.earnings) {
      if (ir[earning.guard].has(TestsClock) && source.isDense)
        refuse(earning.loc, "in UPPAAL, a reward cannot depend on a clock");
      if (earning.unit == Earning::Unit::Time)
        rates.push_back(ir.make(Op::If, {earning.guard, earning.amount, ir.integer(0)}));
      ir.walk(earning.step, [&](const Expr &leaf) {
        if (leaf.op == Op::Fired && source.commands[CommandId(leaf.value)].route.channel &&
            !source.commands[CommandId(leaf.value)].route.sends)
          refuse(earning.loc,
                 "in UPPAAL, a reward can name the edge that sends, but not one that receives");
      });
    }
    network.rewards.emplace_back(SlotId(ir[network.addSlot(reward.name, SlotKind::Clock)].value),
                                 ir.make(Op::Add, rates));
  }
}

StmtId Connector::earn(llvm::function_ref<ExprId(CommandId)> fires) {
  std::vector<StmtId> parts;
  Rewriter inStep(ir, [&](const Expr &leaf) {
    return leaf.op == Op::Fired ? fires(CommandId(leaf.value)) : ExprId();
  });
  for (auto [reward, clock] : llvm::zip(source.rewards, network.rewards))
    for (const Earning &earning : reward.earnings)
      if (ExprId sum = machine.read(clock.first); earning.unit != Earning::Unit::Time)
        parts.push_back(
            ir.branch(ir.all({earning.guard, inStep(earning.step)}),
                      ir.assign(sum, ir.make(Op::Add, {sum, earning.amount}), earning.loc)));
  return ir.block(std::move(parts));
}

void Connector::add(Graph &graph, Arrow arrow) {
  for (Arrow::Outcome &outcome : arrow.outcomes)
    outcome.update = withoutOld(machine, outcome.update);
  ExprId guard = arrow.guard;
  for (ExprId one :
       source.isDense || ir.is(guard, 0) ? casesOf(ir, guard, arrow.loc) : std::vector{guard}) {
    arrow.guard = one;
    graph.arrows.push_back(arrow);
  }
}

void Connector::run(std::map<ExprId, ExprId> &memories) {
  phase = flat.phase ? machine.read(flat.phase) : network.addSlot("phase", SlotKind::Variable);
  net = {"Net", SlotId(ir[phase].value), Rest, {}, {}};
  machine.slots[net.location] = {{"Net", Type::Int, Rest, Settling}, SlotKind::Location};
  for (const Process &process : source.processes)
    if (std::vector<SlotId> deciding = source.slotsRead(process.isLive); !deciding.empty()) {
      restarting.insert(deciding.begin(), deciding.end());
      restarting.insert(process.location);
    }
  network.restarts = !restarting.empty();
  for (auto &[condition, memory] : memories)
    memory = network.addSlot("before", SlotKind::Variable, Type::Bool, 1);
  addRewards();
  addNet(memories);
  addAutomata();
  checkInvariants();

  auto isIn = [&](uint32_t node) { return ir.compare(Op::Equal, phase, node); };
  bool hides = llvm::any_of(net.arrows, [](const Arrow &arrow) { return arrow.source != Rest; });
  network.isAtRest = hides ? isIn(Rest) : ir.boolean(true);
  network.isVisible =
      flat.isVisible == flat.isAtRest ? network.isAtRest : ir.any({isIn(Rest), isIn(Waiting)});
  network.isEnding = isIn(Ending);
  network.hasIdleMoves = !missed.empty();
  if (!source.isDense || !net.arrows.empty() || !source.rewards.empty() || source.processes.empty())
    network.graphs.push_back(std::move(net));
}

Network connect(const Model &model, const Machine &source, const Observation &observation,
                std::map<ExprId, ExprId> &memories) {
  Network network{flatten(source, observation)};
  Connector(model, source, network).run(memories);
  return network;
}

} // namespace reknit::exporting::uppaal
