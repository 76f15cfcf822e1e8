// Runs one command.

#include "Driver/Main.h"

#include "Driver/Analyze.h"
#include "Driver/Configurations.h"
#include "Driver/Console.h"
#include "Driver/Fillings.h"
#include "Driver/FormatFiles.h"
#include "Driver/Render.h"
#include "Driver/RewriteRuns.h"
#include "Driver/TestModels.h"
#include "Rewrite/Search.h"
#include "Support/Parallel.h"
#include "Support/Terminal.h"
#include "Syntax/Parse.h"

#include "llvm/Support/thread.h"

#include <csignal>
#include <filesystem>
#include <unistd.h>

namespace reknit {
namespace {

class Invocation {
public:
  explicit Invocation(int (*serve)()) : serve(serve) {}

  ExitCode run(int argc, const char *const *argv) {
    // A wrong call is reported as JSON too, if that much of it can be understood.
    options.json =
        llvm::is_contained(llvm::ArrayRef<const char *>(argv, argc), llvm::StringRef("--json"));
    guarded([&] {
      if (std::optional<Options> parsed = parseCommandLine(argc, argv)) {
        options = std::move(*parsed);
        execute();
      } else {
        options.json = false;
      }
    });
    guarded([&] { conclude(); });
    return exitCodeOf(runs) == ExitCode::Success ? ownCode : exitCodeOf(runs);
  }

private:
  void guarded(llvm::function_ref<void()> work) {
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
    takeDiagnostics();
  }

  void announce(Incident incident) {
    console.announce(incident, runs.back());
    runs.back().report.incidents.push_back(std::move(incident));
  }

  void takeDiagnostics() {
    for (Diagnostic &diagnostic : std::exchange(diagnostics, {}).take())
      announce({std::move(diagnostic), std::nullopt});
  }

  void execute() {
    budget.threads = options.threads.value_or(availableCores());
    budget.maxStates = options.maxStates.value_or(budget.maxStates);
    budget.maxBytes = options.maxBytes.value_or(budget.maxBytes);
    budget.maxSeconds = options.maxSeconds;
    budget.showProgress = console.progress();
    if (options.verb >= Verb::Format) {
      if (options.verb == Verb::Test)
        catchInterrupts();
      ownCode = options.verb == Verb::Serve  ? ExitCode(serve())
                : options.verb == Verb::Test ? testModels(options, budget, console)
                                             : formatFiles(options, sources, console, diagnostics);
      options.json = false;
      return;
    }
    Loader loader(options.input, sources, budget);
    if (options.verb >= Verb::Dump) {
      options.verb == Verb::Dump ? dump(loader) : write(loader);
      return;
    }
    open(plot, options.plotPath);
    open(page, options.reportPath);
    if (options.verb == Verb::Optimize) {
      catchInterrupts();
      runs[0].report.optimum = findOptimum(loader, options.constants, options.optimizing,
                                           options.checking, budget, diagnostics);
      return;
    }
    for (size_t i = 0; i < options.constants.size() && !Budget::isInterrupted(); ++i) {
      if (i > 0)
        runs.emplace_back();
      runs.back().constants = options.constants.definitions(i, true);
      budget.restart();
      guarded([&] { runWith(loader, options.constants.definitions(i, false)); });
    }
  }

  void dump(Loader &loader) {
    std::vector<Definition> definitions = options.constants.definitions(0, false);
    if (options.stage == "ast" && !loader.isRkn())
      throw Fault(Code::BadOption, {}, "only a .rkn file has the stage `ast`");
    if (options.stage == "ast") {
      console.print(ast::print(parseFile(loader.file, sources, diagnostics)));
    } else if (options.stage == "model") {
      if (Model own = loader.model(definitions, diagnostics); !diagnostics.hasErrors())
        console.print(print(own));
    } else if (Machine machine = loader.machine(definitions, diagnostics);
               !diagnostics.hasErrors()) {
      console.print(print(machine));
    }
  }

