// What a search has stored, and how it is read afterwards.
#pragma once

#include "Explicit/Expander.h"
#include "Explicit/Explore.h"

namespace reknit {

class StateSpace final : public Exploration {
public:
  StateSpace(const Machine &machine, const ExploreOptions &options, const Budget &budget);

  StateSet statesWhere(ExprId predicate, const StateSet &among) const override;
  void forEachValue(ExprId number, const StateSet &among,
                    llvm::function_ref<void(StateIndex, const Rational &)> visit) const override;
  Trace traceOf(const Path &path) const override;
  Trace traceTo(StateIndex state) const override;
  std::vector<int64_t> valuesOf(StateIndex state) const override;

  void discardEdgesBefore(StateIndex state) override;

  /// Makes the arrays readable as a StateGraph.
  void publish();
  /// A state from which time can never pass again, among the first `expanded`.
  std::optional<StateIndex> findTimelock(StateIndex expanded) const;
  /// Says which counts were still rising, for the reason of an `unknown`.
  std::string describeGrowth() const;
  std::set<std::vector<int64_t>> configurationsReached() const;

  const Machine &machine;
  const Budget &budget;
  const Program program;
  std::unique_ptr<Plan> plan;
  StateStore store;
  std::unique_ptr<LabelTable> labelNumbers;

  /// By state.
  BigArray<StateIndex> parents;
  BigArray<Outlook> stateOutlooks;
  BigArray<uint64_t> edgeSpans;
  /// By edge.
  BigArray<StateIndex> edgeTargets;
  BigArray<uint32_t> edgeLabels;

private:
  auto valuation() const;
  Trace::Step stepBetween(StateIndex from, StateIndex to, const Label *label,
                          Stepper &stepper) const;
};

} // namespace reknit
