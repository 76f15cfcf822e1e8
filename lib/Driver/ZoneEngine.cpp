// Answers questions from the search of zones.

#include "Driver/Engine.h"
#include "Support/Text.h"
#include "Zones/Zones.h"

namespace reknit {
namespace {

class ZoneEngine final : public Engine {
public:
  ZoneEngine(const Machine &machine, const Budget &budget)
      : machine(machine), ir(machine.ir), budget(budget) {}

  bool takes(ExprId id) const override {
    return !ir[id].has(IsTemporal | IsQuery) || ir[id].op >= Op::ExistsNext;
  }

  void plan(ExprId id) override {
    if (!llvm::is_contained(questions, id))
      questions.push_back(id);
  }

  void search(Report &report) override {
    try {
      analysis.emplace(machine, questions, budget);
      analysis->search(questions.empty() || !machine.isDense);
    } catch (const LimitReached &reached) {
      limit = reached.what();
    }
    report.statistics = {.engine = "zones", .limit = limit};
    if (!analysis)
      return;
    const zones::Forward &graph = analysis->graph();
    if (graph.missed && !machine.isDense)
      throw Declined{missedWindow(machine, graph.missed)};
    bool isComplete = graph.isComplete() && limit.empty();
    auto [deadlocks, configurations] = isComplete ? analysis->countDeadlocksAndConfigurations()
                                                  : std::pair<uint64_t, uint64_t>(0, 1);
    report.statistics = {"zones",   graph.zoneCount(), graph.edgeCount(),
                         deadlocks, configurations,    isComplete,
                         limit};
    for (const zones::Analysis::Sighting &warning : analysis->warnings)
      report.incidents.push_back({warning.diagnostic, inWholeUnits(warning.trace)});
    if (analysis->error)
      report.incidents.push_back(
          {analysis->error->diagnostic, inWholeUnits(analysis->error->trace)});
  }

  Finding answer(ExprId id, const markov::Accuracy & /*accuracy*/) override {
    if (analysis && analysis->error)
      return {.reason = "the model has an error"};
    // Without all zones, it is not known whether dense time is the same to a net.
    if (!limit.empty() && (!analysis || !machine.isDense || !analysis->isSettled(id)))
      return {.reason = limit};
    zones::Analysis::Result result = analysis->answer(id);
    return {Value{ir[id].type, result.value, result.isInfinite}, "", inWholeUnits(result.trace),
            result.restsOnZeroTimeCycle};
  }

private:
  std::optional<Trace> inWholeUnits(const std::optional<Trace> &trace) const {
    return trace && (machine.isDense || trace->ticksPerUnit == 1) ? trace : std::nullopt;
  }

  const Machine &machine;
  const Ir &ir;
  const Budget &budget;
  std::vector<ExprId> questions;
  std::optional<zones::Analysis> analysis;
  std::string limit;
};

} // namespace

Note missedWindow(const Machine &machine, CommandId command) {
  return {machine.commands[command].loc,
          fmt::format("the time for {} can be missed between two ticks",
                      ticked(machine.commands[command].name))};
}

std::unique_ptr<Engine> makeZoneEngine(const Machine &machine, const Budget &budget) {
  return std::make_unique<ZoneEngine>(machine, budget);
}

} // namespace reknit
