// The model's own automata, which stay as they are but for the priority of rules.

#include "Export/Common/Fractions.h"
#include "Export/Common/Statements.h"
#include "Export/Uppaal/Connector.h"
#include "Export/Uppaal/Guards.h"

namespace reknit::exporting::uppaal {

void Connector::addEdge(Graph &graph, CommandId id, ExprId allowed) {
  const Command &command = source.commands[id];
  const Route &route = command.route;
  ExprId location = machine.read(graph.location);
  auto here = [&](ExprId expr) { return replaced(ir, expr, location, ir.integer(route.source)); };
  bool starts = !route.channel || route.sends;
  Arrow arrow{
      route.source,
      here(ir.all({command.guard, starts && !route.isCommitted ? allowed : ir.boolean(true)})),
      {},
      {},
      command.loc,
      route.channel,
      route.sends};
  if (llvm::StringRef name = command.name;
      name.consume_front(graph.name + ".") && !name.contains("->"))
    arrow.comment = "edge " + name.str();
  StmtId before =
      starts ? earn([&](CommandId other) { return ir.boolean(other == id); }) : StmtId();
  StmtId after = starts && instant ? ir.assign(instant, ir.integer(0)) : StmtId();

  std::vector<ExprId> weights;
  std::vector<size_t> varying;
  const std::vector<Branch> &branches = command.parties[0][0].branches;
  for (const Branch &branch : branches) {
    if (!ir.isConstant(branch.weight) && branches.size() > 1 && !source.takesWeightlessBranches)
      varying.push_back(weights.size());
    weights.push_back(branches.size() > 1 ? branch.weight : ir.integer(1));
  }
  if (varying.size() > 8)
    refuse(command.loc,
           "UPPAAL takes a branch of weight 0, so at most 8 weights of an edge can read the state");
  weights = overCommonDenominator(ir, weights, command.loc).numerators;
  // One arrow for each set of weights that can be 0 together.
  for (unsigned zeros = 0; zeros < 1U << varying.size(); ++zeros) {
    Arrow part = arrow;
    for (size_t i = 0; i < branches.size(); ++i) {
      bool isZero = ir.is(weights[i], 0) && !source.takesWeightlessBranches;
      if (auto found = llvm::find(varying, i); found != varying.end()) {
        isZero = (zeros >> (found - varying.begin())) & 1;
        part.guard =
            ir.all({part.guard, ir.compare(isZero ? Op::Equal : Op::NotEqual, weights[i], 0)});
      }
      StmtId action = edited(ir, branches[i].body, [&](Stmt &stmt) {
        if (stmt.target == location)
          stmt = {};
      });
      if (!isZero)
        part.outcomes.push_back({route.targets[i], ir.block({before, action, after}), weights[i]});
    }
    if (!part.outcomes.empty())
      add(graph, std::move(part));
  }
}

/// A rule has set the slot for the location, and the automaton follows it.
void Connector::addRestarts(Graph &graph, const Process &process) {
  auto absent = uint32_t(graph.nodes.size());
  uint32_t first = graph.initial;
  graph.nodes.push_back({"absent"});
  auto follow = [&](uint32_t from, ExprId guard, uint32_t to) {
    add(graph, {from,
                guard,
                {{to}},
                to == absent ? "a rule removes it" : "a rule adds it",
                {},
                ir.integer(int64_t(model.channels.size()))});
  };
  for (uint32_t node = 0; node <= absent; ++node) {
    if (node != absent)
      follow(node, ir.negation(process.isLive), absent);
    if (node != first)
      follow(node,
             ir.all({process.isLive, ir.compare(Op::Equal, machine.read(graph.location), first)}),
             first);
  }
  Rewriter atFirst(ir, [&](const Expr &leaf) {
    return leaf.op == Op::Slot
               ? ir.leaf(Op::Integer, leaf.type, source.slots[SlotId(leaf.value)].initial)
               : ExprId();
  });
  if (ir.is(atFirst(process.isLive), 0))
    graph.initial = absent;
}

void Connector::addAutomata() {
  ExprId allowed = ir.all({unit ? ir.compare(Op::NotEqual, phase, Ticking) : ir.boolean(true),
                           ir.implies(flat.isRuleDue, source.isCommitted)});
  for (auto [automaton, process] : llvm::zip(model.automata, source.processes)) {
    const Slot &slot = source.slots[process.location];
    Graph &graph = network.graphs.emplace_back(
        Graph{slot.name, process.location, uint32_t(slot.initial), {}, {}});
    bool mayBeAbsent = !ir.is(process.isLive, 1);
    for (LocationId id : automaton.locations) {
      const Location &location = model.locations[id];
      ExprId isHere = mayBeAbsent
                          ? ir.compare(Op::Equal, machine.read(graph.location), location.position)
                          : ir.boolean(true);
      graph.nodes.push_back(
          {model.shortName(id), location.urgency,
           withPlainClockTests(ir, ir.implies(isHere, process.invariants[location.position])),
           process.rates[location.position]});
    }
    if (mayBeAbsent) {
      network.restarts = true;
      addRestarts(graph, process);
    }
  }
  for (CommandId id : source.commands.ids())
    if (source.commands[id].role == Role::Edge)
      addEdge(network.graphs[source.commands[id].route.process], id, allowed);
}

} // namespace reknit::exporting::uppaal
