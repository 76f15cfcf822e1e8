#include "Sema/Lint.h"

#include "Model/Wiring.h"
#include "Support/Text.h"

namespace reknit::sema {
namespace {

class Linter {
public:
  Linter(Model &model, Diagnostics &diagnostics)
      : model(model), diagnostics(diagnostics), wiring(model, model.ir),
        incoming(model.incomingSignals()) {}

  void run() {
    for (ElementId port : wiring.portsOnCycles())
      diagnostics.report(Code::BadSignal, model.elements[port].loc,
                         "the port {} is connected to itself, through ports alone", name(port));
    if (diagnostics.hasErrors())
      return;
    checkPorts();
    checkEditedSignals();
    checkForcedTransitions();
  }

private:
  std::string name(ElementId id) const { return ticked(model.elements[id].name); }

  void checkPorts() {
    for (ElementId id : model.elements.ids()) {
      const Element &port = model.elements[id];
      if (port.kind < ElementKind::EventPort || !incoming[id].empty() ||
          (port.index == 0 && llvm::is_contained(model.unstableParts, port.parent)))
        continue;
      Diagnostic &warning = diagnostics.report(
          Code::UnconnectedPort, port.parent ? model.elements[port.parent].loc : port.loc,
          "nothing is connected to {}, so it never {}", name(id),
          port.kind == ElementKind::EventPort ? "fires" : "holds");
      if (port.parent)
        warning.note(port.loc, "the port is declared here");
    }
  }

  /// The last link of a chain through ports that has the same ends as `signal`.
  SignalId lastLinkBeside(const Signal &signal) const {
    for (SignalId last : incoming[signal.to]) {
      std::set<ElementId> seen;
      for (std::vector<ElementId> open = {model.signals[last].from}; !open.empty();) {
        ElementId port = open.back();
        open.pop_back();
        if (model.elements[port].kind < ElementKind::EventPort || !seen.insert(port).second)
          continue;
        for (SignalId link : incoming[port])
          if (open.emplace_back(model.signals[link].from) == signal.from)
            return last;
      }
    }
    return {};
  }

  void checkEditedSignals() {
    std::set<std::pair<FeatureId, uint32_t>> settings;
    for (const Configuration &configuration : model.configurations)
      settings.insert(configuration.settings.begin(), configuration.settings.end());
    for (const Rule &rule : model.rules)
      settings.insert(rule.edits.begin(), rule.edits.end());
    for (const Signal &signal : model.signals) {
      if (!signal.presence || model.features[signal.presence].declared ||
          settings.contains({signal.presence, 1}))
        continue;
      std::string text = ticked(model.name(signal));
      if (!settings.contains({signal.presence, 0}))
        diagnostics.report(Code::Unused, signal.loc, "{} is never added", text);
      else if (SignalId link = lastLinkBeside(signal))
        diagnostics
            .report(Code::BadSignal, signal.loc, "{} runs through ports; remove one of its links",
                    text)
            .note(model.signals[link].loc,
                  "its last link is " + ticked(model.name(model.signals[link])));
      else
        diagnostics.report(Code::IdleEdit, signal.loc, "there is never a signal {} to remove",
                           text);
    }
  }

  /// Marks what `starters` can force, if every transition is enabled and every sender that a
  /// reconfiguration may take away is gone.
  void spread(std::vector<ElementId> fired) {
    llvm::DenseMap<uint32_t, size_t> heard;
    std::set<ElementId> joined(fired.begin(), fired.end());
    while (!fired.empty()) {
      ElementId sender = fired.back();
      fired.pop_back();
      canFire[sender] = true;
      for (auto [receiver, isRequired] : receivers[sender]) {
        heard[receiver.index] += isRequired;
        if (heard[receiver.index] == required[receiver] && joined.insert(receiver).second)
          fired.push_back(receiver);
      }
    }
  }

  void checkForcedTransitions() {
    receivers.resize(model.elements.size());
    required.resize(model.elements.size());
    canFire.resize(model.elements.size());
    std::vector<ElementId> starters;
    for (const Transition &transition : model.transitions) {
      // An unconnected port has its own warning, so what hangs on it gets none.
      bool isExcused = !transition.isForced;
      for (const Sender &sender : wiring.senders(transition.element)) {
        isExcused |= model.elements[sender.element].kind == ElementKind::EventPort &&
                     incoming[sender.element].empty();
        bool isRequired = transition.needsAllSenders && model.ir.is(sender.counts, 1);
        required[transition.element] += isRequired;
        receivers[sender.element].emplace_back(transition.element, isRequired);
      }
      if (isExcused)
        starters.push_back(transition.element);
    }
    if (model.steps == StepMode::Single)
      for (ElementId starter : starters)
        spread({starter});
    else
      spread(starters);
    for (const Transition &transition : model.transitions)
      if (!canFire[transition.element])
        reportNeverForced(transition);
  }

  void reportNeverForced(const Transition &transition) {
    const std::vector<Sender> &senders = wiring.senders(transition.element);
    Diagnostic &warning =
        diagnostics.report(Code::NeverForced, model.elements[transition.element].loc,
                           "{} is forced, but nothing can force it", name(transition.element));
    if (senders.empty())
      warning.note({}, "no event signal leads to it");
    else if (llvm::all_of(senders,
                          [&](const Sender &sender) { return bool(canFire[sender.element]); }))
      warning.note({}, "it waits for all of its senders, and under `steps: single` they never fire "
                       "together; did you mean `on any`?");
    else
      warning.note({}, "it waits for a sender that never fires");
  }

  Model &model;
  Diagnostics &diagnostics;
  Wiring wiring;
  IdVector<ElementId, std::vector<SignalId>> incoming;
  IdVector<ElementId, std::vector<std::pair<ElementId, bool>>> receivers;
  IdVector<ElementId, size_t> required;
  IdVector<ElementId, uint8_t> canFire;
};

} // namespace

void lintSignals(Model &model, Diagnostics &diagnostics) { Linter(model, diagnostics).run(); }

} // namespace reknit::sema
