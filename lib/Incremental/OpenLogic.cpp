// CTL in three values: a formula is worked out for where it is sure, and for where it is possible.

#include "Explicit/Valuation.h"
#include "Incremental/OpenGraph.h"

#include "llvm/ADT/Sequence.h"

namespace reknit::incremental {

OpenGraph::Truth OpenGraph::truthOf(ExprId formula) {
  StateSet starts(size());
  starts.set(0, startCount);
  return !starts.test(where(formula, true))        ? Truth::True
         : starts.anyCommon(where(formula, false)) ? Truth::Open
                                                   : Truth::False;
}

StateSet OpenGraph::where(ExprId formula, bool isSure) {
  const Expr &expr = machine.ir[formula];
  if (!expr.has(IsTemporal))
    return whereAtom(formula, isSure);
  if (expr.op == Op::Not)
    return where(expr.operands[0], !isSure).flip();
  if (expr.op == Op::ExistsNext)
    return whereNext(expr, isSure);
  if (expr.op != Op::And && expr.op != Op::Or)
    return whereUntil(expr, isSure, nullptr);
  StateSet result(size(), expr.op == Op::And);
  for (ExprId operand : expr.operands)
    expr.op == Op::And ? result &= where(operand, isSure) : result |= where(operand, isSure);
  return result;
}

/// Whether the parts are stuck is never sure.
StateSet OpenGraph::whereAtom(ExprId formula, bool isSure) {
  std::vector<Outlook> outlooks(size());
  auto evaluate = [&] {
    return Valuation{
        machine, moves.budget, outlooks.data(),
        [&](StateIndex node, auto &&...rest) { moves.pool.load(nodes[node].state, rest...); }}
        .statesWhere(formula, StateSet(size(), true));
  };
  StateSet result = evaluate();
  if (!machine.ir[formula].has(Observes))
    return result;
  for (auto [outlook, node] : llvm::zip(outlooks, nodes))
    outlook = {.isStuck = node.mayEnd, .isDeadlock = node.mayEnd && !node.hasOptionalRule};
  return isSure ? result &= evaluate() : result |= evaluate();
}

std::vector<std::vector<uint32_t>> OpenGraph::groupsOf(uint32_t node, bool withEventual) const {
  std::vector<std::vector<uint32_t>> groups;
  for (uint32_t edge = nodes[node].firstEdge; edge < nodes[node].endEdge; ++edge) {
    if (edges[edge].group == 0 || (edges[edge].isEventual && !withEventual))
      continue;
    auto known = llvm::find_if(
        groups, [&](const auto &group) { return edges[group[0]].group == edges[edge].group; });
    (known == groups.end() ? groups.emplace_back() : *known).push_back(edge);
  }
  return groups;
}

StateSet OpenGraph::whereNext(const Expr &next, bool isSure) {
  llvm::BitVector labels = labelsWhere(machine, next.operands[0], moves.pool.labels());
  StateSet targets = where(next.operands[1], isSure);
  auto fits = [&](uint32_t edge) {
    return labels[edges[edge].label] && targets[edges[edge].target];
  };
  StateSet result(size());
  for (uint32_t node = 0; node < size(); ++node)
    result[node] = isSure
                       ? llvm::any_of(groupsOf(node, false),
                                      [&](const auto &group) { return llvm::all_of(group, fits); })
                       : llvm::any_of(llvm::seq(nodes[node].firstEdge, nodes[node].endEdge), fits);
  return result;
}

OpenGraph::Demand OpenGraph::demandOf(uint32_t node, bool onAllRuns, bool isSure) const {
  Demand demand;
  if (onAllRuns != isSure)
    for (std::vector<uint32_t> &group : groupsOf(node, isSure))
      demand.options.emplace_back(isSure ? group.size() : 1, std::move(group));
  if (onAllRuns || !isSure) {
    std::vector<uint32_t> all;
    for (uint32_t edge = nodes[node].firstEdge; edge < nodes[node].endEdge; ++edge)
      if (!edges[edge].isPassing)
        all.push_back(edge);
    demand.options.emplace_back(isSure ? all.size() + nodes[node].mayEnd : 1, std::move(all));
  }
  demand.groups = onAllRuns ? demand.options.size() : 1;
  return demand;
}

/// `routes` gets the edge by which each state joined.
StateSet OpenGraph::whereUntil(const Expr &until, bool isSure, std::vector<uint32_t> *routes) {
  StateSet open = where(until.operands[0], isSure);
  StateSet result = where(until.operands[1], isSure);
  if (result.none())
    return result;
  struct Option {
    uint32_t node;
    uint32_t missing;
  };
  std::vector<Option> options;
  std::vector<uint32_t> missing(size());
  // By target: the option and the edge.
  std::vector<std::array<uint32_t, 3>> uses;
  for (uint32_t node : open.reset(result).set_bits()) {
    Demand demand = demandOf(node, until.op == Op::AllUntil, isSure);
    missing[node] = demand.groups;
    for (const auto &[count, members] : demand.options) {
      for (uint32_t edge : members)
        uses.push_back({edges[edge].target, uint32_t(options.size()), edge});
      options.push_back({node, count});
    }
  }
  llvm::sort(uses);
  moves.budget.poll();
  std::vector<uint32_t> joined;
  for (uint32_t node : result.set_bits())
    joined.push_back(node);
  for (size_t done = 0; done < joined.size(); ++done)
    for (auto use = llvm::lower_bound(uses, std::array<uint32_t, 3>{joined[done], 0, 0});
         use != uses.end() && (*use)[0] == joined[done]; ++use) {
      Option &option = options[(*use)[1]];
      if (option.missing == 0 || result[option.node])
        continue;
      --option.missing;
      missing[option.node] -= uint32_t(option.missing == 0);
      if (missing[option.node] > 0)
        continue;
      result.set(joined.emplace_back(option.node));
      if (routes)
        (*routes)[option.node] = (*use)[2];
    }
  return result;
}

Trace OpenGraph::witness(const Expr &until) {
  constexpr uint32_t none = UINT32_MAX;
  std::vector<uint32_t> routes(size(), none);
  whereUntil(until, true, &routes);
  Program program(machine);
  Stepper stepper(program);
  Trace trace;
  for (uint32_t node = 0; routes[node] != none; node = edges[routes[node]].target) {
    const Edge &edge = edges[routes[node]];
    trace.steps.push_back(stepBetween(stepper, moves.pool.valuesOf(nodes[node].state),
                                      moves.pool.valuesOf(nodes[edge.target].state),
                                      &moves.pool.labels()[edge.label]));
    llvm::erase_if(trace.steps.back().label.commands, [&](CommandId id) {
      return id.index >= moves.opening.firstAdded &&
             llvm::none_of(moves.opening.parts, [&](const Opening::Part &part) {
               return part.starter == id || llvm::is_contained(part.outputs, id);
             });
    });
  }
  return trace;
}

} // namespace reknit::incremental
