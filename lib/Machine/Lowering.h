// The state of one lowering. Each group of methods has a source file of its own.
#pragma once

#include "Machine/Machine.h"
#include "Model/Wiring.h"

namespace reknit {

class Lowering {
public:
  Lowering(const Model &model, Machine &machine);
  void run();

private:
  /// An input arc's window in the current structure.
  struct Timing {
    ExprId timer;
    ExprId applies;
    ExprId low;
    ExprId high;
    Loc loc;
  };

  // Lower.cpp
  ExprId canBeDrawn(ElementId element);
  void addDraws();
  void addSlots();
  void addPlaceSlots(PlaceId id, int64_t timerLimit, bool isLive);
  void addFeatureSlot(FeatureId id, std::vector<std::string> valueNames);
  void findSetters(const Subsystem &subsystem);
  ExprId read(SlotId slot) { return machine.read(slot); }
  ExprId lowerLeaf(const Expr &leaf);
  ExprId live(ElementId element) { return lower(wiring.live(element)); }
  ExprId is(FeatureId feature, uint32_t value);
  ExprId isCurrent(ConfigurationId id) {
    return is(model.selector(id), model.configurations[id].position);
  }
  template <class Value, class Convert>
  ExprId current(const Alternatives<Value> &options, Convert convert) {
    ExprId result = convert(options.values.back());
    for (size_t i = options.values.size() - 1; i-- > 0;)
      if (ExprId option = convert(options.values[i]); option != result)
        result = ir.make(Op::If, {is(options.feature, i), option, result});
    return result;
  }

  // LowerTransitions.cpp
  Command lowerTransition(const Transition &transition);
  Timing timing(const Arc &arc, ExprId weight);
  void addTiming(Command &command, ExprId untimedGuard, llvm::ArrayRef<Timing> windows);
  void addExpiryAlerts();

  // LowerAutomata.cpp
  void addLocationSlot(const Automaton &automaton);
  ExprId isAt(LocationId id);
  Command lowerEdge(const Edge &edge);
  void addProcesses();

  // LowerRules.cpp
  Command lowerRule(const Rule &rule);
  StmtId pay(const Rule &rule, std::vector<ExprId> &tests);
  StmtId switchConfigurations(const Rule &rule);
  StmtId lowerStatement(StmtId id);
  StmtId lowerAssignment(ExprId target, ExprId value, Loc loc);
  bool isPlainTarget(ExprId target);
  StmtId lowerEdit(FeatureId feature, int64_t value);
  StmtId clear(ElementId element);
  StmtId start(ElementId element);

  const Model &model;
  Machine &machine;
  Ir &ir;
  Wiring wiring;
  Rewriter lower;

  /// For a place, a variable or an automaton.
  IdVector<ElementId, SlotId> slotOf;
  IdVector<ElementId, SlotId> timerOf;
  IdVector<ElementId, CommandId> commandOf;
  /// For a member of a choice.
  IdVector<ElementId, ExprId> weightOf;
  std::vector<PlaceId> refilledByRules;
  /// None for a feature that the configuration determines.
  IdVector<FeatureId, SlotId> featureSlot;
  /// The places and variables whose liveness depends on a feature.
  IdVector<FeatureId, std::vector<ElementId>> dependants;
  /// The configurations that set a feature, once its subsystem has been searched.
  IdVector<FeatureId, std::vector<ConfigurationId>> settersOf;
  std::set<FeatureId> searchedForSetters;
};

} // namespace reknit
