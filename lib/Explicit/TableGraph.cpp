#include "Explicit/TableGraph.h"

#include "Explicit/Valuation.h"

namespace reknit {

auto TableGraph::valuation() const {
  return Valuation{machine, budget, outlooks, [this](auto &&...arguments) { load(arguments...); }};
}

StateSet TableGraph::statesWhere(ExprId predicate, const StateSet &among) const {
  return valuation().statesWhere(predicate, among);
}

void TableGraph::forEachValue(ExprId number, const StateSet &among,
                              llvm::function_ref<void(StateIndex, const Rational &)> visit) const {
  valuation().forEachValue(number, among, visit);
}

std::vector<int64_t> TableGraph::valuesOf(StateIndex state) const {
  std::vector<int64_t> values(machine.slots.size());
  std::vector<SlotId> all;
  for (SlotId slot : machine.slots.ids())
    all.push_back(slot);
  load(state, all, values);
  return values;
}

/// A state was found by the first edge into it.
Trace TableGraph::traceTo(StateIndex state) const {
  std::vector<std::pair<StateIndex, EdgeIndex>> finders(starts());
  for (StateIndex source = 0; finders.size() <= state; ++source)
    for (EdgeIndex edge : edges(source))
      if (target(edge) == finders.size())
        finders.emplace_back(source, edge);
  Path path;
  for (; state >= starts(); state = finders[state].first)
    path.edges.push_back(finders[state].second);
  std::ranges::reverse(path.edges);
  path.start = state;
  return traceOf(path);
}

void TableGraph::growEdges() {
  budget.claim((edgeRoom / 2 + 1024) * 8);
  edgeRoom += edgeRoom / 2 + 1024;
  targetTable.grow(edgeRoom);
  labelIndexTable.grow(edgeRoom);
}

void TableGraph::endState(Outlook outlook) {
  if (edgesFound - firstOpenEdge > maxDegree)
    throw LimitReached("a state has too many edges");
  spanTable.push_back(firstOpenEdge << degreeBits | (edgesFound - firstOpenEdge));
  firstOpenEdge = edgesFound;
  outlookTable.push_back(outlook);
  deadlocks += outlook.isDeadlock;
}

void TableGraph::publish(StateIndex found, StateIndex starts, llvm::ArrayRef<Label> labels) {
  statesFound = found;
  stateCount = ended();
  isComplete = found == stateCount;
  startCount = starts;
  totalEdges = firstOpenEdge;
  spans = spanTable.data();
  targets = targetTable.data();
  labelIndices = labelIndexTable.data();
  outlooks = outlookTable.data();
  labelTable = labels;
  configurations = 1;
}

} // namespace reknit
