#include "Incremental/Layers.h"

#include "Explicit/Explore.h"
#include "Logic/Checker.h"
#include "Support/Text.h"

#include "llvm/ADT/ScopeExit.h"

namespace reknit::incremental {
namespace {

using Kind = Layers::Verdict::Kind;

/// For one excerpt: a few seconds.
constexpr uint64_t effort = 300'000'000;

/// More runs can only make such a formula false.
bool isUniversal(const Ir &ir, ExprId id, bool isPositive) {
  const Expr &expr = ir[id];
  if (!expr.has(IsTemporal))
    return true;
  bool fits = expr.op == Op::And || expr.op == Op::Or || expr.op == Op::Not ||
              expr.op == (isPositive ? Op::AllUntil : Op::ExistsUntil);
  return fits && llvm::all_of(expr.operands, [&](ExprId operand) {
           return isUniversal(ir, operand, isPositive != (expr.op == Op::Not));
         });
}

bool needsProgress(const Ir &ir, ExprId id) {
  bool found = false;
  ir.walk(id, [&](const Expr &expr) { found |= expr.op == Op::AllUntil; });
  return found;
}

std::vector<size_t> unitsFor(const Machine &net, const Chains &chains, ExprId formula) {
  const Expr &expr = net.ir[formula];
  if (expr.type != Type::Bool || expr.has(IsQuery) || !isUniversal(net.ir, formula, true))
    throw Inapplicable("layers show only what holds on all runs, without `AX` and numbers");
  if (expr.has(Observes) || (expr.has(TestsClock) && net.time == TimeMode::Earliest))
    throw Inapplicable(
        "layers need a property that is local to one, and this is about the whole net");
  std::set<size_t> units;
  SlotId first;
  for (SlotId slot : net.slotsRead(formula)) {
    if (!chains.unitOf[slot])
      continue;
    first = first ? first : slot;
    units.insert(*chains.unitOf[slot]);
    if (size_t one = chains.units[*chains.unitOf[first]].layer,
        other = chains.units[*chains.unitOf[slot]].layer;
        one != other)
      throw Inapplicable(fmt::format(
          "layers need a property that is local to one, and this reads {} in layer {} and {} in "
          "layer {}",
          ticked(net.slots[first].name), one + 1, ticked(net.slots[slot].name), other + 1));
  }
  return {units.begin(), units.end()};
}

llvm::BitVector labelsWith(const StateGraph &graph, llvm::function_ref<bool(CommandId)> counts) {
  llvm::BitVector labels;
  for (const Label &label : graph.labels())
    labels.push_back(llvm::any_of(label.commands, counts));
  return labels;
}

} // namespace

Layers::Layers(const Model &model, const Machine &machine, const Budget &budget)
    : budget(budget), whole(machine), excerpt{.isTimed = true} {
  for (ElementId id : model.textOrder) {
    ElementId top = id;
    while (model.elements[top].parent)
      top = model.elements[top].parent;
    instances.add(model.elements[top].kind == ElementKind::Instance ? model.elements[top].name
                                                                    : "");
  }
}

Layers::Outcome Layers::check(llvm::ArrayRef<int64_t> start, llvm::ArrayRef<ExprId> formulas) {
  std::vector<ExprId> own;
  Rewriter fix = fixing(whole, start);
  for (ExprId formula : formulas)
    own.push_back(fix(formula));
  Outcome outcome{fixed(whole, start), {}, std::move(own), std::vector<Verdict>(formulas.size())};
  for (auto [slot, value] : llvm::zip(outcome.net.slots, start))
    slot.initial = value;
  // The excerpts borrow the Ir, and change its functions.
  std::swap(excerpt.ir, whole.ir);
  auto giveBack = llvm::make_scope_exit([this, functions = excerpt.ir.functions] {
    std::swap(excerpt.ir, whole.ir);
    whole.ir.functions = functions;
  });
  auto declineAll = [&](const char *reason) {
    std::ranges::fill(outcome.verdicts, Verdict{Kind::Declined, reason});
  };
  try {
    run(outcome);
  } catch (const Inapplicable &obstacle) {
    declineAll(obstacle.what());
  } catch (const LimitReached &limit) {
    declineAll(limit.what());
  }
  return outcome;
}

void Layers::run(Outcome &outcome) {
  Chains chains(outcome.net, instances);
  outcome.layers.resize(chains.units.empty() ? 0 : chains.units.back().layer + 1);
  std::map<std::vector<size_t>, std::vector<size_t>> questions;
  for (size_t at = 0; at < outcome.formulas.size(); ++at)
    try {
      questions[unitsFor(outcome.net, chains, outcome.formulas[at])].push_back(at);
    } catch (const Inapplicable &obstacle) {
      outcome.verdicts[at].reason = obstacle.what();
    }
  Excerpt::Rhythms rhythms;
  bool mayStarve = false;
  for (size_t unit = 0; unit < chains.units.size(); ++unit) {
    outcome.layers[chains.units[unit].layer].units.push_back(chains.units[unit].name);
    mayStarve |= checkGroup(chains, {unit}, questions[{unit}], rhythms, outcome);
  }
  for (const auto &[units, own] : questions)
    if (units.size() != 1)
      checkGroup(chains, units, own, rhythms, outcome);
  // A run that goes round in one unit at one instant keeps all others from moving.
  for (auto [formula, verdict] : llvm::zip(outcome.formulas, outcome.verdicts))
    if (mayStarve && verdict.kind == Kind::Holds && needsProgress(outcome.net.ir, formula))
      verdict.kind = Kind::Doubtful;
}

bool Layers::checkGroup(const Chains &chains, const std::vector<size_t> &units,
                        llvm::ArrayRef<size_t> questions, Excerpt::Rhythms &rhythms,
                        Outcome &outcome) {
  Excerpt own(excerpt, outcome.net, chains, units, rhythms);
  Summary &summary = summaries[own.key()];
  std::unique_ptr<Exploration> graph;
  auto explored = [&]() -> const Exploration & {
    if (graph)
      return *graph;
    std::unique_ptr<Explorer> explorer = makeExplorer(
        excerpt, {.isChecking = true, .keepsEdges = true, .keepsLabels = true}, budget);
    explorer->advance(effort);
    graph = explorer->finish("it has too many states");
    budget.poll();
    if (!graph->isComplete)
      throw Inapplicable(fmt::format(
          "{} cannot be checked against the abstraction: {}", ticked(chains.units[units[0]].name),
          graph->error ? graph->error->diagnostic.message : graph->limit));
    for (size_t unit : units)
      if (Layer &layer = outcome.layers[chains.units[unit].layer];
          !llvm::is_contained(layer.checked, chains.units[unit].name))
        layer.checked.push_back(chains.units[unit].name);
    if (!units.empty())
      outcome.layers[chains.units[units[0]].layer].states += graph->size();
    return *graph;
  };

  if (!summary.isExplored && units.size() == 1) {
    llvm::BitVector outside =
        labelsWith(explored(), [&](CommandId id) { return own.isOutside(id); });
    auto isInner = [&](EdgeIndex edge) {
      return graph->delay(edge) == 0 && !outside[graph->labelIndex(edge)];
    };
    summary.hasZeroTimeCycle = llvm::any_of(
        Navigator(*graph, budget).findCycles(StateSet(graph->size(), true), isInner, false),
        [](uint32_t component) { return component != UINT32_MAX; });
    summary.isExplored = true;
  }
  for (const std::vector<CommandId> &senders :
       units.size() == 1 ? chains.units[units[0]].outputs : std::set<std::vector<CommandId>>()) {
    if (!summary.rhythms.contains(senders)) {
      llvm::BitVector event = labelsWith(explored(), [&](CommandId id) {
        return llvm::any_of(senders, [&](CommandId sender) { return own.own(sender) == id; });
      });
      summary.rhythms[senders] = rhythmOf(*graph, event);
    }
    rhythms[senders] = summary.rhythms[senders];
  }
  for (size_t at : questions) {
    ExprId formula = own.own(outcome.formulas[at]);
    // The formula may call functions that the commands do not.
    std::pair key(formula, own.key().second);
    try {
      if (!summary.truths.contains(key)) {
        bool holds = Checker(excerpt, explored(), budget, {}).check(formula).value != 0;
        summary.truths[key] = holds;
      }
    } catch (const StateFault &) {
      summary.truths[key] = false;
    }
    outcome.verdicts[at].kind = summary.truths[key] ? Kind::Holds : Kind::Doubtful;
  }
  return summary.hasZeroTimeCycle;
}

} // namespace reknit::incremental
