// Elaborates transitions, arcs and signals.

#include "Sema/Elaborator.h"

namespace reknit::sema {
namespace {

constexpr std::array eventEnds = {ElementKind::Transition, ElementKind::EventPort};

} // namespace

ExprId Elaborator::weight(const ast::Arc &node, Context context) {
  if (node.factors.empty())
    return ir.integer(1);
  context = context.allowing(ReadsState);
  std::vector<ExprId> factors;
  factors.reserve(node.factors.size());
  for (const ast::Expr &factor : node.factors)
    factors.push_back(toNumber(value(factor, context), factor.loc).id);
  Loc loc = node.factors[0].loc.through(node.factors.back().loc);
  return convert(make(Op::Multiply, factors, loc, context), {.low = 0}, loc).id;
}

void Elaborator::defineArc(const ast::Arc &node, TransitionId transition, bool isInput,
                           Scope *scope) {
  ExprId count = weight(node, {scope});
  ElementId end = element(node.node, {scope}, {ElementKind::Place}, "place");
  std::optional<Window> times;
  if (node.window && !isInput)
    diagnostics.report(Code::BadArc, node.window->loc, "only an input arc can have a window");
  else if (node.window)
    times = window(node.window->low, node.window->high, node.window->loc, {scope});
  if (end && count)
    addArc(PlaceId(model.elements[end].index), transition, isInput, count, times, node.node.loc);
}

void Elaborator::addArc(PlaceId place, TransitionId transition, bool isInput, ExprId weight,
                        std::optional<Window> times, Loc loc) {
  spend(1, loc);
  auto [entry, isNew] = arcs.try_emplace({place, transition, isInput});
  if (isNew) {
    entry->second = model.addArc(place, transition, isInput, weight, loc);
    model.arcs[entry->second].window.values[0] = times;
    return;
  }
  Arc &arc = model.arcs[entry->second];
  if (arc.window.values[0] != times)
    diagnostics.report(Code::BadArc, loc,
                       "`{}` is named twice on this side, with different windows",
                       model.name(place));
  else if (Operand total = make(Op::Add, {arc.weight.values[0], weight}, loc, {}))
    arc.weight.values[0] = total.id;
}

void Elaborator::defineTransition(const ast::Transition &node, TransitionId id, Scope *scope) {
  for (const ast::Arc &arc : node.inputs)
    defineArc(arc, id, true, scope);
  for (const ast::Arc &arc : node.outputs)
    defineArc(arc, id, false, scope);
  for (const ast::Use &cost : node.uses)
    if (auto [place, amount] = use(cost, scope); place && amount)
      addArc(place, id, true, amount, std::nullopt, cost.amount.loc);
  for (const ast::Expr &sender : node.senders)
    if (ElementId from = element(sender, {scope}, eventEnds, "transition or event port"))
      addSignal({SignalKind::Event, from, model.transitions[id].element, sender.loc}, true);
  Operand guard = node.guard ? condition(*node.guard, {scope, withClocks}) : Operand();
  StmtId action = statements(node.action, {scope, inGuard | HasEffect}, {});

  if (node.handling)
    defineHandling(*node.handling, id, scope);

  Transition &transition = model.transitions[id];
  transition.isForced |= node.hasTrigger;
  transition.needsAllSenders = node.needsAll;
  transition.action = action;
  if (guard)
    transition.guard = guard.id;
}

std::vector<Signal> Elaborator::signalsOf(const ast::Signal &node, Context context) {
  const std::string &word = node.kind.text;
  SignalKind kind = word == "event"       ? SignalKind::Event
                    : word == "condition" ? SignalKind::Condition
                                          : SignalKind::Inhibit;
  auto end = [&](const ast::Expr &expr, bool isSource) {
    if (kind == SignalKind::Event)
      return element(expr, context, eventEnds, "transition or event port");
    if (isSource)
      return element(expr, context, {ElementKind::Place, ElementKind::ConditionPort},
                     "place or condition port");
    return element(expr, context, {ElementKind::Transition, ElementKind::ConditionPort},
                   "transition or condition port");
  };
  ElementId from = end(node.from, true);
  std::vector<Signal> found;
  for (const ast::Expr &target : node.to)
    if (ElementId to = end(target, false); from && to)
      found.push_back({kind, from, to, node.from.loc.through(target.loc)});
  return found;
}

SignalId Elaborator::addSignal(const Signal &signal, bool isPresent) {
  if (const Element &to = model.elements[signal.to];
      signal.kind == SignalKind::Event && to.kind == ElementKind::Transition)
    model.transitions[TransitionId(to.index)].isForced = true;
  auto [entry, isNew] = signals.try_emplace({signal.kind, signal.from, signal.to});
  if (isNew) {
    spend(1, signal.loc);
    entry->second = model.signals.add(signal);
    if (!isPresent)
      model.features[presence(entry->second)].declared = 0;
  } else if (FeatureId feature = model.signals[entry->second].presence; feature && isPresent) {
    model.features[feature].declared = 1;
  }
  return entry->second;
}

void Elaborator::defineSignal(const ast::Decl &decl, Site site) {
  for (const Signal &signal : signalsOf(*decl.as<ast::Signal>(), {site.scope})) {
    SignalId id = addSignal(signal, !decl.isAbsent && !site.configuration);
    if (site.configuration && !decl.isAbsent) {
      FeatureId feature = presence(id);
      model.configurations[site.configuration].settings[feature] = 1;
    }
  }
}

} // namespace reknit::sema
