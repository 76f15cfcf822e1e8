#include "Model/Wiring.h"

#include "Support/Components.h"

namespace reknit {
namespace {

bool isPort(const Element &element) {
  return element.kind == ElementKind::EventPort || element.kind == ElementKind::ConditionPort;
}

} // namespace

Wiring::Wiring(const Model &model, Ir &ir) : model(model), ir(ir), relayed(model.elements.size()) {
  for (const Element &element : model.elements)
    liveness.add(ir.all(
        {element.parent ? liveness[element.parent] : ir.boolean(true), present(element.presence)}));
  for (PlaceId id : model.places.ids()) {
    ExprId marked = ir.compare(Op::Greater, ir.leaf(Op::Place, Type::Int, id.index), 0);
    relayed[model.places[id].element] = {marked, ir.negation(marked), {}};
  }

  auto incoming = model.incomingSignals();
  std::vector<uint32_t> feeding;
  std::vector<uint64_t> starts = {0};
  for (const std::vector<SignalId> &signals : incoming) {
    for (SignalId signal : signals)
      if (ElementId from = model.signals[signal].from; isPort(model.elements[from]))
        feeding.push_back(from.index);
    starts.push_back(feeding.size());
  }
  forEachComponent(
      model.elements.size(),
      [&](uint32_t node) {
        const Element &element = model.elements[ElementId(node)];
        return isPort(element) || element.kind == ElementKind::Transition;
      },
      [&](uint32_t node) { return std::pair(starts[node], starts[node + 1]); },
      [&](uint64_t edge) { return feeding[edge]; },
      [&](llvm::ArrayRef<uint32_t> members) {
        uint32_t node = members[0];
        auto own =
            llvm::ArrayRef<uint32_t>(feeding).slice(starts[node], starts[node + 1] - starts[node]);
        if (members.size() > 1 || llvm::is_contained(own, node))
          cyclic.emplace_back(node);
        if (cyclic.empty())
          relayTo(ElementId(node), incoming[ElementId(node)]);
      });
}

ExprId Wiring::present(FeatureId presence) const {
  return presence ? ir.leaf(Op::Feature, Type::Bool, presence.index) : ir.boolean(true);
}

void Wiring::relayTo(ElementId element, llvm::ArrayRef<SignalId> incoming) {
  std::vector<ExprId> holds;
  std::vector<ExprId> quiet;
  std::vector<ExprId> links;
  std::map<ElementId, std::vector<ExprId>> chains;
  for (SignalId id : incoming) {
    const Signal &signal = model.signals[id];
    const Relayed &source = relayed[signal.from];
    ExprId link = links.emplace_back(present(signal.presence));
    if (signal.kind != SignalKind::Event) {
      bool inhibits = signal.kind == SignalKind::Inhibit;
      holds.push_back(ir.implies(link, inhibits ? source.isQuiet : source.holds));
      quiet.push_back(ir.implies(link, inhibits ? source.holds : source.isQuiet));
    } else if (isPort(model.elements[signal.from])) {
      for (const Sender &sender : source.senders)
        chains[sender.element].push_back(ir.all({link, sender.counts}));
    } else {
      chains[signal.from].push_back(ir.all({link, live(signal.from)}));
    }
  }

  Relayed &result = relayed[element];
  ExprId relays = ir.boolean(true);
  if (isPort(model.elements[element])) {
    relays = live(element);
    ExprId connected = ir.any(links);
    holds.push_back(ir.all({relays, connected}));
    chains[element].push_back(ir.negation(connected));
  }
  result.holds = ir.all(holds);
  result.isQuiet = ir.implies(relays, ir.all(quiet));
  for (const auto &[first, ways] : chains)
    if (ExprId counts = ir.all({relays, ir.any(ways)}); !ir.is(counts, 0))
      result.senders.push_back({first, counts});
}

} // namespace reknit
