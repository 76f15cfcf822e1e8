// One call of the program.
#pragma once

#include "Driver/Check.h"
#include "Driver/Export.h"
#include "Driver/Optimize.h"
#include "Driver/Simulate.h"
#include "Driver/Sweep.h"

namespace reknit {

enum class Verb : uint8_t {
  Check,
  Explore,
  Analyze,
  Simulate,
  Optimize,
  Dump,
  Export,
  Format,
  Test,
  Serve
};

struct Options {
  bool isByConfiguration() const { return checksEachConfiguration || checksLayers; }
  /// Whether several ranks could help with it.
  bool canBeShared() const {
    return verb == Verb::Optimize || (verb <= Verb::Simulate && constants.isSwept()) ||
           (verb <= Verb::Explore && !isByConfiguration() && savedConstraintsPath.empty() &&
            constraintsPath.empty() && graphPath.empty());
  }

  Verb verb = Verb::Check;
  Input input;
  Sweep constants;
  CheckOptions checking;
  SimulateOptions simulating;
  OptimizeOptions optimizing;
  bool checksEachConfiguration = false;
  bool checksLayers = false;
  /// To write, and to read.
  std::string savedConstraintsPath;
  std::string constraintsPath;
  /// An unstable part, and the file of a candidate for it.
  std::vector<std::pair<std::string, std::string>> fillings;
  std::string reportPath;
  std::string graphPath;
  std::string strategyPath;
  std::string plotPath;
  std::string stage;
  ExportOptions exporting;
  std::string outputPath;

  /// For `fmt` and `test`.
  std::vector<std::string> paths;
  std::vector<std::string> goldenExports;
  std::string junitPath;
  bool onlyChecks = false;
  bool updates = false;

  std::optional<unsigned> threads;
  std::optional<uint64_t> maxStates;
  std::optional<uint64_t> maxBytes;
  std::optional<double> maxSeconds;
  bool json = false;
  bool csv = false;
  bool quiet = false;
};

/// Gives nothing after it has printed the help or the version. Throws a Fault for a wrong call.
std::optional<Options> parseCommandLine(int argc, const char *const *argv);

} // namespace reknit
