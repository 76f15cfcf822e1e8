#include "Machine/StateGraph.h"

namespace reknit {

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
