#include "Machine/Exclusions.h"

namespace reknit {
namespace {

/// What a range is made of.
struct Atom {
  enum class Kind : uint8_t { Element, Arc, Signal, Subsystem } kind;
  uint32_t index;
  auto operator<=>(const Atom &) const = default;
};

struct Reach {
  CommandId command;
  bool isMajor = false;
  std::set<Atom> range;
  /// The places that it pays from, and what the amounts read.
  std::set<ElementId> payment;
};

class Excluder {
public:
  Excluder(const Model &model, const IdVector<ElementId, CommandId> &commandOf, Machine &machine)
      : model(model), commandOf(commandOf), machine(machine), parts(model.elements.size()),
        changers(model.elements.size()), givers(model.elements.size()),
        subjects(model.features.size()) {
    index();
  }

  void run() {
    std::vector<Reach> all;
    std::map<Atom, std::vector<size_t>> holders;
    for (const Rule &rule : model.rules) {
      const Command &command = machine.commands[commandOf[rule.element]];
      if (rule.isOptional || rule.firesAlone || command.draw)
        continue;
      Reach own = reachOf(rule);
      std::set<size_t> meeting;
      for (Atom atom : own.range) {
        meeting.insert(holders[atom].begin(), holders[atom].end());
        holders[atom].push_back(all.size());
      }
      for (size_t other : meeting)
        if (conflict(own, all[other])) {
          machine.commands[own.command].excludes.push_back(all[other].command);
          machine.commands[all[other].command].excludes.push_back(own.command);
        }
      all.push_back(std::move(own));
    }
    for (const Reach &reach : all) {
      Command &command = machine.commands[reach.command];
      std::set<CommandId> once(command.excludes.begin(), command.excludes.end());
      command.excludes.assign(once.begin(), once.end());
      command.isConcurrent = true;
      command.isLate = reach.isMajor;
    }
  }

private:
  static Atom atomOf(ElementId id) { return {Atom::Kind::Element, id.index}; }

  /// None unless it is a place or a variable.
  ElementId cellOf(const Expr &leaf) const {
    return leaf.op == Op::Place      ? model.places[PlaceId(leaf.value)].element
           : leaf.op == Op::Variable ? model.variables[VariableId(leaf.value)].element
                                     : ElementId();
  }

  std::set<ElementId> assignedBy(StmtId body) const {
    std::set<ElementId> cells;
    model.ir.forEachAssigned(body, [&](ExprId leaf) { cells.insert(cellOf(model.ir[leaf])); });
    cells.erase(ElementId());
    return cells;
  }

  void index() {
    auto note = [&](Atom atom, ElementId whole, std::initializer_list<FeatureId> features) {
      if (whole)
        parts[whole].push_back(atom);
      for (FeatureId feature : features)
        if (feature)
          subjects[feature] = atom;
    };
    for (ElementId id : model.elements.ids())
      note(atomOf(id), model.elements[id].parent, {model.elements[id].presence});
    for (SignalId id : model.signals.ids())
      note({Atom::Kind::Signal, id.index}, model.signals[id].to, {model.signals[id].presence});
    for (SubsystemId id : model.subsystems.ids())
      note({Atom::Kind::Subsystem, id.index}, model.subsystems[id].owner, {});
    for (ArcId id : model.arcs.ids()) {
      const Arc &arc = model.arcs[id];
      ElementId transition = model.transitions[arc.transition].element;
      note({Atom::Kind::Arc, id.index}, transition, {arc.weight.feature, arc.window.feature});
      changers[model.places[arc.place].element].push_back(transition);
      if (!arc.isInput)
        givers[model.places[arc.place].element].push_back(transition);
    }
    for (const Transition &transition : model.transitions)
      for (ElementId cell : assignedBy(transition.action))
        changers[cell].push_back(transition.element);
  }

