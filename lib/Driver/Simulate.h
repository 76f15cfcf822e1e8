// `reknit simulate`: random runs and their curves, a token game, and the replay of a trace.
#pragma once

#include "Driver/Report.h"
#include "Simulation/Game.h"
#include "Simulation/Sampler.h"

namespace reknit {

struct SimulateOptions {
  simulation::Follow follow = simulation::Follow::Chance;
  std::optional<uint64_t> runs;
  std::optional<uint64_t> steps;
  std::optional<Rational> time;
  std::vector<std::string> watches;
  /// The levels at which to warn, by the name of a resource.
  std::vector<std::pair<std::string, int64_t>> levels;
  bool isInteractive = false;
  std::string replayPath;
  /// If the file has several traces: the property whose trace is meant.
  std::string replayName;
};

/// A watch that is neither a reward nor a clock is the operand of one of the machine's properties.
bool needsFormula(const Machine &machine, const std::string &watch);

/// Its first result has the number of steps and the first run, and the others each watch's curve.
Report simulate(const Machine &machine, const SimulateOptions &options, uint64_t seed,
                const Budget &budget);

/// Reads commands from the standard input.
Report play(const Machine &machine, const SimulateOptions &options, uint64_t seed,
            llvm::function_ref<void(const std::string &)> print);

/// The file is the JSON or the text of a command that printed a trace.
/// The result fails at the first step that the model cannot take.
Report replay(const Machine &machine, const SimulateOptions &options, uint32_t file,
              const Sources &sources);

/// Warnings of the resources that ran low in a trace, or that keep it from going on.
std::vector<Incident> resourceWarnings(const simulation::Plan &plan, const SimulateOptions &options,
                                       const Trace &trace);

} // namespace reknit
