#include "Sema/Restrictions.h"

#include "Model/Rewriting.h"
#include "Support/Text.h"

namespace reknit::sema {
namespace {

/// The prototype of a token that `element` lies in, or none.
ElementId prototypeAround(const Model &model, const std::set<ElementId> &prototypes,
                          ElementId element) {
  while (element && !prototypes.contains(element))
    element = model.elements[element].parent;
  return element;
}

void checkObjects(const Model &model, Diagnostics &diagnostics) {
  const Rewriting &rewriting = *model.rewriting;
  std::set<ElementId> held;
  for (const auto &entry : rewriting.holders)
    held.insert(entry.second.content.begin(), entry.second.content.end());
  auto refuse = [&](Loc loc, const char *message) {
    diagnostics.report(Code::BadRewrite, loc, "{}", message);
  };
  for (const Pattern &pattern : rewriting.patterns)
    if (!rewriting.holders.empty() && !held.contains(pattern.element))
      refuse(model.elements[pattern.element].loc,
             "a system net is not rewritten itself; put this rewrite into a `rule place`");
  for (const auto &entry : rewriting.holders)
    if (ElementId place = model.places[entry.first].element; prototypeAround(model, held, place))
      refuse(model.elements[place].loc, "a net that is a token cannot hold nets or rules");
  for (TransitionId id : model.transitions.ids()) {
    const Transition &transition = model.transitions[id];
    // By whether they carry rules, and whether they are inputs.
    std::array<std::array<int64_t, 2>, 2> carried{};
    for (ArcId arcId : transition.arcs) {
      const Arc &arc = model.arcs[arcId];
      if (prototypeAround(model, held, model.places[arc.place].element) !=
          prototypeAround(model, held, transition.element))
        refuse(arc.loc, "this arc leaves a net that is a token; use `fires` to move in step");
      if (auto holder = rewriting.holders.find(arc.place); holder != rewriting.holders.end())
        carried[holder->second.holdsRules][arc.isInput] +=
            std::min<int64_t>(model.ir[arc.weight.values[0]].value, 2);
    }
    Loc loc = model.elements[transition.element].loc;
    for (auto [given, taken] : carried)
      if (taken > 1 || (given > 0 && taken == 0))
        refuse(loc,
               "a transition takes at most one net and one rule, and gives only what it takes");
    if (auto found = rewriting.handlings.find(id);
        found != rewriting.handlings.end() &&
        (carried[0][1] == 0 || (found->second.transforms && carried[1][1] == 0)))
      refuse(found->second.loc,
             "`fires` needs a net among the inputs, and `transforms` a rule too");
  }
}

} // namespace

void checkInterfaces(const Model &model, Diagnostics &diagnostics) {
  std::set<ElementId> parts(model.unstableParts.begin(), model.unstableParts.end());
  for (const Element &element : model.elements)
    if (parts.contains(element.parent) &&
        (element.kind < ElementKind::EventPort ||
         (element.kind == ElementKind::ConditionPort && element.index == 1)))
      diagnostics
          .report(Code::BadInterface, model.elements[element.parent].loc,
                  "an unstable part has only event ports and `out` conditions, and {} is neither",
                  ticked(element.name))
          .note(element.loc, "it is declared here");
  for (const Signal &signal : model.signals) {
    const Element &from = model.elements[signal.from];
    const Element &to = model.elements[signal.to];
    if ((parts.contains(to.parent) && to.index == 0) ||
        (parts.contains(from.parent) && from.index == 1))
      diagnostics.report(Code::BadInterface, signal.loc,
                         "this signal belongs to the behaviour of an unstable part");
  }
}

void checkRewriting(const Model &model, Diagnostics &diagnostics) {
  const Rewriting &rewriting = *model.rewriting;
  auto refuse = [&](Loc loc, const std::string &what) {
    diagnostics
        .report(Code::Unsupported, loc,
                "a net that is rewritten or holds nets has only places, transitions and constant "
                "weights, and no {}",
                what)
        .note(rewriting.loc, "this makes it one");
  };
  std::set<ElementId> patterns;
  for (const Pattern &pattern : rewriting.patterns)
    patterns.insert(pattern.element);
  for (ElementId id : model.elements.ids())
    if (const Element &element = model.elements[id];
        element.kind != ElementKind::Instance && element.kind != ElementKind::Place &&
        element.kind != ElementKind::Transition && !patterns.contains(id))
      refuse(element.loc, kindName(element.kind));
  for (ElementId part : model.unstableParts)
    refuse(model.elements[part].loc, "unstable part");
  for (const Signal &signal : model.signals)
    refuse(signal.loc, "signal");
  for (const Transition &transition : model.transitions)
    if (!model.ir.is(transition.guard, 1) || transition.action || transition.isForced)
      refuse(model.elements[transition.element].loc, "`on`, `when` or `do`");
  for (const Arc &arc : model.arcs)
    if (!llvm::all_of(arc.weight.values,
                      [&](ExprId weight) { return model.ir.isConstant(weight); }))
      refuse(arc.loc, "weight that reads the state");
    else if (arc.window.feature || arc.window.values[0])
      refuse(arc.loc, "window");
  for (const Choice &choice : model.choices)
    refuse(choice.members[0].loc, "choice");
  for (ConfigurationId id : model.configurations.ids())
    if (!model.isInitial(id))
      refuse(model.configurations[id].loc, "second configuration");
  if (model.steps != StepMode::Single || model.concurrency)
    refuse(rewriting.loc, "steps of several");
  if (!diagnostics.hasErrors())
    checkObjects(model, diagnostics);
}

} // namespace reknit::sema
