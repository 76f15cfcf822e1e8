// Evaluates an expression in stored states, however they are stored.
#pragma once

#include "Machine/StateGraph.h"
#include "Support/Budget.h"
#include "Support/Parallel.h"

namespace reknit {

/// `load(state, slots, values)` must set at least those slots. Threads may call it side by side.
template <class Load> struct Valuation {
  StateSet statesWhere(ExprId predicate, const StateSet &among) const {
    if (machine.ir.isConstant(predicate))
      return machine.ir.is(predicate, 0) ? StateSet(among.size()) : among;
    Bytecode bytecode(machine.ir, machine.cells());
    Routine routine = bytecode.compile(predicate);
    StateSet result(among.size());
    inRanges(budget.threads, among.size(), [&](size_t begin, size_t end) {
      visit(bytecode, predicate, among, begin, end, [&](StateIndex state, Evaluator &evaluator) {
        if (evaluator.value(routine))
          result.set(state);
      });
    });
    return result;
  }

  void forEachValue(ExprId number, const StateSet &among,
                    llvm::function_ref<void(StateIndex, const Rational &)> take) const {
    Bytecode bytecode(machine.ir, machine.cells());
    Routine routine = bytecode.compileReal(number);
    visit(bytecode, number, among, 0, among.size(),
          [&](StateIndex state, Evaluator &evaluator) { take(state, evaluator.real(routine)); });
  }

  template <class Take>
  void visit(const Bytecode &bytecode, ExprId expr, const StateSet &among, size_t begin, size_t end,
             Take take) const {
    std::vector<SlotId> slots = machine.slotsRead(expr);
    Evaluator evaluator(bytecode);
    Pacer pacer(budget);
    for (StateIndex state = begin; state < end; ++state) {
      if (!among[state])
        continue;
      pacer.step();
      load(state, slots, evaluator.state());
      evaluator.setObservations(outlooks[state].isDeadlock, outlooks[state].isStuck);
      try {
        take(state, evaluator);
      } catch (const Fault &fault) {
        throw StateFault(fault, state);
      }
    }
  }

  const Machine &machine;
  const Budget &budget;
  const Outlook *outlooks;
  Load load;
};

template <class Load>
Valuation(const Machine &, const Budget &, const Outlook *, Load) -> Valuation<Load>;

} // namespace reknit
