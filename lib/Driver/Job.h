// The work of `check`, `explore`, `analyze` or `simulate` for one combination of the constants.
#pragma once

#include "Driver/Console.h"
#include "Driver/Team.h"
#include "Support/Files.h"

namespace reknit {

/// Turns what `work` throws about bad input or a lack of resources into a diagnostic.
void reportFaults(Diagnostics &diagnostics, llvm::function_ref<void()> work);

/// Does nothing for an empty path. Opening a file before the work that fills it finds a wrong path
/// early.
void openOutput(std::optional<OutputFile> &file, const std::string &path, const Sources &sources);

class Job {
public:
  /// Messages go to the `console` as they come, if there is one. A `team` shares the searches.
  Job(const Options &options, Loader &loader, Sources &sources, Budget &budget, Console *console,
      Team *team)
      : options(options), loader(loader), sources(sources), budget(budget), console(console),
        team(team) {}

  /// Call it once. There are several runs only in a check by configuration.
  std::vector<Run> run(size_t combination);

  /// For the picture on the page, and for `analyze`.
  std::optional<Model> model;

private:
  std::optional<Subject> compile(const std::vector<Definition> &definitions);
  void dispatch(const Subject &subject);
  void check(const Subject &subject);
  void checkConfigurations(const std::shared_ptr<Machine> &machine);
  void explore(const Subject &subject);
  void analyze(const Machine &machine);
  void simulate(const Subject &subject);

  void adopt(Report found);
  void announce(Incident incident);
  void takeDiagnostics();

  const Options &options;
  Loader &loader;
  Sources &sources;
  Budget &budget;
  Console *console;
  Team *team;
  CheckOptions checking = options.checking;
  Diagnostics diagnostics;
  std::vector<Run> runs = std::vector<Run>(1);
};

} // namespace reknit
