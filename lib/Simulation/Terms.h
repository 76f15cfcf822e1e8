// Conditions as sets of times, and numbers as doubles. Neither allocates as it is evaluated.
#pragma once

#include "Model/Bytecode.h"
#include "Simulation/Stamped.h"

namespace reknit::simulation {

/// Times, both ends included. It is empty if it starts `never`.
struct Span {
  int64_t low = never;
  int64_t high = never;
};

class Terms {
public:
  using ConditionId = Id<struct Condition>;
  using NumberId = Id<struct Number>;

  Terms(Stamped &stamped, Bytecode &bytecode)
      : stamped(stamped), ir(stamped.machine.ir), bytecode(bytecode) {}

  /// These take expressions of the source. Evaluators must be made after them.
  ConditionId condition(ExprId id);
  NumberId number(ExprId id);

  /// The first times from `from` on at which it holds without a gap, if nothing moves.
  Span first(ConditionId id, int64_t from, Evaluator &evaluator) const {
    const Condition &node = conditions[id];
    if (node.op != Op::Clock)
      return first(node, from, evaluator);
    int64_t zero = evaluator.state()[node.slot];
    Span span{std::max(zero + node.low, from), std::min(zero + node.high, never)};
    return span.low <= span.high ? span : Span();
  }
  double valueOf(NumberId id, Evaluator &evaluator) const {
    const Number &node = numbers[id];
    return node.op == Op::Fraction ? node.constant : computed(node, evaluator);
  }

private:
  /// `And`, `Or`, a `ClockTest`, or else something that time does not change.
  struct Condition {
    Op op;
    Routine value;
    Routine slope;
    std::vector<ConditionId> operands;
    /// For a `Clock`, which is a window on one: its slot, and the ends in ticks.
    uint32_t slot = 0;
    int64_t low = -2 * never;
    int64_t high = 2 * never;
  };

  /// A `Fraction` is a constant, an `Integer` a routine, and a `Call` a routine on exact reals.
  struct Number {
    Op op;
    double constant = 0;
    Routine value;
    std::vector<NumberId> operands;
  };

  Span first(const Condition &node, int64_t from, Evaluator &evaluator) const;
  double computed(const Number &node, Evaluator &evaluator) const;

  Stamped &stamped;
  Ir &ir;
  Bytecode &bytecode;
  IdVector<ConditionId, Condition> conditions;
  IdVector<NumberId, Number> numbers;
};

} // namespace reknit::simulation
