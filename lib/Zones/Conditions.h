// Turns a condition on slots and clocks into constraints, once the slots have values.
#pragma once

#include "Machine/Machine.h"
#include "Model/Bytecode.h"
#include "Zones/Dbm.h"

namespace reknit::zones {

/// It holds where any of its conjunctions does.
using Disjunction = llvm::SmallVector<Conjunction, 1>;

inline bool isTrue(const Disjunction &condition) {
  return condition.size() == 1 && condition[0].empty();
}
Disjunction conjoin(const Disjunction &one, const Disjunction &other);

/// Times stay below this, so that a path through all clocks of a zone cannot overflow.
constexpr int32_t horizon = 1 << 27;

class Conditions {
public:
  using Id = uint32_t;

  explicit Conditions(const Machine &machine);

  /// Counts clock 0.
  Clock clockCount() const { return machine.timers.size() + 1; }
  /// 0 for a slot that is no clock.
  Clock clockOf(SlotId slot) const { return clocks[slot]; }
  int32_t greatestConstant() const { return horizon / 2 / int32_t(clockCount()); }
  /// Throws a Fault for a time that is too large.
  int32_t checked(int64_t time, Loc loc) const;

  /// `expr` must not read `deadlock` or `stuck`.
  Id compile(ExprId expr, bool isPositive = true);
  Routine compileNumber(ExprId expr);

  /// These read `state()`, and may throw a Fault.
  llvm::MutableArrayRef<int64_t> state() { return evaluator.state(); }
  Disjunction evaluate(Id id);
  /// Returns false if the result is false.
  bool conjoinTo(Disjunction &into, Id id) { return conjoinTo(into, nodes[id]); }
  Rational number(Routine routine) { return evaluator.real(routine); }

private:
  struct Node {
    enum class Kind : uint8_t { Plain, Test, And, Or };

    Kind kind = Kind::Plain;
    bool isPositive = true;
    const Expr *expr = nullptr;
    Routine value;
    std::vector<Id> children;
    /// For a test: which of two expressions, or which item, each side is.
    std::map<ExprId, Routine> selectors;
  };

  void addSelectors(ExprId side, Node &node);
  Clock clockIn(ExprId side, const Node &node);
  bool conjoinTo(Disjunction &into, const Node &node);

  const Machine &machine;
  IdVector<SlotId, Clock> clocks;
  Bytecode bytecode;
  Evaluator evaluator;
  std::vector<Node> nodes;
  std::map<std::pair<ExprId, bool>, Id> known;
};

} // namespace reknit::zones
