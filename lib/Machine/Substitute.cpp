#include "Machine/Substitute.h"

namespace reknit {

StmtId substituted(Ir &ir, StmtId id, Rewriter &rewrite) {
  if (!id)
    return id;
  Stmt stmt = ir.stmts[id];
  stmt.target = rewrite(stmt.target);
  stmt.value = rewrite(stmt.value);
  if (stmt.kind == StmtKind::Assert && ir.is(stmt.value, 1))
    return {};
  for (StmtId &child : stmt.children)
    child = substituted(ir, child, rewrite);
  return stmt.kind == StmtKind::Block ? ir.block(std::move(stmt.children))
                                      : ir.stmts.add(std::move(stmt));
}

Command substituted(Ir &ir, Command command, Rewriter &rewrite) {
  auto change = [&](auto &...exprs) { ((exprs = rewrite(exprs)), ...); };
  change(command.guard, command.weight, command.route.channel, command.holdsTime, command.awaited,
         command.wait, command.untimedGuard);
  command.body = substituted(ir, command.body, rewrite);
  for (Flow &flow : command.flows)
    change(flow.take, flow.give);
  std::erase_if(command.flows,
                [&](const Flow &flow) { return ir.is(flow.take, 0) && ir.is(flow.give, 0); });
  for (Trigger &trigger : command.triggers)
    change(trigger.counts);
  std::erase_if(command.triggers, [&](const Trigger &trigger) { return ir.is(trigger.counts, 0); });
  for (Deadline &deadline : command.deadlines)
    change(deadline.applies, deadline.low, deadline.high);
  for (std::vector<Offer> &party : command.parties)
    for (Offer &offer : party) {
      change(offer.guard);
      for (Branch &branch : offer.branches) {
        change(branch.probability, branch.weight);
        branch.body = substituted(ir, branch.body, rewrite);
      }
    }
  return command;
}

} // namespace reknit
