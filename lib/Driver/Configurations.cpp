#include "Driver/Configurations.h"

#include "Driver/Render.h"
#include "Incremental/Family.h"
#include "Incremental/Layers.h"
#include "Support/Text.h"

namespace reknit {
namespace {

using namespace incremental;

bool belongsToWhole(const Model &model, ExprId formula) {
  bool belongs = false;
  model.ir.walk(formula, [&](const Expr &expr) {
    if (expr.op == Op::Fired || expr.op == Op::Enabled)
      belongs |= model.elements[ElementId(expr.value)].kind == ElementKind::Rule;
    if (expr.op == Op::Feature)
      belongs |= llvm::any_of(model.subsystems, [&](const Subsystem &subsystem) {
        return subsystem.current == FeatureId(expr.value);
      });
  });
  return belongs;
}

/// One run for each configuration, with the time that it took.
class Tally {
public:
  Tally(Machine &machine, const Model *model, const Budget &budget)
      : machine(machine), budget(budget) {
    std::vector<Property> all = std::exchange(machine.properties, {});
    for (size_t at = 0; at < all.size(); ++at)
      if (!model || !all[at].formula || !belongsToWhole(*model, model->properties[at].formula))
        hadExpectation.push_back(
            bool(std::exchange(machine.properties.emplace_back(all[at]).expected, {})));
  }

  /// All its results are unknown.
  Report open(const char *engine, const std::string &reason) const {
    Report report{Statistics{.engine = engine, .limit = reason}};
    for (const Property &property : machine.properties)
      report.results.push_back({.name = property.name, .formula = property.text, .reason = reason});
    return report;
  }

  void add(const std::string &name, std::shared_ptr<const Machine> own, Report report) {
    // What is expected of the whole says nothing of a part, so these only have a value.
    for (auto [result, isValue] : llvm::zip(report.results, hadExpectation))
      if (isValue && result.value)
        result.status = Status::Computed;
    if (report.statistics)
      report.statistics->seconds = budget.elapsedSeconds() - seconds;
    seconds = budget.elapsedSeconds();
    runs.push_back({{{"configuration", name}}, std::move(own), std::move(report)});
  }

  std::vector<Run> runs;

private:
  const Machine &machine;
  const Budget &budget;
  std::vector<bool> hadExpectation;
  double seconds = 0;
};

/// Its configurations, and how it differs from the first structure that has the same.
std::string nameOf(const Family &family, size_t index, const Machine &machine) {
  llvm::ArrayRef<int64_t> own = family.structureOf(index);
  size_t first = 0;
  while (machine.configurationsIn(family.structureOf(first)) != machine.configurationsIn(own))
    ++first;
  std::vector<std::string> names;
  Trace::Step edits;
  for (SlotId slot : machine.slots.ids())
    if (int64_t before = family.structureOf(first)[slot.index];
        machine.slots[slot].kind == SlotKind::Configuration)
      names.push_back(machine.show(slot, own[slot.index]));
    else if (isStructure(machine.slots[slot]) && before != own[slot.index])
      edits.changes.push_back({slot, before, own[slot.index]});
  if (!edits.changes.empty())
    names.push_back(describeChanges(edits, machine));
  return names.empty() ? "initial" : joined(names, ", ");
}

/// What the layers leave in doubt is checked on the real net.
void confirm(Layers::Outcome &outcome, const Machine &machine, const Budget &budget,
             const CheckOptions &options, Report &report) {
  std::vector<Result *> doubtful;
  for (auto [property, formula, verdict, result] :
       llvm::zip(machine.properties, outcome.formulas, outcome.verdicts, report.results)) {
    result.reason = verdict.reason;
    if (verdict.kind == Layers::Verdict::Kind::Holds) {
      result.status = Status::Passed;
      result.value = Value{Type::Bool, 1};
    } else if (verdict.kind == Layers::Verdict::Kind::Doubtful) {
      outcome.net.properties.emplace_back(property).formula = formula;
      doubtful.push_back(&result);
    }
  }
  if (doubtful.empty())
    return;
  Report real = check(outcome.net, budget, options);
  for (auto [result, found] : llvm::zip(doubtful, real.results)) {
    *result = std::move(found);
    if (result->status == Status::Unknown)
      result->reason = "the layers do not show it, and on the whole net " + result->reason;
  }
  report.incidents = std::move(real.incidents);
  if (real.statistics)
    report.statistics->states += real.statistics->states;
}

} // namespace

std::vector<Run> checkEachConfiguration(const std::shared_ptr<Machine> &machine, const Model *model,
                                        const Budget &budget, const CheckOptions &options) {
  Tally tally(*machine, model, budget);
  std::optional<Family> family;
  std::optional<Report> obstacle;
  try {
    checkStart(*machine);
    bool keepsLabels =
        machine->isTimed || llvm::any_of(machine->properties, [&](const Property &property) {
          return property.formula && needsLabels(*machine, property.formula);
        });
    if (std::optional<Incident> error = family.emplace(*machine, budget, keepsLabels).findEntries())
      obstacle.emplace(tally.open("incremental", "the model has an error")).incidents = {*error};
  } catch (const Inapplicable &reason) {
    obstacle = tally.open("incremental", reason.what());
  } catch (const LimitReached &limit) {
    obstacle = tally.open("incremental", limit.what());
  }
  if (obstacle)
    tally.add("all", machine, std::move(*obstacle));
  for (size_t index = 0; !obstacle && index < family->size(); ++index) {
    Reuse reuse;
    GraphSource source{"incremental", true, [&](const Machine &, const ExploreOptions &) {
                         return family->graphOf(index, reuse);
                       }};
    CheckOptions own = options;
    own.source = &source;
    Report report = check(*machine, budget, own);
    if (report.statistics)
      report.statistics->reuse = reuse;
    tally.add(nameOf(*family, index, *machine), machine, std::move(report));
  }
  return std::move(tally.runs);
}

std::vector<Run> checkByLayers(const std::shared_ptr<Machine> &machine, const Model &model,
                               const Budget &budget, const CheckOptions &options) {
  Tally tally(*machine, &model, budget);
  Layers layers(model, *machine, budget);
  std::vector<ExprId> formulas;
  for (const Property &property : machine->properties)
    formulas.push_back(property.formula ? property.formula : machine->ir.boolean(true));
  auto add = [&](const std::string &name, const std::vector<int64_t> &start) {
    Layers::Outcome outcome = layers.check(start, formulas);
    Report report = tally.open("layered", "");
    for (auto [property, verdict] : llvm::zip(machine->properties, outcome.verdicts))
      if (!property.formula)
        verdict = {Layers::Verdict::Kind::Declined, property.refusal.message};
    report.statistics->isComplete = true;
    for (const Layer &layer : outcome.layers)
      report.statistics->states += layer.states;
    report.statistics->layers = std::move(outcome.layers);
    confirm(outcome, *machine, budget, options, report);
    tally.add(name, std::make_shared<Machine>(std::move(outcome.net)), std::move(report));
  };
  if (model.configurations.empty())
    add("initial", machine->initialState());
  for (ConfigurationId id : model.configurations.ids()) {
    Model started = model;
    started.makeInitial(id);
    add(model.configurations[id].name, lower(started).initialState());
  }
  return std::move(tally.runs);
}

} // namespace reknit
