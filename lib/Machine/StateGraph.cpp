#include "Machine/StateGraph.h"

namespace reknit {

namespace {

StateSet successorsOf(const StateGraph &graph, const StateSet &states) {
  StateSet successors(graph.size());
  for (StateIndex state : states.set_bits())
    for (EdgeIndex edge : graph.edges(state))
      successors.set(graph.target(edge));
  return successors;
}

} // namespace

UntilSets untilSetsOf(const StateGraph &graph, Formulas states, ExprId hold, ExprId goal,
                      const StateSet &starts, bool passesGoal) {
  try {
    StateSet everywhere(graph.size(), true);
    return {states(hold, everywhere), states(goal, everywhere)};
  } catch (const StateFault &) {
    UntilSets sets{StateSet(graph.size()), StateSet(graph.size())};
    StateSet seen = starts;
    for (StateSet level = starts; level.any(); seen |= level) {
      sets.goal |= states(goal, level);
      level = states(hold, passesGoal ? level : level.reset(sets.goal));
      sets.hold |= level;
      level = successorsOf(graph, level).reset(seen);
    }
    return sets;
  }
}

llvm::BitVector labelsWhere(const Machine &machine, ExprId step, llvm::ArrayRef<Label> labels) {
  // To the bytecode, a label is a state with one Boolean slot for each command.
  Cell fired{"", Type::Bool, 0, 1};
  Bytecode bytecode(machine.ir, std::vector<const Cell *>(machine.commands.size(), &fired));
  Routine routine = bytecode.compile(step);
  Evaluator evaluator(bytecode);
  llvm::BitVector matches(labels.size());
  for (size_t i = 0; i < labels.size(); ++i) {
    for (CommandId command : labels[i].commands)
      evaluator.write(command.index, 1);
    matches[i] = evaluator.value(routine) != 0;
    evaluator.undo();
  }
  return matches;
}

} // namespace reknit