  /// With all that lies in it.
  std::vector<Atom> whole(Atom atom) const {
    std::vector<Atom> all = {atom};
    for (size_t at = 0; at < all.size(); ++at)
      if (all[at].kind == Atom::Kind::Element)
        llvm::append_range(all, parts[ElementId(all[at].index)]);
    return all;
  }

  void forbid(const Reach &reach, llvm::ArrayRef<ElementId> elements) {
    for (ElementId id : elements)
      if (model.elements[id].kind == ElementKind::Transition)
        machine.commands[reach.command].excludes.push_back(commandOf[id]);
  }

  void forbidAllIn(const Reach &reach, ElementId element) {
    for (Atom atom : whole(atomOf(element)))
      if (atom.kind == Atom::Kind::Element)
        forbid(reach, ElementId(atom.index));
  }

  /// A transition may not fire as it is removed, or as its outputs change.
  void addEdit(Reach &reach, FeatureId feature, uint32_t value) {
    if (!subjects[feature])
      return;
    Atom subject = *subjects[feature];
    if (subject.kind == Atom::Kind::Arc)
      if (const Arc &arc = model.arcs[ArcId(subject.index)]; !arc.isInput)
        forbid(reach, model.transitions[arc.transition].element);
    for (Atom atom : whole(subject)) {
      reach.range.insert(atom);
      if (atom.kind == Atom::Kind::Element && value == 0) {
        forbid(reach, ElementId(atom.index));
        forbid(reach, givers[ElementId(atom.index)]);
      }
    }
  }

  Reach reachOf(const Rule &rule) {
    Reach reach{commandOf[rule.element], !rule.edits.empty() || !rule.targets.empty()};
    for (auto [feature, value] : rule.edits)
      addEdit(reach, feature, value);
    for (ConfigurationId target : rule.targets) {
      reach.range.insert({Atom::Kind::Subsystem, model.configurations[target].subsystem.index});
      for (ConfigurationId source : model.sourcesOf(rule, target))
        for (FeatureId feature : model.differences(source, target))
          addEdit(reach, feature, model.setting(target, feature));
    }
    for (auto [place, amount] : rule.uses) {
      reach.payment.insert(model.places[place].element);
      model.ir.walk(amount, [&](const Expr &leaf) { reach.payment.insert(cellOf(leaf)); });
    }
    reach.payment.erase(ElementId());
    std::set<ElementId> cells = assignedBy(rule.body);
    cells.insert(reach.payment.begin(), reach.payment.end());
    for (ElementId cell : cells) {
      reach.range.insert(atomOf(cell));
      forbid(reach, changers[cell]);
    }
    for (ElementId element : rule.over) {
      for (Atom atom : whole(atomOf(element)))
        reach.range.insert(atom);
      if (!reach.isMajor)
        forbidAllIn(reach, element);
    }
    for (ElementId element : rule.forbids)
      forbidAllIn(reach, element);
    return reach;
  }

  /// For two whose ranges meet. The minor one may not change what the major one has to pay.
  static bool conflict(const Reach &one, const Reach &other) {
    const Reach &major = one.isMajor ? one : other;
    const Reach &minor = one.isMajor ? other : one;
    return one.isMajor == other.isMajor || !std::ranges::includes(major.range, minor.range) ||
           llvm::any_of(major.payment,
                        [&](ElementId cell) { return minor.range.contains(atomOf(cell)); });
  }

  const Model &model;
  const IdVector<ElementId, CommandId> &commandOf;
  Machine &machine;
  /// By element: what lies directly in it, the transitions that change it, and those that give to
  /// it.
  IdVector<ElementId, std::vector<Atom>> parts;
  IdVector<ElementId, std::vector<ElementId>> changers;
  IdVector<ElementId, std::vector<ElementId>> givers;
  IdVector<FeatureId, std::optional<Atom>> subjects;
};

} // namespace

void addExclusions(const Model &model, const IdVector<ElementId, CommandId> &commandOf,
                   Machine &machine) {
  Excluder(model, commandOf, machine).run();
}

} // namespace reknit
