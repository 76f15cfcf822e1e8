#include "Explicit/Levels.h"

#include "Support/Text.h"

namespace reknit {

double priceOfLevel(const Machine &machine, const ExploreOptions &options, uint64_t states,
                    double edgesPerState) {
  auto slots = double(machine.slots.size());
  auto commands = double(machine.commands.size());
  double perState = options.isReduced ? slots + 2 * commands : (slots + commands) / 16;
  double perEdge = 2 + slots / 32 + options.keepsEdges;
  return 100 + double(states) * (perState + perEdge * edgesPerState);
}

size_t grownCapacity(size_t needed) {
  size_t step = std::max<size_t>(std::bit_floor(needed) / 4, 1024);
  return (needed / step + 1) * step;
}

void mergeSightings(Sightings &from, Sightings &into) {
  if (from.alerts.empty() && from.restarts.empty())
    return;
  into.alerts.merge(from.alerts);
  into.restarts.merge(from.restarts);
  from = {};
}

std::string describeStateLimit(const Budget &budget) {
  return fmt::format("the limit of {} was reached", counted(budget.maxStates, "state"));
}

Trace::Step stepFrom(llvm::ArrayRef<int64_t> state, Stepper &stepper,
                     llvm::function_ref<bool(const Move &)> accepts) {
  llvm::copy(state, stepper.state().begin());
  std::optional<Trace::Step> step;
  stepper.forEachMove([&](const Move &move) {
    if (!step && accepts(move))
      step = stepOf(move, state);
  });
  if (!step)
    throw std::logic_error("the search made a move that the definition does not have");
  return *step;
}

void addWarnings(Exploration &space, const Program &program, const Sightings &sightings,
                 llvm::function_ref<std::optional<StateIndex>()> findTimelock) {
  const Machine &machine = program.machine;
  // The instances of one template share a warning, so that they do not drown the results.
  std::set<std::pair<Code, Loc>> warned;
  auto warn = [&](const Diagnostic &warning, StateIndex state) {
    bool isNew = warned.emplace(warning.code, warning.loc).second;
    if (isNew)
      space.warnings.push_back({warning, space.traceTo(state)});
    return isNew;
  };
  for (auto [alert, state] : sightings.alerts)
    warn(machine.alerts[alert].warning, state);
  for (auto [timer, state] : sightings.restarts)
    if (warn(restartWarning(machine.slots[timer]), state)) {
      Stepper stepper(program);
      space.warnings.back().trace->steps.push_back(
          stepFrom(space.valuesOf(state), stepper, [own = timer](const Move &move) {
            return llvm::is_contained(move.restarted, own);
          }));
    }
  if (!machine.isTimed || !space.limit.empty())
    return;
  try {
    if (std::optional<StateIndex> state = findTimelock())
      warn(timelockWarning(program, space.valuesOf(*state)), *state);
  } catch (const LimitReached &) {
    // The answers stand without the warning.
    return;
  }
}

} // namespace reknit
