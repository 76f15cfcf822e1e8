// The moves that pick a maximal set of concurrent rules, and the step that goes along with it.

#include "Export/Common/Flattener.h"

namespace reknit::exporting {

/// Whether no rule that has been picked excludes it.
ExprId Flattener::isAdmitted(CommandId id) {
  std::vector<ExprId> picked;
  for (CommandId rule : excluders[id])
    picked.push_back(flat.isMember[rule]);
  return ir.negation(ir.any(picked));
}

void Flattener::addRuleSets() {
  std::vector<ExprId> joining;
  for (CommandId id : members)
    if (const Command &rule = source.commands[id]; rule.isConcurrent) {
      joining.push_back(ir.all({partOf(id, Op::Equal, Out), enabled[id], isAdmitted(id)}));
      add(rule.name + "_join", rule.loc, ir.all({isIn(Listening), joining.back()}),
          give(id, Picked), {"rule " + rule.name + " joins the others"});
    }
  if (joining.empty())
    return;
  ExprId isComplete = ir.all({isIn(Listening), ir.negation(named("rule_joins", ir.any(joining)))});
  std::vector<ExprId> pressing;
  for (CommandId id : members)
    if (const Command &command = source.commands[id];
        command.role == Role::Starter && !command.draw) {
      add(command.name + "_along", command.loc, ir.all({isComplete, enabled[id], isAdmitted(id)}),
          ir.block({give(id, Due), enter(source.steps == StepMode::Single ? Following : Starting)}),
          {"transition " + command.name + " starts a step beside the rules"});
      pressing.push_back(ir.all(
          {source.time == TimeMode::Earliest ? enabled[id] : command.holdsTime, isAdmitted(id)}));
    }
  add("rules_alone", {}, ir.all({isComplete, ir.negation(ir.any(pressing))}), enter(Following),
      {"the rules fire without a step"});
}

} // namespace reknit::exporting
