// A state graph that is put together state by state, in breadth-first order, from any source.
#pragma once

#include "Explicit/Explore.h"
#include "Support/BigArray.h"

namespace reknit {

class TableGraph : public Exploration {
public:
  TableGraph(const Machine &machine, const Budget &budget) : machine(machine), budget(budget) {}

  StateSet statesWhere(ExprId predicate, const StateSet &among) const override;
  void forEachValue(ExprId number, const StateSet &among,
                    llvm::function_ref<void(StateIndex, const Rational &)> visit) const override;
  Trace traceTo(StateIndex state) const override;
  std::vector<int64_t> valuesOf(StateIndex state) const override;
  void discardEdgesBefore(StateIndex /*state*/) override {}

protected:
  /// Sets at least these slots.
  virtual void load(StateIndex state, llvm::ArrayRef<SlotId> slots,
                    llvm::MutableArrayRef<int64_t> values) const = 0;

  /// Adds to the first state that has not been ended.
  void addEdge(StateIndex target, uint32_t label) {
    if (edgesFound == edgeRoom) [[unlikely]]
      growEdges();
    targetTable[edgesFound] = target;
    labelIndexTable[edgesFound++] = label;
  }
  void endState(Outlook outlook);
  StateIndex ended() const { return outlookTable.size(); }
  /// Only the states that were ended can be read. Their edges can if those are all.
  void publish(StateIndex found, StateIndex starts, llvm::ArrayRef<Label> labels);

  const Machine &machine;
  const Budget &budget;

private:
  void growEdges();
  auto valuation() const;

  std::vector<uint64_t> spanTable;
  std::vector<Outlook> outlookTable;
  BigArray<StateIndex> targetTable;
  BigArray<uint32_t> labelIndexTable;
  EdgeIndex edgeRoom = 0;
  EdgeIndex firstOpenEdge = 0;
};

} // namespace reknit