  /// Opening a file before the work that fills it finds a wrong path early.
  void open(std::optional<OutputFile> &file, const std::string &path) {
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

  void runWith(Loader &loader, const std::vector<Definition> &definitions) {
    Subject subject = loader.subject(definitions, diagnostics);
    if (diagnostics.hasErrors())
      return;
    // Lowering refuses a model at the line that makes it special.
    if (!subject.isPlain() && (options.verb == Verb::Analyze || isByConfiguration() ||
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
      return;
    if (Diagnostics repeated; (page || options.verb == Verb::Analyze || isByConfiguration()) &&
                              !loader.isPrism() && subject.isPlain() &&
                              !options.constants.isSwept())
      model = loader.model(definitions, repeated);
    const Machine &machine = *(runs.back().machine = subject.machine);
    if (plot && options.verb == Verb::Check && !options.constants.isSwept() &&
        !isByConfiguration() && llvm::none_of(machine.properties, [&](const Property &property) {
          return machine.ir.needsSampling(property.formula);
        }))
      throw Fault(
          Code::BadOption, {},
          "--plot draws a sweep or a `Pr`; give a constant several values, as in `-D N=2..10`");
    if (options.verb == Verb::Check && machine.properties.empty())
      diagnostics
          .report(Code::NoProperties, {},
                  "{} has no properties, so only model errors are looked for", options.input.path)
          .note({}, fmt::format("give one with `-p '{}'`, or a file of them with `--properties`",
                                loader.sampleFormula()));
    takeDiagnostics();
    if (!options.simulating.isInteractive)
      catchInterrupts();
    isByConfiguration()             ? checkConfigurations(subject.machine)
    : options.verb == Verb::Check   ? check(subject)
    : options.verb == Verb::Explore ? explore(subject)
    : options.verb == Verb::Analyze ? analyze(machine)
                                    : simulate(subject);
  }

  bool isByConfiguration() const { return options.checksEachConfiguration || options.checksLayers; }

  void checkConfigurations(const std::shared_ptr<Machine> &machine) {
    if (options.checksLayers && !model)
      throw Fault(Code::BadOption, {}, "--layered needs a net, and this is a PRISM model");
    std::vector<Run> found =
        options.checksLayers
            ? checkByLayers(machine, *model, budget, options.checking)
            : checkEachConfiguration(machine, model ? &*model : nullptr, budget, options.checking);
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

  void simulate(const Subject &subject) {
    const Machine &machine = *subject.machine;
    const SimulateOptions &own = options.simulating;
    uint64_t seed = options.checking.sampling.seed;
    uint32_t trace =
        own.replayPath.empty() ? 0 : sources.add(own.replayPath, readText(own.replayPath));
    checkStart(machine);
    adopt(subject.view ? runRewriting(subject, own, seed, trace, sources, budget)
          : own.isInteractive
              ? play(machine, own, seed, [&](const std::string &text) { console.print(text); })
          : trace != 0 ? replay(machine, own, trace, sources)
                       : reknit::simulate(machine, own, seed, budget));
  }

  void write(Loader &loader) {
    std::array<std::string, 2> paths = {options.outputPath};
    if (options.exporting.target == "prism")
      paths[1] = std::filesystem::path(options.outputPath).replace_extension(".props");
    if (options.exporting.target == "prism" && (paths[0].empty() || paths[0] == paths[1]))
      throw Fault(Code::BadOption, {},
                  "--to prism needs `-o MODEL`; the properties go beside it as .props");
    std::vector<std::string> texts = exportModel(loader, options.constants.definitions(0, false),
                                                 options.exporting, budget, diagnostics);
    if (paths[0].empty() && !texts.empty()) {
      console.print(texts[0]);
      return;
    }
    std::array<std::optional<OutputFile>, 2> files;
    for (size_t i = 0; i < texts.size(); ++i) {
      open(files[i], paths[i]);
      files[i]->write(texts[i]);
    }
    for (size_t i = texts.size(); i-- > 0;)
      files[i]->commit();
  }

  void check(const Subject &subject) {
    const Machine &machine = *subject.machine;
    std::optional<OutputFile> file;
    if (!options.savedConstraintsPath.empty() || !options.constraintsPath.empty()) {
      open(file, options.savedConstraintsPath);
      adopt(checkWithConstraints(subject, options, file ? &*file : nullptr, sources, budget,
                                 diagnostics));
      return;
    }
    open(file, options.strategyPath);
    if (file && llvm::none_of(machine.properties, [&](const Property &property) {
          return bool(scheduledMeasure(machine.ir, property));
        }))
      throw Fault(
          Code::BadOption, {},
          "--strategy needs a property that is one `P`, `R` or `T` over `F`, `G`, `U` or `W`");
    adopt(reknit::check(subject, budget, options.checking));
    if (file && llvm::any_of(runs.back().report.results,
                             [](const Result &result) { return result.scheduler.has_value(); })) {
      writeStrategies(runs.back().report, machine, *file);
      file->commit();
    }
  }

  void explore(const Subject &subject) {
    const Machine &machine = *subject.machine;
    std::optional<OutputFile> file;
    open(file, options.graphPath);
    EngineKind wanted = options.checking.engine;
    if (file && (wanted == EngineKind::Zones || wanted == EngineKind::Symbolic))
      throw Fault(Code::BadOption, {},
                  wanted == EngineKind::Zones
                      ? "--graph draws states, and not zones; leave out `--engine zones`"
                      : "--graph draws states one by one; leave out `--engine symbolic`");
    if (subject.isPlain())
      EngineChoice(machine, file && wanted == EngineKind::Auto ? EngineKind::Digital : wanted,
                   budget)
          .engineFor({});
    if (!file) {
      adopt(reknit::check(subject, budget, options.checking));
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

  void analyze(const Machine &machine) {
    std::optional<OutputFile> file;
    open(file, options.graphPath);
    adopt(reknit::analyze(machine, model ? &*model : nullptr, budget, options.checking,
                          file ? &*file : nullptr));
  }

  void adopt(Report found) {
    Report &report = runs.back().report;
    report.statistics = std::move(found.statistics);
    report.results = std::move(found.results);
    report.portraits = std::move(found.portraits);
    if (report.statistics)
      report.statistics->seconds = budget.elapsedSeconds();
    for (Incident &incident : found.incidents)
      announce(std::move(incident));
  }

  void conclude() {
    const Run &run = runs.front();
    bool hasResults = llvm::any_of(
        runs, [](const Run &one) { return one.report.statistics || !one.report.results.empty(); });
    const std::optional<Optimum> &optimum = run.report.optimum;
    if (plot && (hasResults || optimum))
      guarded([&] {
        plot->write(optimum ? renderOptimumPlot(*optimum) : renderPlot(runs));
        plot->commit();
      });
    if (page && hasResults)
      guarded([&] {
        page->write(renderHtml(runs, model ? &*model : nullptr, sources));
        page->commit();
      });
    TextStyle style{wantsColour(STDOUT_FILENO), !options.quiet};
    bool simulates = options.verb == Verb::Simulate;
    if (options.json)
      console.print(renderJson(runs, sources));
    else if (optimum)
      console.print((options.csv ? renderOptimumCsv : renderOptimum)(*optimum));
    else if (hasResults && options.csv)
      console.print(simulates ? renderCurves(runs) : renderCsv(runs));
    else if (hasResults && isByConfiguration())
      console.print(renderConfigurations(runs, style));
    else if (hasResults && options.constants.isSwept())
      console.print(renderTable(runs));
    else if (hasResults && !run.report.portraits.empty() && !run.report.hasErrors())
      console.print(renderAnalysis(run.report, *run.machine, style));
    else if (hasResults && !run.report.results.empty())
      console.print(
          (simulates ? renderSimulation : renderResults)(run.report, *run.machine, style));
    else if (hasResults)
      console.print(renderStatistics(*run.report.statistics));
  }

  int (*serve)();
  /// Of a command that makes no runs.
  ExitCode ownCode = ExitCode::Success;
  Budget budget;
  Options options;
  Sources sources;
  Console console{options, sources};
  Diagnostics diagnostics;
  /// One for each combination of the constants so far.
  std::vector<Run> runs = std::vector<Run>(1);
  std::optional<OutputFile> plot;
  std::optional<OutputFile> page;
  /// For the picture on the page, and for `analyze`.
  std::optional<Model> model;
};

} // namespace

int runProgram(int argc, const char *const *argv, int (*serve)()) {
  // A closed pipe or a file size limit is then a failed write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  ExitCode code{};
  llvm::thread worker({largeStack}, [&] { code = Invocation(serve).run(argc, argv); });
  worker.join();
  return int(code);
}

} // namespace reknit
