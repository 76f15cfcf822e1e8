// The moves of automata.

#include "Export/Common/Flattener.h"

namespace reknit::exporting {

std::vector<CommandId> Flattener::partnersOf(CommandId sender) const {
  const Route &own = source.commands[sender].route;
  std::vector<CommandId> partners;
  for (CommandId id : source.commands.ids())
    if (const Route &route = source.commands[id].route;
        !route.sends && route.process != own.process &&
        llvm::any_of(route.channels,
                     [&](ChannelId channel) { return llvm::is_contained(own.channels, channel); }))
      partners.push_back(id);
  return partners;
}

ExprId Flattener::hears(CommandId sender, CommandId receiver) {
  return ir.all({enabled[receiver], ir.make(Op::Equal, {source.commands[sender].route.channel,
                                                        source.commands[receiver].route.channel})});
}

void Flattener::addTogether(llvm::ArrayRef<CommandId> edges, ExprId guard, ExprId allowed) {
  std::vector<Branch> branches = {{ir.integer(1), {}}};
  std::string comment = "an edge of";
  bool isCommitted = false;
  for (CommandId id : edges) {
    const Command &command = source.commands[id];
    isCommitted |= command.route.isCommitted;
    comment += (id == edges[0] ? " " : ", with one of ") + command.name;
    for (const Branch &before : std::exchange(branches, {}))
      for (const Branch &branch : command.parties[0][0].branches)
        branches.push_back(
            {ir.make(Op::Multiply, {before.probability, branch.probability}),
             ir.block({before.body, branch.body, observation.labels ? give(id, Done) : StmtId()})});
  }
  for (Branch &branch : branches)
    branch.body = ir.block({branch.body, finish()});
  edgesEnabled.push_back(
      ir.all({guard, isCommitted ? ir.boolean(true) : ir.negation(source.isCommitted)}));
  add(source.commands[edges[0]].name, source.commands[edges[0]].loc,
      ir.all({isCommitted ? flat.isVisible : allowed, guard}), std::move(branches),
      {comment, {{edges.vec(), ir.integer(1)}}});
}

/// The receivers are picked process by process.
void Flattener::addBroadcast(CommandId sender, ExprId allowed) {
  const Command &command = source.commands[sender];
  std::map<uint32_t, std::vector<CommandId>> byProcess;
  std::vector<ExprId> committed = {ir.boolean(command.route.isCommitted)};
  for (CommandId id : partnersOf(sender)) {
    const Route &route = source.commands[id].route;
    byProcess[route.process].push_back(id);
    if (route.isCommitted)
      committed.push_back(hears(sender, id));
  }
  edgesEnabled.push_back(
      ir.all({enabled[sender], ir.implies(source.isCommitted, ir.any(committed))}));
  add(command.name, command.loc,
      ir.all({ir.any({allowed, ir.all({flat.isVisible, ir.any(committed)})}), enabled[sender]}),
      ir.block({give(sender, Due), enter(Listening)}), {"a broadcast of " + command.name});
  ExprId isTurn = ir.all({isIn(Listening), flat.isMember[sender]});
  for (const auto &[process, receivers] : byProcess) {
    std::vector<ExprId> able;
    std::vector<ExprId> picked;
    for (CommandId id : receivers) {
      able.push_back(hears(sender, id));
      picked.push_back(flat.isMember[id]);
    }
    for (auto [id, canHear] : llvm::zip(receivers, able))
      add(source.commands[id].name + "_hear", source.commands[id].loc,
          ir.all({isTurn, ir.negation(ir.any(picked)), canHear}), give(id, Due),
          {source.commands[id].name + " receives it"});
    isTurn =
        named(command.name + "_heard", ir.all({isTurn, ir.implies(ir.any(able), ir.any(picked))}));
  }
  add(command.name + "_sent", command.loc, isTurn, enter(Running),
      {.comment = "all that can receive it do", .commits = true});
}

void Flattener::addEdges(ExprId allowed) {
  for (CommandId id : source.commands.ids()) {
    const Command &command = source.commands[id];
    const Route &route = command.route;
    if (command.role != Role::Edge || (route.channel && !route.sends))
      continue;
    if (!route.channel) {
      addTogether(id, enabled[id], allowed);
      continue;
    }
    if (route.isBroadcast) {
      addBroadcast(id, allowed);
      urgentEnabled.push_back(ir.all({ir.boolean(route.isUrgent), enabled[id]}));
      continue;
    }
    for (CommandId partner : partnersOf(id)) {
      ExprId guard = ir.all({enabled[id], hears(id, partner)});
      addTogether({id, partner}, guard, allowed);
      urgentEnabled.push_back(ir.all({ir.boolean(route.isUrgent), guard}));
    }
  }
}

} // namespace reknit::exporting
