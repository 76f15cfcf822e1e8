// Builds the graph. OpenLogic.cpp evaluates formulas on it.

#include "Incremental/OpenGraph.h"

#include "Incremental/Fixed.h"

namespace reknit::incremental {

OpenMoves::OpenMoves(const Opening &opening, const Budget &budget)
    : opening(opening), budget(budget), pool(opening.machine, budget), mover(opening.machine),
      values(opening.machine.slots.size()) {}

std::vector<StateIndex> OpenMoves::starts() {
  std::vector<std::vector<int64_t>> all = {opening.machine.initialState()};
  for (const Opening::Part &part : opening.parts)
    for (SlotId slot : part.conditions) {
      if (all.size() > 1 << 16)
        throw LimitReached("the unstable parts have too many conditions");
      for (size_t at = all.size(); at-- > 0;)
        all.emplace_back(std::vector(all[at]))[slot.index] = 1;
    }
  std::vector<StateIndex> states;
  states.reserve(all.size());
  for (const std::vector<int64_t> &state : all)
    states.push_back(pool.intern(state));
  return states;
}

Pool::Moves OpenMoves::movesOf(StateIndex state) {
  known.resize(pool.size());
  if (!known[state])
    pool.expand(mover, state, [&](StateIndex, Pool::Moves found) { known[state] = found; });
  return *known[state];
}

Exchange OpenMoves::exchangeOf(const Opening::Part &part, const Label *label, StateIndex target) {
  auto firing = [&](llvm::ArrayRef<CommandId> commands) {
    Ports ports = 0;
    for (size_t at = 0; label && at < commands.size(); ++at)
      ports |= int(llvm::is_contained(label->commands, commands[at])) << at;
    return ports;
  };
  Exchange exchange{firing(part.inputs), firing(part.outputs)};
  pool.load(target, part.conditions, values);
  for (size_t at = 0; at < part.conditions.size(); ++at)
    exchange.conditions |= values[part.conditions[at].index] << at;
  return exchange;
}

OpenGraph::OpenGraph(OpenMoves &moves, const Constraints &constraints, size_t mostNodes)
    : moves(moves), machine(moves.opening.machine), constraints(constraints) {
  if (constraints.size() > 64)
    throw Inapplicable("there are too many unstable parts and ports to find constraints");
  llvm::DenseMap<std::pair<StateIndex, uint64_t>, uint32_t> numbers;
  auto number = [&](Node node) {
    auto [entry, isNew] = numbers.try_emplace({node.state, node.owed}, nodes.size());
    if (isNew)
      nodes.push_back(node);
    return entry->second;
  };
  for (StateIndex start : moves.starts())
    if (advance(0, nullptr, start))
      number({start, 0});
  startCount = nodes.size();
  for (uint32_t index = 0; index < nodes.size(); ++index) {
    if (nodes.size() > mostNodes || edges.size() > 64 * mostNodes || edges.size() > INT32_MAX)
      throw LimitReached("what the unstable parts may do makes too many states");
    if (index % 4096 == 0) {
      moves.budget.poll();
      moves.budget.claim(edges.size() * sizeof(Edge));
    }
    expand(index, number);
  }
}

std::optional<uint64_t> OpenGraph::advance(uint64_t owed, const Label *label, StateIndex target) {
  uint64_t next = 0;
  Exchange exchange;
  for (size_t at = 0; at < constraints.size(); ++at) {
    if (at == 0 || constraints[at].part != constraints[at - 1].part)
      exchange = moves.exchangeOf(moves.opening.parts[constraints[at].part], label, target);
    std::optional<bool> isOwed = constraints[at].after((owed >> at & 1) != 0, exchange);
    if (!isOwed)
      return std::nullopt;
    next |= uint64_t(*isOwed) << at;
  }
  return next;
}

void OpenGraph::expand(uint32_t index, llvm::function_ref<uint32_t(Node)> number) {
  const Opening &opening = moves.opening;
  Node node = nodes[index];
  // By the part's starter.
  llvm::SmallVector<CommandId, 4> busy;
  llvm::SmallVector<CommandId, 8> settling;
  for (size_t at = 0; at < constraints.size(); ++at)
    if (CommandId starter = opening.parts[constraints[at].part].starter;
        constraints[at].kind == Constraint::Kind::Settles)
      settling.push_back(starter);
    else if (constraints[at].kind == Constraint::Kind::Answers && (node.owed >> at & 1) != 0)
      busy.push_back(starter);
  node.firstEdge = edges.size();
  node.mayEnd = busy.empty();
  bool canMove = busy.empty();
  for (auto [target, labelIndex] : moves.pool.edgesOf(moves.movesOf(node.state))) {
    const Label &label = moves.pool.labels()[labelIndex];
    std::optional<uint64_t> owed = advance(node.owed, &label, target);
    if (!owed)
      continue;
    CommandId starter = label.commands[0];
    Edge edge{number({target, *owed}), labelIndex, starter.index + 1, false, false};
    if (starter.index < opening.firstAdded) {
      bool isOptional = machine.commands[starter].role == Role::Optional;
      node.hasOptionalRule |= isOptional;
      node.mayEnd &= isOptional;
      if (llvm::none_of(label.commands,
                        [&](CommandId id) { return id.index >= opening.firstAdded; }))
        edge.group = machine.commands.size() + 1 + edges.size() - node.firstEdge;
    } else {
      const Opening::Part &part = *llvm::find_if(
          opening.parts, [&](const Opening::Part &one) { return one.starter == starter; });
      bool settles = llvm::is_contained(settling, starter);
      edge.isPassing =
          settles && target == node.state && moves.exchangeOf(part, &label, target).outputs == 0;
      edge.isEventual = settles && !edge.isPassing && llvm::is_contained(busy, starter);
      edge.group = edge.isEventual ? edge.group : 0;
    }
    canMove |= !edge.isPassing;
    edges.push_back(edge);
  }
  if (!canMove)
    throw Inapplicable("no part can keep these constraints");
  node.endEdge = edges.size();
  nodes[index] = node;
}

} // namespace reknit::incremental
