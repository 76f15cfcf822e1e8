// What is live, and what reaches a transition through ports, as expressions over the structure.
#pragma once

#include "Model/Model.h"

namespace reknit {

/// The first sender of a chain of event signals.
struct Sender {
  /// A transition, or a port with nothing connected to it, which never fires.
  ElementId element;
  /// Holds where the chain is present and live.
  ExprId counts;
};

class Wiring {
public:
  /// Adds the expressions that it builds to `ir`, which holds those of `model`.
  Wiring(const Model &model, Ir &ir);

  ExprId present(FeatureId presence) const;
  ExprId live(ElementId element) const { return liveness[element]; }
  /// For a transition or a condition port: all its conditions hold and none of its inhibitors.
  ExprId allowed(ElementId element) const { return relayed[element].holds; }
  /// For a transition or an event port.
  const std::vector<Sender> &senders(ElementId element) const { return relayed[element].senders; }
  /// Ports that relay to themselves. Nothing else here has a meaning unless this is empty.
  const std::vector<ElementId> &portsOnCycles() const { return cyclic; }

private:
  struct Relayed {
    ExprId holds;
    /// Holds where this would not inhibit.
    ExprId isQuiet;
    std::vector<Sender> senders;
  };
  void relayTo(ElementId element, llvm::ArrayRef<SignalId> incoming);

  const Model &model;
  Ir &ir;
  IdVector<ElementId, ExprId> liveness;
  IdVector<ElementId, Relayed> relayed;
  std::vector<ElementId> cyclic;
};

} // namespace reknit
