#include "Rewrite/System.h"

#include "Support/Text.h"

namespace reknit::rewrite {
namespace {

uint64_t tokenOf(PlaceId place, uint32_t content) { return uint64_t(place.index) << 32 | content; }
PlaceId placeOf(uint64_t token) { return PlaceId(token >> 32); }

} // namespace

System::System(const Model &model, const View &view, const Budget &budget)
    : model(model), rewriting(*model.rewriting), view(view), budget(budget),
      prototypes(model.elements.size()) {
  std::map<ElementId, uint32_t> contents;
  for (const Pattern &pattern : rewriting.patterns) {
    contents[pattern.element] = matchers.size();
    matchers.emplace_back(model, pattern, budget);
  }
  for (const auto &entry : rewriting.holders)
    for (ElementId id : entry.second.content)
      prototypes[id] = entry.second.holdsRules ? ElementId() : id;
  for (ElementId id : model.elements.ids())
    if (ElementId parent = model.elements[id].parent; parent && !prototypes[id])
      prototypes[id] = prototypes[parent];
  for (const auto &entry : rewriting.handlings)
    for (ElementId id : entry.second.fires)
      synchronised.insert(view.commands[id]);
  initial = {intern(netIn({}))};
  for (const auto &[place, holder] : rewriting.holders)
    for (ElementId id : holder.content)
      initial.push_back(tokenOf(place, holder.holdsRules ? contents.at(id) : intern(netIn(id))));
  std::sort(initial.begin() + 1, initial.end());
}

Net System::netIn(ElementId prototype) const {
  Net net;
  std::map<ElementId, uint32_t> numbers;
  for (ElementId id : model.elements.ids())
    if (view.copies[id] && prototypes[id] == prototype && startsLive(model, id)) {
      numbers[id] = net.nodes.size();
      net.nodes.push_back(
          {id, view.tokens[id] ? model.initialMarking(PlaceId(model.elements[id].index)) : 0});
    }
  for (const Arc &arc : model.arcs) {
    auto transition = numbers.find(model.transitions[arc.transition].element);
    auto place = numbers.find(model.places[arc.place].element);
    int64_t weight =
        model
            .ir[arc.weight
                    .values[arc.weight.feature ? model.initialSetting(arc.weight.feature) : 0]]
            .value;
    if (transition == numbers.end() || weight == 0)
      continue;
    if (place == numbers.end())
      throw Fault(Code::BadRewrite, arc.loc,
                  "this place is absent, so it is only a label and has no arcs");
    net.arcs.push_back({transition->second, place->second, arc.isInput, weight});
  }
  llvm::sort(net.arcs);
  return net;
}

uint32_t System::intern(Net net) {
  work += canonicalize(net) + net.arcs.size();
  Key shape = {int64_t(net.nodes.size())};
  Key marking(1);
  for (Net::Node &node : net.nodes) {
    shape.push_back(node.label.index);
    if (view.tokens[node.label])
      marking.push_back(std::exchange(node.tokens, 0));
  }
  for (const Net::Arc &arc : net.arcs)
    shape.insert(shape.end(),
                 {(int64_t(arc.transition) << 32 | arc.place) * 2 + arc.isInput, arc.weight});
  auto [known, isNewShape] = shapeNumbers.try_emplace(std::move(shape), shapes.size());
  if (isNewShape)
    shapes.push_back(std::move(net));
  marking[0] = known->second;
  auto [entry, isNew] = netNumbers.try_emplace(std::move(marking), nets.size());
  if (isNew)
    nets.push_back(&entry->first);
  if (isNew && nets.size() % 1024 == 0) {
    budget.poll();
    budget.claim(nets.size() * 16);
  }
  return entry->second;
}

Net System::netOf(uint32_t number) const {
  auto tokens = nets[number]->begin();
  Net net = shapes[*tokens++];
  for (Net::Node &node : net.nodes)
    node.tokens = view.tokens[node.label] ? *tokens++ : 0;
  return net;
}

System::Results System::firingsOf(uint32_t number) {
  Net net = netOf(number);
  Results results;
  for (uint32_t transition = 0; transition < net.nodes.size(); ++transition) {
    CommandId command = view.commands[net.nodes[transition].label];
    llvm::ArrayRef<Net::Arc> arcs = net.arcsOf(transition);
    if (!command || llvm::any_of(arcs, [&](const Net::Arc &arc) {
          return arc.isInput && net.nodes[arc.place].tokens < arc.weight;
        }))
      continue;
    Net next = net;
    for (const Net::Arc &arc : arcs)
      next.nodes[arc.place].tokens -= arc.isInput ? arc.weight : 0;
    bool fits = true;
    for (const Net::Arc &arc : arcs) {
      Net::Node &place = next.nodes[arc.place];
      const Element &label = model.elements[place.label];
      if (!arc.isInput && __builtin_add_overflow(place.tokens, arc.weight, &place.tokens))
        throw Fault(Code::Overflow, label.loc,
                    fmt::format("the tokens in {} do not fit in 64 bits", ticked(label.name)));
      fits &= place.tokens <= model.places[PlaceId(label.index)].capacity;
    }
    if (fits)
      results.emplace_back(command, intern(std::move(next)));
  }
  return results;
}

System::Results System::rewritesOf(uint32_t number, size_t pattern) {
  Results results;
  matchers[pattern].forEachResult(netOf(number), [&](Net next) {
    results.emplace_back(view.commands[rewriting.patterns[pattern].element],
                         intern(std::move(next)));
  });
  return results;
}

/// What can become of a net that a transition takes, each with what fired in it or rewrote it.
System::Results System::handle(TransitionId transition, uint32_t net, uint32_t pattern) {
  auto found = rewriting.handlings.find(transition);
  if (found == rewriting.handlings.end())
    return {{{}, net}};
  const Rewriting::Handling &handling = found->second;
  if (handling.transforms)
    return rewritesOf(net, pattern);
  Results results = firingsOf(net);
  std::erase_if(results, [&](auto result) {
    return !handling.fires.empty() &&
           !llvm::is_contained(handling.fires, model.textOrder[result.first.index]);
  });
  return results;
}

void System::addCarrying(const State &state, CommandId command, uint32_t host,
                         std::vector<Move> &moves) {
  TransitionId transition(model.elements[model.textOrder[command.index]].index);
  // By whether they are rules: the positions that it can take from, with 0 for none, and where it
  // puts what it took.
  std::array<std::vector<size_t>, 2> takes = {{{0}, {0}}};
  std::array<std::vector<PlaceId>, 2> gives;
  for (ArcId id : model.transitions[transition].arcs) {
    const Arc &arc = model.arcs[id];
    auto holder = rewriting.holders.find(arc.place);
    int64_t weight = model.ir[arc.weight.values[0]].value;
    if (holder == rewriting.holders.end() || weight == 0)
      continue;
    bool isRule = holder->second.holdsRules;
    if (!arc.isInput) {
      budget.claim(std::min<uint64_t>(weight, uint64_t(1) << 50) * 64);
      gives[isRule].insert(gives[isRule].end(), weight, arc.place);
      continue;
    }
    takes[isRule].clear();
    for (size_t at = 1; at < state.size(); ++at)
      if (placeOf(state[at]) == arc.place && (at == 1 || state[at] != state[at - 1]))
        takes[isRule].push_back(at);
  }
  for (size_t net : takes[0])
    for (size_t rule : takes[1])
      for (auto [inner, result] : handle(transition, uint32_t(state[net]), uint32_t(state[rule]))) {
        Move &move = moves.emplace_back(Move{{{command}}, {host}});
        if (inner)
          move.label.commands.push_back(inner);
        for (size_t at = 1; at < state.size(); ++at)
          if (at != net && at != rule)
            move.target.push_back(state[at]);
        for (bool isRule : {false, true})
          for (PlaceId place : gives[isRule])
            move.target.push_back(tokenOf(place, isRule ? uint32_t(state[rule]) : result));
      }
}

std::vector<System::Move> System::movesOf(const State &state) {
  std::vector<Move> moves;
  auto host = uint32_t(state[0]);
  size_t size = shapes[(*nets[host])[0]].nodes.size();
  for (auto [command, next] : firingsOf(host))
    rewriting.holders.empty() ? moves.push_back({{{command}}, {next}})
                              : addCarrying(state, command, next, moves);
  for (size_t pattern = 0; rewriting.holders.empty() && pattern < matchers.size(); ++pattern)
    if (startsLive(model, rewriting.patterns[pattern].element))
      for (auto [command, next] : rewritesOf(host, pattern))
        moves.push_back({{{command}}, {next}});
  for (size_t at = 1; at < state.size(); ++at) {
    bool isRule = rewriting.holders.at(placeOf(state[at])).holdsRules;
    size += isRule ? 1 : shapes[(*nets[uint32_t(state[at])])[0]].nodes.size();
    if (isRule || (at > 1 && state[at] == state[at - 1]))
      continue;
    for (auto [command, next] : firingsOf(uint32_t(state[at])))
      if (!synchronised.contains(command))
        moves.emplace_back(Move{{{command}}, state}).target[at] = tokenOf(placeOf(state[at]), next);
  }
  largest = std::max(largest, size);
  for (Move &move : moves) {
    work += move.target.size();
    std::sort(move.target.begin() + 1, move.target.end());
  }
  auto key = [](const Move &move) { return std::tie(move.label.commands, move.target); };
  std::ranges::sort(moves, [&](const Move &one, const Move &other) {
    return one.label.commands != other.label.commands ? one.label.commands < other.label.commands
                                                      : one.target < other.target;
  });
  moves.erase(std::ranges::unique(moves, {}, key).begin(), moves.end());
  return moves;
}

/// A rewrite is like an optional rule: it does not keep a run from ending.
Outlook System::outlookOf(llvm::ArrayRef<Move> moves) const {
  bool isStuck = llvm::all_of(moves, [&](const Move &move) {
    return view.machine.commands[move.label.commands[0]].role == Role::Optional;
  });
  return {
      .isStuck = isStuck, .isDeadlock = moves.empty(), .letsTimePass = isStuck, .mayEnd = isStuck};
}

void System::load(const State &state, llvm::MutableArrayRef<int64_t> values) const {
  std::ranges::fill(values, 0);
  for (size_t at = 0; at < state.size(); ++at) {
    if (at > 0 && rewriting.holders.at(placeOf(state[at])).holdsRules)
      continue;
    auto tokens = nets[uint32_t(state[at])]->begin();
    for (const Net::Node &node : shapes[*tokens++].nodes) {
      ++values[view.copies[node.label].index];
      if (SlotId slot = view.tokens[node.label];
          slot && __builtin_add_overflow(values[slot.index], *tokens++, &values[slot.index]))
        throw Fault(Code::Overflow, model.elements[node.label].loc,
                    "the tokens on the places with this label do not fit in 64 bits");
    }
  }
}

Trace::Step System::stepOf(const State &source, const Label &label, const State &target) const {
  std::vector<int64_t> before(view.machine.slots.size());
  std::vector<int64_t> after = before;
  load(source, before);
  load(target, after);
  Trace::Step step{label, {}};
  for (size_t slot = 0; slot < view.shownSlots; ++slot)
    if (before[slot] != after[slot])
      step.changes.push_back({SlotId(slot), before[slot], after[slot]});
  return step;
}

} // namespace reknit::rewrite
