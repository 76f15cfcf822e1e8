#include "Rewrite/Matcher.h"

#include "Support/Text.h"

namespace reknit::rewrite {
namespace {

using Side = Pattern::Side;

constexpr uint32_t unmatched = UINT32_MAX;
/// Matching recurses once for each.
constexpr size_t mostNodes = 256;

std::vector<const Cell *> addressesOf(const std::vector<Cell> &cells) {
  std::vector<const Cell *> addresses;
  addresses.reserve(cells.size());
  for (const Cell &cell : cells)
    addresses.push_back(&cell);
  return addresses;
}

} // namespace

Matcher::Matcher(const Model &model, const Pattern &pattern, const Budget &budget)
    : model(model), pattern(pattern), pacer(budget), orders(pattern.groups + 1),
      cells(pattern.nodes.size(), {"a matched place", Type::Int, 0}),
      bytecode(model.ir, addressesOf(cells)), guard(bytecode.compile(pattern.guard)),
      action(bytecode.compile(pattern.action)) {
  if (pattern.nodes.size() > mostNodes)
    throw Fault(Code::InputLimit, model.elements[pattern.element].loc,
                "a rewrite has at most 256 nodes");
  // A node that has an arc with an earlier one has few candidates.
  std::vector<bool> isPlaced(pattern.nodes.size());
  for (uint32_t group = 0; group < orders.size(); ++group)
    for (;;) {
      std::vector<uint32_t> open;
      for (uint32_t node = 0; node < pattern.nodes.size(); ++node)
        if (!isPlaced[node] && pattern.nodes[node].group == group &&
            pattern.nodes[node].side != Side::Add)
          open.push_back(node);
      if (open.empty())
        break;
      auto next = llvm::find_if(open, [&](uint32_t node) {
        return llvm::any_of(pattern.arcs, [&](const Pattern::Arc &arc) {
          return arc.side != Side::Add && ((arc.place == node && isPlaced[arc.transition]) ||
                                           (arc.transition == node && isPlaced[arc.place]));
        });
      });
      isPlaced[orders[group].emplace_back(next == open.end() ? open[0] : *next)] = true;
    }
  for (const Pattern::Node &node : pattern.nodes)
    markings.push_back(bytecode.compile(node.tokens));
  evaluator.emplace(bytecode);
}

bool Matcher::fits(uint32_t node, uint32_t image) const {
  const Pattern::Node &wanted = pattern.nodes[node];
  const Net::Node &found = net->nodes[image];
  return wanted.isPlace == (model.elements[found.label].kind == ElementKind::Place) &&
         (wanted.labels.empty() || llvm::is_contained(wanted.labels, found.label)) &&
         found.tokens >= model.ir[wanted.tokens].value && !llvm::is_contained(images, image);
}

/// Those between the nodes that are matched so far.
bool Matcher::hasArcs(uint32_t group) const {
  return llvm::all_of(pattern.arcs, [&](const Pattern::Arc &arc) {
    return arc.side == Side::Add || arc.group != group || images[arc.place] == unmatched ||
           images[arc.transition] == unmatched ||
           net->weightOf(images[arc.transition], images[arc.place], arc.isInput) == arc.weight;
  });
}

bool Matcher::extend(llvm::ArrayRef<uint32_t> open, uint32_t group,
                     llvm::function_ref<bool()> found) {
  if (!hasArcs(group))
    return false;
  if (open.empty())
    return found();
  bool isOver = false;
  for (uint32_t image = 0; !isOver && image < net->nodes.size(); ++image) {
    pacer.step();
    if (!fits(open[0], image))
      continue;
    images[open[0]] = image;
    isOver = extend(open.drop_front(), group, found);
    images[open[0]] = unmatched;
  }
  return isOver;
}

/// No arc is left dangling, and no token is lost unseen.
bool Matcher::isGlued() const {
  for (uint32_t node : orders[0]) {
    const Pattern::Node &own = pattern.nodes[node];
    if (own.side != Side::Remove)
      continue;
    auto touches = [](uint32_t end) {
      return [end](const auto &arc) { return arc.place == end || arc.transition == end; };
    };
    auto isRemoved = [&](const Pattern::Arc &arc) {
      return arc.side == Side::Remove && touches(node)(arc);
    };
    if (llvm::count_if(net->arcs, touches(images[node])) !=
            llvm::count_if(pattern.arcs, isRemoved) ||
        (!own.isTransferred && net->nodes[images[node]].tokens != model.ir[own.tokens].value))
      return false;
  }
  return true;
}

Net Matcher::result() {
  Net next{net->nodes, {}};
  std::vector<uint32_t> ends = images;
  for (uint32_t node = 0; node < pattern.nodes.size(); ++node)
    if (const Pattern::Node &own = pattern.nodes[node]; own.side == Side::Add) {
      ends[node] = next.nodes.size();
      next.nodes.push_back(
          {own.namesake ? net->nodes[images[*own.namesake]].label : own.labels.at(0),
           evaluator->value(markings[node])});
    }
  evaluator->run(action);
  for (uint32_t node : orders[0])
    next.nodes[images[node]] = {
        pattern.nodes[node].side == Side::Keep ? next.nodes[images[node]].label : ElementId(),
        evaluator->state()[node]};
  Loc loc = model.elements[pattern.element].loc;
  std::map<std::tuple<uint32_t, uint32_t, bool>, int64_t> weights;
  for (const Net::Arc &arc : net->arcs)
    weights[{arc.transition, arc.place, arc.isInput}] = arc.weight;
  for (const Pattern::Arc &arc : pattern.arcs)
    if (arc.side == Side::Add || arc.side == Side::Remove)
      if (int64_t &weight = weights[{ends[arc.transition], ends[arc.place], arc.isInput}];
          __builtin_add_overflow(weight, arc.side == Side::Add ? arc.weight : -arc.weight, &weight))
        throw Fault(Code::Overflow, loc, "the weight of an arc does not fit in 64 bits");

  std::vector<uint32_t> numbers;
  for (const Net::Node &node : std::exchange(next.nodes, {})) {
    numbers.push_back(next.nodes.size());
    if (!node.label)
      continue;
    next.nodes.push_back(node);
    if (const Element &label = model.elements[node.label];
        label.kind == ElementKind::Place &&
        (node.tokens < 0 || node.tokens > model.places[PlaceId(label.index)].capacity))
      throw Fault(Code::OutOfRange, loc,
                  fmt::format("this rewrite would give {} the marking {}", ticked(label.name),
                              node.tokens));
  }
  for (auto [key, weight] : weights)
    if (auto [transition, place, isInput] = key; weight > 0)
      next.arcs.push_back({numbers[transition], numbers[place], isInput, weight});
  return next;
}

void Matcher::forEachResult(const Net &host, llvm::function_ref<void(Net)> take) {
  net = &host;
  images.assign(pattern.nodes.size(), unmatched);
  extend(orders[0], 0, [&] {
    evaluator->undo();
    for (uint32_t node : orders[0])
      evaluator->state()[node] = host.nodes[images[node]].tokens;
    bool applies = isGlued() && evaluator->value(guard);
    for (uint32_t group = 1; applies && group < orders.size(); ++group)
      applies = !extend(orders[group], group, [] { return true; });
    if (applies)
      take(result());
    return false;
  });
}

} // namespace reknit::rewrite
