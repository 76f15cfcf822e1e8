// Elaborates locations, edges and comparisons of clocks.

#include "Sema/Elaborator.h"

namespace reknit::sema {

AutomatonId Elaborator::automatonAround(const Scope *scope, const ast::Word &keyword) {
  if (!scope->automaton)
    diagnostics.report(Code::Misplaced, keyword.loc,
                       "locations and edges belong in an `automaton`");
  return scope->automaton;
}

ElementId Elaborator::createLocation(Symbol &symbol, Element element) {
  const ast::Location &node = *symbol.decl->as<ast::Location>();
  AutomatonId automaton = automatonAround(symbol.site.scope, symbol.decl->keyword);
  if (!automaton)
    return {};
  LocationId id = model.addLocation(std::move(element), automaton,
                                    node.isCommitted ? Urgency::Committed
                                    : node.isUrgent  ? Urgency::Urgent
                                                     : Urgency::None);
  if (LocationId other =
          node.isInitial ? std::exchange(model.automata[automaton].initial, id) : LocationId())
    diagnostics.report(Code::BadAutomaton, symbol.loc, "only one location can be `initial`")
        .note(model.elements[model.locations[other].element].loc, "the other is here");
  return model.locations[id].element;
}

void Elaborator::defineLocation(const ast::Declarator &declarator, LocationId id, Scope *scope) {
  if (Operand invariant =
          declarator.invariant ? condition(*declarator.invariant, {scope, withClocks}) : Operand())
    model.locations[id].invariant = invariant.id;
  if (Operand rate = declarator.rate ? toNumber(value(*declarator.rate, {scope, ReadsState}),
                                                declarator.rate->loc)
                                     : Operand()) {
    if (ir.isConstant(rate.id) && ir.number(rate.id) < 0)
      diagnostics.report(Code::OutOfRange, declarator.rate->loc, "a rate cannot be negative");
    model.locations[id].rate = rate.id;
  }
}

LocationId Elaborator::location(const ast::Expr &expr, Scope *scope) {
  ElementId found = element(expr, {scope}, {ElementKind::Location}, "location");
  if (!found)
    return {};
  LocationId id(model.elements[found].index);
  if (model.locations[id].automaton == scope->automaton)
    return id;
  diagnostics.report(Code::BadAutomaton, expr.loc, "{} is a location of another automaton",
                     written(expr.loc));
  return {};
}

Operand Elaborator::channel(const Entity &entity, Loc loc) {
  if (entity.kind == Entity::Kind::Pick)
    return select(entity, loc, [&](const Entity &item) { return channel(item, loc); });
  ElementId id = element(entity, loc, {ElementKind::Channel}, "channel");
  return {id ? ir.integer(model.elements[id].index) : ExprId()};
}

void Elaborator::defineEdge(const ast::Edge &node, EdgeId id, Scope *scope) {
  Edge edge = model.edges[id];
  edge.source = location(node.source, scope);
  if (node.guard)
    edge.guard = condition(*node.guard, {scope, withClocks}).id;
  if (node.channel)
    edge.channel =
        channel(resolve(*node.channel, {scope, ReadsState}, "channel"), node.channel->loc).id;
  edge.sends = node.sends;
  StmtId common = statements(node.action, {scope, inGuard | HasEffect}, {});
  for (const ast::Outcome &outcome : node.outcomes) {
    Operand weight =
        outcome.weight ? toNumber(value(*outcome.weight, {scope, ReadsState}), outcome.weight->loc)
                       : Operand{ir.integer(1)};
    if (weight && ir.isConstant(weight.id) && ir.number(weight.id) < 0)
      diagnostics.report(Code::OutOfRange, outcome.weight->loc, "a weight cannot be negative");
    edge.outcomes.push_back(
        {weight.id, location(outcome.target, scope),
         ir.block({common, statements(outcome.action, {scope, inGuard | HasEffect}, {})})});
  }
  model.textOrder.push_back(edge.element);
  model.edges[id] = std::move(edge);
}

/// In a trace it goes by its automaton's name, since the changes show where it leads.
void Elaborator::defineUnnamedEdge(const ast::Decl &decl, Site site) {
  if (!automatonAround(site.scope, decl.keyword))
    return;
  spend(1, decl.keyword.loc);
  if (decl.isAbsent)
    diagnostics.report(Code::BadAutomaton, decl.keyword.loc,
                       "an absent edge needs a name, or nothing can add it");
  ElementId owner = site.scope->owner;
  defineEdge(
      *decl.as<ast::Edge>(),
      model.addEdge({.name = model.elements[owner].name, .loc = decl.keyword.loc, .parent = owner}),
      site.scope);
}

Operand Elaborator::compareClocks(Op op, ExprId left, ExprId right, Loc loc) {
  try {
    return {ir.compareClocks(op, left, right, loc)};
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
    return {};
  }
}

bool Elaborator::checkUseOfClocks(const Expr &expr, Loc loc) {
  try {
    checkClockUse(expr, loc);
    return true;
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
    return false;
  }
}

} // namespace reknit::sema
