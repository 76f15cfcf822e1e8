#include "Incremental/Candidate.h"

#include "Logic/Navigator.h"

namespace reknit::incremental {

Candidate::Candidate(const Fitting &fitting, const Interface &interface, const Budget &budget)
    : budget(budget) {
  // Events that come without end can make a candidate unbounded, which must not take for ever.
  constexpr uint64_t effort = 500'000'000;
  std::unique_ptr<Explorer> explorer = makeExplorer(
      fitting.machine, {.isChecking = true, .keepsEdges = true, .keepsLabels = true}, budget);
  explorer->advance(budget.maxStates == UINT64_MAX ? effort : UINT64_MAX);
  graph = explorer->finish(
      "with events at any time it has too many states; `--max-states` sets another limit");
  if (!graph->isComplete)
    return;
  for (const Label &label : graph->labels()) {
    auto fires = [&](CommandId id) { return llvm::is_contained(label.commands, id); };
    Exchange &exchange = exchanges.emplace_back();
    for (size_t at = 0; at < fitting.inputs.size(); ++at)
      exchange.inputs |= int(llvm::any_of(fitting.inputs[at], fires)) << at;
    for (size_t at = 0; at < fitting.outputs.size(); ++at)
      exchange.outputs |=
          int(llvm::any_of(fitting.outputs[at], fires) &&
              ((interface.unanimous >> at & 1) == 0 || llvm::all_of(fitting.outputs[at], fires)))
          << at;
  }
  StateSet everywhere(graph->size(), true);
  canMove = graph->statesWhere(fitting.canMove, everywhere);
  conditions.resize(graph->size());
  for (size_t at = 0; at < fitting.conditions.size(); ++at) {
    StateSet holding = graph->statesWhere(fitting.conditions[at], everywhere);
    for (StateIndex state : holding.set_bits())
      conditions[state] |= 1 << at;
  }
}

Exchange Candidate::exchangeOf(EdgeIndex edge) const {
  Exchange exchange = exchanges[graph->labelIndex(edge)];
  exchange.conditions = conditions[graph->target(edge)];
  return exchange;
}

std::optional<Trace> Candidate::findEndlessSilence() const {
  llvm::BitVector isSilent(graph->edgeCount());
  for (StateIndex state = 0; state < graph->size(); ++state)
    for (EdgeIndex edge : graph->edges(state)) {
      Exchange exchange = exchangeOf(edge);
      isSilent[edge] =
          exchange.inputs == 0 && exchange.outputs == 0 && exchange.conditions == conditions[state];
    }
  Navigator navigator(*graph, budget);
  std::vector<uint32_t> cycles = navigator.findCycles(
      StateSet(graph->size(), true), [&](EdgeIndex edge) { return isSilent.test(edge); }, false);
  Walk walk;
  if (!navigator.goTo(
          walk, [](StateIndex, EdgeIndex) { return true; },
          [&](StateIndex state) { return cycles[state] != UINT32_MAX; }))
    return std::nullopt;
  walk.path.ending = {Ending::Kind::Loop, walk.path.edges.size()};
  StateIndex home = walk.at;
  navigator.goThrough(
      walk, [&](StateIndex, EdgeIndex edge) { return isSilent.test(edge); },
      [&](StateIndex, EdgeIndex edge) {
        return isSilent.test(edge) && graph->target(edge) == home;
      });
  return graph->traceOf(walk.path);
}

std::optional<Trace> Candidate::violationOf(const Constraint &constraint) const {
  if (constraint.kind == Constraint::Kind::Settles)
    return findEndlessSilence();
  if (!constraint.after(false, {.conditions = conditions[0]}))
    return Trace();
  struct Visit {
    StateIndex state;
    bool isOwed;
    size_t parent;
    EdgeIndex edge;
  };
  std::vector<Visit> visits = {{0, false, 0, 0}};
  llvm::BitVector isSeen(2 * size_t(graph->size()));
  isSeen.set(0);
  Pacer pacer(budget);
  for (size_t at = 0; at < visits.size(); ++at, pacer.step())
    for (EdgeIndex edge : graph->edges(visits[at].state)) {
      StateIndex target = graph->target(edge);
      std::optional<bool> isOwed = constraint.after(visits[at].isOwed, exchangeOf(edge));
      if (isOwed &&
          !(*isOwed && constraint.kind == Constraint::Kind::Answers && !canMove[target])) {
        if (size_t key = 2 * size_t(target) + *isOwed; !isSeen[key]) {
          isSeen.set(key);
          visits.push_back({target, *isOwed, at, edge});
        }
        continue;
      }
      Path path{{edge}, {isOwed ? Ending::Kind::Stuck : Ending::Kind::Open}};
      for (size_t back = at; back != 0; back = visits[back].parent)
        path.edges.push_back(visits[back].edge);
      std::ranges::reverse(path.edges);
      return graph->traceOf(path);
    }
  return std::nullopt;
}

} // namespace reknit::incremental
