// One call of the program.
#pragma once

#include "Driver/Check.h"
#include "Driver/Export.h"
#include "Driver/Simulate.h"
#include "Driver/Sweep.h"

namespace reknit {

enum class Verb : uint8_t { Check, Explore, Analyze, Simulate, Dump, Export, Format, Test, Serve };

struct Options {
  Verb verb = Verb::Check;
  Input input;
  Sweep constants;
  CheckOptions checking;
  SimulateOptions simulating;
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
