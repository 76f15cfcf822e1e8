// Turns automata into processes, and their edges into commands.

#include "Machine/Lowering.h"

namespace reknit {

void Lowering::addLocationSlot(const Automaton &automaton) {
  std::vector<std::string> names;
  names.reserve(automaton.locations.size());
  for (LocationId id : automaton.locations)
    names.push_back(model.shortName(id));
  const Element &element = model.elements[automaton.element];
  slotOf[automaton.element] =
      machine.slots.add({{element.name, Type::Int, 0, int64_t(names.size()) - 1},
                         SlotKind::Location,
                         model.locations[automaton.initial].position,
                         element.loc,
                         names});
}

ExprId Lowering::isAt(LocationId id) {
  const Location &location = model.locations[id];
  ElementId automaton = model.automata[location.automaton].element;
  return ir.all(
      {ir.compare(Op::Equal, read(slotOf[automaton]), location.position), live(automaton)});
}

Command Lowering::lowerEdge(const Edge &edge) {
  const Location &source = model.locations[edge.source];
  Loc loc = model.elements[edge.element].loc;
  Route route{source.automaton.index,
              source.position,
              {},
              source.urgency == Urgency::Committed,
              lower(edge.channel),
              model.channelsOf(edge),
              edge.sends};
  if (!route.channels.empty()) {
    route.isBroadcast = model.channels[route.channels[0]].isBroadcast;
    route.isUrgent = model.channels[route.channels[0]].isUrgent;
  }
  std::vector<ExprId> weights;
  weights.reserve(edge.outcomes.size());
  for (const Edge::Outcome &outcome : edge.outcomes)
    weights.push_back(lower(outcome.weight));
  ExprId total = ir.make(Op::Add, weights, loc);
  // As in a choice, an edge none of whose outcomes can be drawn is not enabled.
  ExprId canBeDrawn =
      model.takesWeightlessOutcomes ? ir.boolean(true) : ir.compare(Op::NotEqual, total, 0);
  Offer offer{
      ir.all({isAt(edge.source), live(edge.element), lower(edge.guard), canBeDrawn}), {}, loc};
  for (auto [outcome, weight] : llvm::zip(edge.outcomes, weights)) {
    uint32_t target = route.targets.emplace_back(model.locations[outcome.target].position);
    ExprId share = ir.make(Op::Divide, {weight, ir.make(Op::Abs, {total}, loc)}, loc);
    if (model.takesWeightlessOutcomes)
      share = ir.make(
          Op::If, {ir.compare(Op::Equal, total, 0), ir.real(Rational(1) / weights.size()), share});
    offer.branches.push_back(
        {ir.isConstant(share) && ir.number(share) == 1 ? ir.integer(1) : share,
         ir.block({lowerStatement(outcome.action),
                   ir.assign(read(slotOf[model.automata[source.automaton].element]),
                             ir.integer(target))}),
         weight});
  }
  return {
      .role = Role::Edge, .guard = offer.guard, .parties = {{offer}}, .route = std::move(route)};
}

void Lowering::addProcesses() {
  std::vector<ExprId> invariants;
  std::vector<ExprId> urgent;
  std::vector<ExprId> committed;
  for (const Automaton &automaton : model.automata) {
    Process &process = machine.processes.emplace_back(
        Process{slotOf[automaton.element], live(automaton.element), {}, {}});
    for (LocationId id : automaton.locations) {
      const Location &location = model.locations[id];
      invariants.push_back(ir.implies(isAt(id), lower(location.invariant)));
      process.invariants.push_back(ir.implies(live(automaton.element), lower(location.invariant)));
      process.urgencies.push_back(location.urgency);
      process.rates.push_back(lower(location.rate));
      if (location.urgency != Urgency::None)
        (location.urgency == Urgency::Urgent ? urgent : committed).push_back(isAt(id));
    }
  }
  machine.invariant = ir.all(invariants);
  machine.isUrgent = ir.any(urgent);
  machine.isCommitted = ir.any(committed);
}

} // namespace reknit
