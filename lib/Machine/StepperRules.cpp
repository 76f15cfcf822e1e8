// The moves in which concurrent rules fire together, along with a step.

#include "Machine/Stepper.h"

namespace reknit {

/// A rule is left out only where a rival has joined, or may yet.
void StepBuilder::forEachRuleSet(llvm::ArrayRef<CommandId> rules, Emit emit) {
  const Machine &machine = program.machine;
  std::vector<std::vector<size_t>> rivals(rules.size());
  for (size_t at = 0; at < rules.size(); ++at)
    for (CommandId other : machine.commands[rules[at]].excludes)
      if (const auto *found = llvm::lower_bound(rules, other);
          found != rules.end() && *found == other)
        rivals[at].push_back(found - rules.begin());
  std::vector<bool> isTaken;
  auto isBlocked = [&](size_t at) {
    return llvm::any_of(rivals[at],
                        [&](size_t rival) { return rival < isTaken.size() && isTaken[rival]; });
  };
  auto mayBeBlocked = [&](size_t at) {
    return llvm::any_of(rivals[at], [&](size_t rival) { return rival > at && !isBlocked(rival); });
  };
  std::vector<CommandId> set;
  for (bool hasMore = true; hasMore;) {
    while (isTaken.size() < rules.size())
      isTaken.push_back(!isBlocked(isTaken.size()));
    bool isMaximal = true;
    set.clear();
    for (bool isLate : {false, true})
      for (size_t at = 0; at < rules.size(); ++at) {
        isMaximal &= isTaken[at] || isBlocked(at);
        if (isTaken[at] && machine.commands[rules[at]].isLate == isLate)
          set.push_back(rules[at]);
      }
    if (isMaximal)
      emit(set);
    for (hasMore = false; !hasMore && !isTaken.empty();) {
      bool wasTaken = isTaken.back();
      isTaken.pop_back();
      hasMore = wasTaken && mayBeBlocked(isTaken.size());
    }
    isTaken.push_back(false);
    if (budget && ++subsets % 4096 == 0)
      budget->poll();
  }
}

bool StepBuilder::admitBeside(llvm::ArrayRef<CommandId> rules, std::vector<CommandId> &starters) {
  ++exclusion;
  for (CommandId rule : rules)
    for (CommandId other : program.machine.commands[rule].excludes)
      statuses[other].excludedIn = exclusion;
  starters.clear();
  for (CommandId id : program.starters)
    if (!program.machine.commands[id].draw && isEnabled(id))
      starters.push_back(id);
  return llvm::any_of(starters, [&](CommandId id) {
    return program.machine.time == TimeMode::Earliest ||
           evaluator.value(program.commands[id].holdsTime);
  });
}

/// The enabled rules are the `solos`.
void Stepper::fireConcurrently(Visit visit) {
  auto alone = std::ranges::stable_partition(
      solos, [&](CommandId id) { return machine.commands[id].isConcurrent; });
  llvm::ArrayRef<CommandId> enabled = solos;
  fireSteps(enabled.take_back(alone.size()), StepMode::Single, 0, visit);
  if (alone.size() == enabled.size())
    return;
  builder.reset(nullptr);
  builder.forEachRuleSet(enabled.drop_back(alone.size()), [&](llvm::ArrayRef<CommandId> rules) {
    auto fireWith = [&](llvm::ArrayRef<CommandId> step) {
      applyStep(step);
      for (CommandId rule : rules)
        evaluator.runAfresh(program.commands[rule].body);
      certain.assign(rules.begin(), rules.end());
      llvm::append_range(certain, step);
      finish(certain, 0, visit);
    };
    if (!builder.admitBeside(rules, starters))
      fireWith({});
    if (!starters.empty())
      builder.forEachStep(starters, machine.steps, fireWith);
  });
}

} // namespace reknit
