#include "Driver/Job.h"

#include "Driver/Analyze.h"
#include "Driver/Configurations.h"
#include "Driver/Fillings.h"
#include "Driver/Render.h"
#include "Driver/RewriteRuns.h"
#include "Rewrite/Search.h"

#include <filesystem>

namespace reknit {

void reportFaults(Diagnostics &diagnostics, llvm::function_ref<void()> work) {
  try {
    work();
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  } catch (const LimitReached &limit) {
    diagnostics.report(Code::InputLimit, {}, "the model was not compiled, because {}",
                       limit.what());
  } catch (const std::bad_alloc &) {
    diagnostics.report(Code::InputLimit, {},
                       "the model does not fit in the memory that the system gives");
  }
}

void openOutput(std::optional<OutputFile> &file, const std::string &path, const Sources &sources) {
  if (path.empty())
    return;
  std::error_code error;
  for (uint32_t source = 1; source <= sources.count(); ++source)
    if (std::filesystem::is_regular_file(path, error) &&
        std::filesystem::equivalent(path, sources.name(source), error))
      throw Fault(Code::CannotWrite, {},
                  fmt::format("{} is an input, so it is not overwritten", path));
  file.emplace(path);
}

std::vector<Run> Job::run(size_t combination) {
  runs[0].constants = options.constants.definitions(combination, true);
  budget.restart();
  reportFaults(diagnostics, [&] {
    if (std::optional<Subject> subject = compile(options.constants.definitions(combination, false)))
      dispatch(*subject);
  });
  takeDiagnostics();
  return std::move(runs);
}

std::optional<Subject> Job::compile(const std::vector<Definition> &definitions) {
  Subject subject = loader.subject(definitions, diagnostics);
  if (diagnostics.hasErrors())
    return std::nullopt;
  // Lowering refuses a model at the line that makes it special.
  if (!subject.isPlain() && (options.verb == Verb::Analyze || options.isByConfiguration() ||
                             (subject.opening && options.verb != Verb::Check)))
    loader.machine(definitions, diagnostics);
  std::vector<std::string> numbers;
  llvm::copy_if(options.simulating.watches, std::back_inserter(numbers),
                [&](const std::string &watch) { return needsFormula(*subject.machine, watch); });
  if (!numbers.empty()) {
    loader.askFor(numbers);
    subject = loader.subject(definitions, diagnostics);
  } else if (options.verb != Verb::Check) {
    subject.machine->properties.clear();
  }
  if (diagnostics.hasErrors())
    return std::nullopt;
  if (Diagnostics repeated; (!options.reportPath.empty() || options.verb == Verb::Analyze ||
                             options.isByConfiguration()) &&
                            !loader.isPrism() && subject.isPlain() && !options.constants.isSwept())
    model = loader.model(definitions, repeated);
  const Machine &machine = *(runs.back().machine = subject.machine);
  if (!options.plotPath.empty() && options.verb == Verb::Check && !options.constants.isSwept() &&
      !options.isByConfiguration() &&
      llvm::none_of(machine.properties, [&](const Property &property) {
        return machine.ir.needsSampling(property.formula);
      }))
    throw Fault(
        Code::BadOption, {},
        "--plot draws a sweep or a `Pr`; give a constant several values, as in `-D N=2..10`");
  if (options.verb == Verb::Check && machine.properties.empty())
    diagnostics
        .report(Code::NoProperties, {}, "{} has no properties, so only model errors are looked for",
                options.input.path)
        .note({}, fmt::format("give one with `-p '{}'`, or a file of them with `--properties`",
                              loader.sampleFormula()));
  return subject;
}

void Job::dispatch(const Subject &subject) {
  takeDiagnostics();
  if (!options.simulating.isInteractive)
    catchInterrupts();
  if (team && subject.isPlain())
    team->shareChecking(*subject.machine, checking);
  if (team && !team->assemble())
    return;
  options.isByConfiguration()     ? checkConfigurations(subject.machine)
  : options.verb == Verb::Check   ? check(subject)
  : options.verb == Verb::Explore ? explore(subject)
  : options.verb == Verb::Analyze ? analyze(*subject.machine)
                                  : simulate(subject);
}

void Job::check(const Subject &subject) {
  const Machine &machine = *subject.machine;
  std::optional<OutputFile> file;
  if (!options.savedConstraintsPath.empty() || !options.constraintsPath.empty()) {
    openOutput(file, options.savedConstraintsPath, sources);
    adopt(checkWithConstraints(subject, options, file ? &*file : nullptr, sources, budget,
                               diagnostics));
    return;
  }
  openOutput(file, options.strategyPath, sources);
  if (file && llvm::none_of(machine.properties, [&](const Property &property) {
        return bool(scheduledMeasure(machine.ir, property));
      }))
    throw Fault(
        Code::BadOption, {},
        "--strategy needs a property that is one `P`, `R` or `T` over `F`, `G`, `U` or `W`");
  adopt(reknit::check(subject, budget, checking));
  if (file && llvm::any_of(runs.back().report.results,
                           [](const Result &result) { return result.scheduler.has_value(); })) {
    writeStrategies(runs.back().report, machine, *file);
    file->commit();
  }
}

void Job::checkConfigurations(const std::shared_ptr<Machine> &machine) {
  if (options.checksLayers && !model)
    throw Fault(Code::BadOption, {}, "--layered needs a net, and this is a PRISM model");
  std::vector<Run> found =
      options.checksLayers
          ? checkByLayers(machine, *model, budget, checking)
          : checkEachConfiguration(machine, model ? &*model : nullptr, budget, checking);
  std::vector<Incident> warnings = std::move(runs[0].report.incidents);
  runs.clear();
  for (Run &run : found) {
    std::vector<Incident> incidents =
        std::exchange(run.report.incidents, std::exchange(warnings, {}));
    runs.push_back(std::move(run));
    for (Incident &incident : incidents)
      announce(std::move(incident));
  }
  // The page draws one configuration, and these traces start in several.
  model.reset();
}

void Job::explore(const Subject &subject) {
  const Machine &machine = *subject.machine;
  std::optional<OutputFile> file;
  openOutput(file, options.graphPath, sources);
  EngineKind wanted = checking.engine;
  if (file && (wanted == EngineKind::Zones || wanted == EngineKind::Symbolic))
    throw Fault(Code::BadOption, {},
                wanted == EngineKind::Zones
                    ? "--graph draws states, and not zones; leave out `--engine zones`"
                    : "--graph draws states one by one; leave out `--engine symbolic`");
  if (subject.isPlain())
    EngineChoice(machine, file && wanted == EngineKind::Auto ? EngineKind::Digital : wanted, budget)
        .engineFor({});
  if (!file) {
    adopt(reknit::check(subject, budget, checking));
    return;
  }
  ExploreOptions wishes{
      .isChecking = true, .keepsEdges = true, .keepsLabels = true, .isOrdered = true};
  std::unique_ptr<Exploration> space =
      subject.view ? rewrite::search(*subject.model, *subject.view, machine, wishes, budget)
                   : reknit::explore(machine, wishes, budget);
  Report found{Statistics::of(*space, machine)};
  if (space->error)
    found.incidents.push_back(*space->error);
  adopt(std::move(found));
  if (space->isComplete) {
    writeDot(*space, machine, *file);
    file->commit();
  }
}

void Job::analyze(const Machine &machine) {
  std::optional<OutputFile> file;
  openOutput(file, options.graphPath, sources);
  adopt(reknit::analyze(machine, model ? &*model : nullptr, budget, checking,
                        file ? &*file : nullptr));
}

void Job::simulate(const Subject &subject) {
  const Machine &machine = *subject.machine;
  const SimulateOptions &own = options.simulating;
  uint64_t seed = checking.sampling.seed;
  uint32_t trace =
      own.replayPath.empty() ? 0 : sources.add(own.replayPath, readText(own.replayPath));
  checkStart(machine);
  adopt(subject.view ? runRewriting(subject, own, seed, trace, sources, budget)
        : own.isInteractive
            ? play(machine, own, seed, [&](const std::string &text) { console->print(text); })
        : trace != 0 ? replay(machine, own, trace, sources)
                     : reknit::simulate(machine, own, seed, budget));
}

void Job::adopt(Report found) {
  Report &report = runs.back().report;
  report.statistics = std::move(found.statistics);
  report.results = std::move(found.results);
  report.portraits = std::move(found.portraits);
  if (report.statistics)
    report.statistics->seconds = budget.elapsedSeconds();
  for (Incident &incident : found.incidents)
    announce(std::move(incident));
}

void Job::announce(Incident incident) {
  if (console)
    console->announce(incident, runs.back());
  runs.back().report.incidents.push_back(std::move(incident));
}

void Job::takeDiagnostics() {
  for (Diagnostic &diagnostic : std::exchange(diagnostics, {}).take())
    announce({std::move(diagnostic), std::nullopt});
}

} // namespace reknit
