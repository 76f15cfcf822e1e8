// Runs one command.

#include "Driver/Main.h"

#include "Driver/FormatFiles.h"
#include "Driver/Job.h"
#include "Driver/Render.h"
#include "Driver/TestModels.h"
#include "Support/Parallel.h"
#include "Support/Terminal.h"
#include "Syntax/Parse.h"

#include "llvm/Support/thread.h"

#include <csignal>
#include <filesystem>
#include <numeric>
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
      cluster = Cluster::join({argv + 1, argv + argc}, budget);
      if (std::optional<Options> parsed = parseCommandLine(argc, argv)) {
        options = std::move(*parsed);
        execute();
      } else {
        options.json = false;
      }
    });
    if (cluster) {
      llvm::ArrayRef<Incident> incidents = runs[0].report.incidents;
      cluster->leave(incidents.empty() ? "" : incidents.back().diagnostic.message);
    }
    if (onlyServes())
      return ExitCode::Success;
    guarded([&] { conclude(); });
    return exitCodeOf(runs) == ExitCode::Success ? ownCode : exitCodeOf(runs);
  }

private:
  bool onlyServes() const { return cluster && cluster->hasOneCommand() && !cluster->leads(); }

  void guarded(llvm::function_ref<void()> work) {
    reportFaults(diagnostics, work);
    for (Diagnostic &diagnostic : std::exchange(diagnostics, {}).take()) {
      const Incident &incident =
          runs.back().report.incidents.emplace_back(Incident{std::move(diagnostic), std::nullopt});
      if (!onlyServes())
        console.announce(incident, runs.back());
    }
  }

  void execute() {
    budget.threads = options.threads.value_or(availableCores());
    budget.maxStates = options.maxStates.value_or(budget.maxStates);
    budget.maxBytes = options.maxBytes.value_or(budget.maxBytes);
    budget.maxSeconds = options.maxSeconds;
    if (cluster && cluster->hasOneCommand() && options.canBeShared()) {
      cluster->divideMachine(!options.threads, !options.maxBytes);
      team.emplace(*cluster, sources, budget);
    }
    if (onlyServes() && !team)
      return;
    if (onlyServes())
      options.optimizing.againstPath = options.optimizing.solutionsPath = "";
    else
      budget.showProgress = console.progress();
    options.verb >= Verb::Format ? workOnFiles() : workOnModel();
  }

  void workOnFiles() {
    if (options.verb == Verb::Test)
      catchInterrupts();
    ownCode = options.verb == Verb::Serve  ? ExitCode(serve())
              : options.verb == Verb::Test ? testModels(options, budget, console)
                                           : formatFiles(options, sources, console, diagnostics);
    options.json = false;
  }

  void workOnModel() {
    Loader loader(options.input, sources, budget);
    if (options.verb >= Verb::Dump) {
      options.verb == Verb::Dump ? dump(loader) : write(loader);
      return;
    }
    if (!onlyServes()) {
      openOutput(plot, options.plotPath, sources);
      openOutput(page, options.reportPath, sources);
    }
    // The ranks compare what they have read, so the imports must be among it.
    if (Diagnostics repeated; team && options.constants.isSwept())
      reportFaults(repeated,
                   [&] { loader.subject(options.constants.definitions(0, false), repeated); });
    if (options.verb == Verb::Optimize) {
      catchInterrupts();
      runs[0].report.optimum =
          findOptimum(loader, options.constants, options.optimizing, options.checking, budget,
                      diagnostics, team ? &*team : nullptr);
    } else if (options.constants.isSwept()) {
      sweep(loader);
    } else {
      Job job(options, loader, sources, budget, onlyServes() ? nullptr : &console,
              team ? &*team : nullptr);
      runs = job.run(0);
      model = std::move(job.model);
    }
  }

  void sweep(Loader &loader) {
    std::vector<size_t> combinations(options.constants.size());
    std::iota(combinations.begin(), combinations.end(), 0);
    Team::Reports shared;
    if (team) {
      Team::SharedReporter reportsFor = team->shareCombinations([&](size_t combination) {
        return Job(options, loader, sources, budget, nullptr, nullptr).run(combination)[0].report;
      });
      catchInterrupts();
      if (!team->assemble())
        return;
      shared = reportsFor(combinations);
    }
    std::vector<Run> done;
    for (size_t combination : combinations)
      if (auto report = shared.extract(combination))
        llvm::append_range(done, runFrom(std::move(report.mapped()), combination, loader));
      else if (!Budget::isInterrupted())
        llvm::append_range(
            done, Job(options, loader, sources, budget, &console, nullptr).run(combination));
    if (done.size() < combinations.size())
      ownCode = ExitCode::Unknown;
    if (!done.empty())
      runs = std::move(done);
  }

  /// Traces and curves are shown with the Machine, which does not travel. None if an interrupt
  /// keeps that from being compiled.
  std::vector<Run> runFrom(Report report, size_t combination, Loader &loader) {
    Run run{options.constants.definitions(combination, true), nullptr, std::move(report)};
    if (llvm::any_of(run.report.results, [](auto &one) { return one.trace || one.sampling; }) ||
        llvm::any_of(run.report.incidents, [](auto &one) { return one.trace.has_value(); })) {
      Diagnostics repeated;
      budget.restart();
      reportFaults(repeated, [&] {
        run.machine =
            loader.subject(options.constants.definitions(combination, false), repeated).machine;
      });
      if (!run.machine)
        return {};
    }
    for (const Incident &incident : run.report.incidents)
      console.announce(incident, run);
    return {std::move(run)};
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
      openOutput(files[i], paths[i], sources);
      files[i]->write(texts[i]);
    }
    for (size_t i = texts.size(); i-- > 0;)
      files[i]->commit();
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
    else if (hasResults && options.isByConfiguration())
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
  /// Of a command that makes no runs, or fewer than it should.
  ExitCode ownCode = ExitCode::Success;
  Budget budget;
  std::unique_ptr<Cluster> cluster;
  std::optional<Team> team;
  Options options;
  Sources sources;
  Console console{options, sources};
  Diagnostics diagnostics;
  /// One for each combination of the constants.
  std::vector<Run> runs = std::vector<Run>(1);
  std::optional<OutputFile> plot;
  std::optional<OutputFile> page;
  /// For the picture on the page.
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
