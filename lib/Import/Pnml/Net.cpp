// Gives a drawn net its meaning: special arcs and ranks become guards and weights.

#include "Import/Pnml/Drawing.h"
#include "Import/Pnml/Pnml.h"

namespace reknit {

Behaviour behaviourOf(const Drawing &drawing, llvm::ArrayRef<ElementId> elements, Model &model,
                      bool mayLoseElements) {
  using Kind = Drawing::Arc::Kind;
  Ir &ir = model.ir;
  Behaviour behaviour;
  std::map<std::tuple<size_t, size_t, bool>, size_t> known;
  std::vector<std::vector<ExprId>> tests(drawing.nodes.size());
  auto placeOf = [&](size_t node) { return PlaceId(model.elements[elements[node]].index); };
  auto transitionOf = [&](size_t node) {
    return TransitionId(model.elements[elements[node]].index);
  };
  auto weightOf = [&](const Drawing::Arc &arc) -> ExprId & {
    bool isInput = arc.kind != Kind::Output;
    auto [entry, isNew] =
        known.try_emplace({arc.transition, arc.place, isInput}, behaviour.arcs.size());
    if (isNew)
      behaviour.arcs.push_back(
          {placeOf(arc.place), transitionOf(arc.transition), isInput, ir.integer(0), arc.loc});
    return behaviour.arcs[entry->second].weight;
  };
  for (const Drawing::Arc &arc : drawing.arcs)
    if (arc.kind == Kind::Input || arc.kind == Kind::Output) {
      ExprId &total = weightOf(arc);
      total = ir.make(Op::Add, {total, ir.integer(arc.weight)}, arc.loc);
    } else if (arc.kind != Kind::Reset) {
      tests[arc.transition].push_back(
          ir.compare(arc.kind == Kind::Test ? Op::GreaterEqual : Op::Less,
                     model.tokens(placeOf(arc.place)), arc.weight));
    }
  for (const Drawing::Arc &arc : drawing.arcs)
    if (arc.kind == Kind::Reset) {
      ExprId tokens = model.tokens(placeOf(arc.place));
      if (ExprId needed = std::exchange(weightOf(arc), tokens); !ir.is(needed, 0))
        tests[arc.transition].push_back(ir.make(Op::GreaterEqual, {tokens, needed}));
    }

  auto isEnabled = [&](size_t node) {
    std::vector<ExprId> all = tests[node];
    auto needLive = [&](size_t other) {
      if (mayLoseElements)
        all.push_back(ir.leaf(Op::Live, Type::Bool, elements[other].index));
    };
    needLive(node);
    for (auto entry = known.lower_bound({node, 0, false});
         entry != known.end() && std::get<0>(entry->first) == node; ++entry) {
      const Behaviour::Arc &arc = behaviour.arcs[entry->second];
      size_t place = std::get<1>(entry->first);
      ExprId tokens = model.tokens(arc.place);
      if (arc.isInput) {
        all.push_back(ir.make(Op::GreaterEqual, {tokens, arc.weight}));
        continue;
      }
      needLive(place);
      if (auto input = known.find({node, place, true}); input != known.end())
        tokens = ir.subtract(tokens, behaviour.arcs[input->second].weight);
      if (int64_t capacity = model.places[arc.place].capacity; capacity != infinity)
        all.push_back(
            ir.make(Op::LessEqual, {tokens, ir.subtract(ir.integer(capacity), arc.weight)}));
    }
    return ir.all(all);
  };
  std::map<int64_t, std::vector<size_t>, std::greater<>> ranks;
  for (size_t node = 0; node < drawing.nodes.size(); ++node)
    if (!drawing.nodes[node].isPlace)
      ranks[drawing.nodes[node].rank].push_back(node);
  std::vector<ExprId> above;
  for (const auto &[rank, members] : ranks) {
    ExprId hasWay = ir.negation(ir.any(above));
    for (size_t node : members) {
      behaviour.guards[transitionOf(node)] = ir.all({ir.all(tests[node]), hasWay});
      if (rank == ranks.rbegin()->first)
        continue;
      above.push_back(isEnabled(node));
      behaviour.outranking.push_back(elements[node]);
    }
  }
  return behaviour;
}

ImportedNet importPnml(uint32_t file, const Sources &sources, Diagnostics &diagnostics) {
  ImportedNet net;
  Model &model = net.model;
  Drawing drawing = readDrawing(file, sources, diagnostics);
  if (diagnostics.hasErrors())
    return net;
  std::vector<ElementId> elements;
  for (const Drawing::Node &node : drawing.nodes) {
    Element element{.name = spelled(node.name), .loc = node.loc};
    ElementId id = elements.emplace_back(model.elements.size());
    if (node.isPlace) {
      model.addPlace(element, {.initial = node.marking, .capacity = node.capacity});
    } else {
      model.addTransition(element);
      model.textOrder.push_back(id);
    }
    net.ids[node.id] = net.names[node.name] = net.names[node.id] = id;
  }
  Behaviour behaviour = behaviourOf(drawing, elements, model, false);
  for (const Behaviour::Arc &arc : behaviour.arcs)
    model.addArc(arc.place, arc.transition, arc.isInput, arc.weight, arc.loc);
  for (auto [transition, guard] : behaviour.guards)
    model.transitions[transition].guard = guard;
  return net;
}

} // namespace reknit
