#include "Driver/Export.h"

#include "Driver/Check.h"
#include "Export/Dot/Dot.h"
#include "Export/Pnml/Pnml.h"
#include "Export/Rkn/Rkn.h"
#include "Export/Uppaal/Uppaal.h"
#include "Support/Text.h"
#include "Syntax/Format.h"

namespace reknit {
namespace {

bool leavesNoChoice(const StateGraph &graph) {
  for (StateIndex state = 0; state < graph.size(); ++state) {
    size_t options = 0;
    for (EdgeIndex edge : graph.edges(state))
      options += graph.labels()[graph.labelIndex(edge)].link != Link::NextBranch;
    if (options > 1)
      return false;
  }
  return true;
}

auto surveyor(const Budget &budget) {
  return [&budget](Machine flat, llvm::ArrayRef<SlotId> slots, bool asksForChain) {
    ExploreOptions options{
        .isChecking = asksForChain, .keepsEdges = asksForChain, .keepsLabels = asksForChain};
    for (SlotId slot : slots) {
      ExprId value = flat.ir.leaf(Op::Slot, Type::Int, slot.index);
      options.goals.insert(
          options.goals.end(),
          {{Goal::Kind::Bound, flat.ir.make(Op::Negate, {value})}, {Goal::Kind::Bound, value}});
    }
    Survey found;
    if (slots.empty() && !asksForChain)
      return found;
    std::unique_ptr<Exploration> space = explore(flat, options, budget);
    if (space->error)
      throw Fault(space->error->diagnostic.code, space->error->diagnostic.loc,
                  space->error->diagnostic.message);
    if (!space->isComplete && !slots.empty())
      throw Fault(Code::Unsupported, flat.slots[slots[0]].loc,
                  fmt::format("the target needs a range for {}, and the search for it stopped: {}",
                              ticked(flat.slots[slots[0]].name), space->limit));
    for (size_t i = 0; i < slots.size(); ++i)
      found.ranges.push_back({*toInteger(-*space->answers[2 * i].value),
                              *toInteger(*space->answers[2 * i + 1].value)});
    found.isChain = asksForChain && space->isComplete && leavesNoChoice(*space);
    return found;
  };
}

std::string tidied(const std::string &text) {
  Sources sources;
  Diagnostics diagnostics;
  return formatted(sources.add({}, text), sources, diagnostics).value_or(text);
}

void select(Model &model, const std::string &name, bool keepsRules, Diagnostics &diagnostics) {
  Suggester suggester(name);
  for (ConfigurationId id : model.configurations.ids()) {
    suggester.consider(model.configurations[id].name);
    if (model.configurations[id].name != name)
      continue;
    model.makeInitial(id);
    for (Rule &rule : model.rules)
      rule.guard = keepsRules ? rule.guard : model.ir.boolean(false);
    return;
  }
  diagnostics
      .report(Code::BadOption, {}, "--configuration: there is no configuration named `{}`", name)
      .suggest(suggester.best());
}

} // namespace

PrismFiles toPrism(const Machine &machine, const Budget &budget, Diagnostics &diagnostics) {
  return exportPrism(machine, surveyor(budget), diagnostics);
}

std::string toPnml(const Machine &machine, const Budget &budget, Diagnostics &diagnostics) {
  return exportPnml(machine, surveyor(budget), diagnostics);
}

std::string toUppaal(const Model &model, const Budget &budget, Diagnostics &diagnostics) {
  Machine machine = lower(model);
  std::optional<bool> answer;
  auto mayRunOutOfTime = [&] {
    if (!answer) {
      Machine bare = machine;
      bare.properties.clear();
      Report report = check(bare, budget);
      answer = !report.statistics || !report.statistics->isComplete ||
               !report.statistics->limit.empty() ||
               llvm::any_of(report.incidents, [](const Incident &incident) {
                 return incident.diagnostic.code == Code::Timelock;
               });
    }
    return *answer;
  };
  return exportUppaal(model, machine, mayRunOutOfTime, diagnostics);
}

std::vector<std::string> exportModel(Loader &loader, const std::vector<Definition> &definitions,
                                     const ExportOptions &options, const Budget &budget,
                                     Diagnostics &diagnostics) {
  const std::string &target = options.target;
  if (loader.isPrism())
    throw Fault(Code::BadOption, {}, "a PRISM model can be checked, but not exported");
  if (target == "rkn" && loader.isRkn())
    throw Fault(Code::BadOption, {},
                "this is source already; `--to rkn` takes a PNML or UPPAAL model");
  bool isPicture = target == "dot" || target == "svg";
  Model model = loader.model(definitions, diagnostics);
  if (!options.configuration.empty() && !diagnostics.hasErrors())
    select(model, options.configuration, isPicture, diagnostics);
  if (diagnostics.hasErrors())
    return {};
  if (isPicture)
    return {target == "svg" ? renderSvg(exportDot(model)) : exportDot(model)};
  if (target == "prism") {
    PrismFiles files = toPrism(lower(model), budget, diagnostics);
    return {std::move(files.model), std::move(files.properties)};
  }
  return {target == "uppaal" ? toUppaal(model, budget, diagnostics)
          : target == "pnml" ? toPnml(lower(model), budget, diagnostics)
                             : tidied(exportRkn(std::move(model), diagnostics))};
}

} // namespace reknit
