// Runs one command, and sends its results and messages where they belong.

#include "Driver/Main.h"

#include "Driver/Check.h"
#include "Driver/Options.h"
#include "Driver/Render.h"
#include "Support/Parallel.h"
#include "Support/Terminal.h"
#include "Support/Text.h"
#include "Syntax/Parse.h"

#include "llvm/Support/thread.h"

#include <csignal>
#include <unistd.h>

namespace reknit {
namespace {

void print(std::string_view text) { writeAll(STDOUT_FILENO, text, "the standard output"); }

/// There is nowhere to report that a message could not be written.
void tell(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

/// From here on Ctrl-C ends the search and keeps what is known. A later one ends the program.
void catchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int number) {
    // Tools such as `timeout` send one signal twice in a row.
    static std::atomic<time_t> first = 0;
    time_t now = time(nullptr);
    if (time_t earlier = 0; !first.compare_exchange_strong(earlier, now) && now > earlier + 1)
      _exit(128 + number);
    Budget::interrupt();
  };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

class Invocation {
public:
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
    takeDiagnostics();
    return report.exitCode();
  }

private:
  void guarded(llvm::function_ref<void()> work) {
    try {
      work();
    } catch (const Fault &fault) {
      diagnostics.add(fault.diagnostic());
    } catch (const std::bad_alloc &) {
      diagnostics.report(Code::InputLimit, {},
                         "the model does not fit in the memory that the system gives");
    }
  }

  void execute() {
    if (options.verb == Verb::Dump && options.stage == "ast") {
      dumpSyntax();
      return;
    }
    if (!compile())
      return;
    if (options.verb == Verb::Dump) {
      print(reknit::print(*machine));
      return;
    }
    setBudget();
    takeDiagnostics();
    catchInterrupts();
    options.verb == Verb::Check ? adopt(check(*machine, budget)) : explore();
  }

  void dumpSyntax() {
    uint32_t file = sources.add(options.input.path, readText(options.input.path));
    if (looksLikeXml(sources.text(file)))
      throw Fault(Code::BadOption, {}, "only a .rkn file has the stage `ast`");
    print(ast::print(parseFile(file, sources, diagnostics)));
  }

  /// False if there is nothing more to do.
  bool compile() {
    Model model = load(options.input, sources, diagnostics);
    if (!diagnostics.hasErrors())
      select(model.properties);
    if (diagnostics.hasErrors())
      return false;
    if (options.verb == Verb::Dump && options.stage == "model") {
      print(reknit::print(model));
      return false;
    }
    if (options.verb == Verb::Check && model.properties.empty())
      diagnostics
          .report(Code::NoProperties, {},
                  "{} has no properties, so only model errors are looked for", options.input.path)
          .note({}, "give one with `-p 'AG !deadlock'`, or a file of them with `--properties`");
    machine = std::make_unique<Machine>(lower(model));
    return true;
  }

  /// The name of an array of properties selects all of them.
  void select(std::vector<Property> &properties) {
    auto isNamed = [](const Property &property, const std::string &name) {
      return property.name == name || property.name.starts_with(name + "[");
    };
    for (const std::string &name : options.only) {
      if (llvm::any_of(properties,
                       [&](const Property &property) { return isNamed(property, name); }))
        continue;
      Suggester suggester(name);
      for (const Property &property : properties)
        suggester.consider(property.name);
      diagnostics.report(Code::BadOption, {}, "--only: there is no property named `{}`", name)
          .suggest(suggester.best());
    }
    if (!options.only.empty())
      std::erase_if(properties, [&](const Property &property) {
        return llvm::none_of(options.only,
                             [&](const std::string &name) { return isNamed(property, name); });
      });
  }

  void setBudget() {
    budget.threads = options.threads.value_or(availableCores());
    budget.maxStates = options.maxStates.value_or(budget.maxStates);
    budget.maxBytes = options.maxBytes.value_or(budget.maxBytes);
    budget.maxSeconds = options.maxSeconds;
    if (!options.quiet && isTerminal(STDERR_FILENO))
      budget.showProgress = [this](const std::string &line) {
        showsProgress = true;
        tell("\r\033[K" + line);
      };
  }

  void explore() {
    std::optional<OutputFile> file;
    if (!options.graphPath.empty()) {
      file.emplace(options.graphPath);
      // One thread numbers the states the same way every time.
      budget.threads = 1;
    }
    ExploreOptions wishes{
        .isChecking = bool(file), .keepsEdges = bool(file), .keepsLabels = bool(file)};
    std::unique_ptr<Exploration> space = reknit::explore(*machine, wishes, budget);
    Report found{Statistics::of(*space), {}, {}};
    if (space->error && !file) {
      // Counting keeps nothing to trace the error with.
      space.reset();
      space = reknit::explore(*machine, {.isChecking = true}, budget);
    }
    if (space->error)
      found.incidents.push_back(*space->error);
    else if (found.statistics && !found.statistics->isComplete)
      found.statistics->limit = space->limit;
    if (file && space->isComplete) {
      writeDot(*space, *machine, *file);
      file->commit();
    }
    adopt(std::move(found));
  }

  void adopt(Report found) {
    report.statistics = std::move(found.statistics);
    report.results = std::move(found.results);
    if (report.statistics)
      report.statistics->seconds = budget.elapsedSeconds();
    for (Incident &incident : found.incidents)
      announce(std::move(incident));
  }

  void clearProgress() {
    if (showsProgress.exchange(false))
      tell("\r\033[K");
  }

  void announce(Incident incident) {
    clearProgress();
    bool isForPeople = !options.json || incident.diagnostic.code == Code::CannotWrite;
    if (isForPeople && (!options.quiet || isError(incident.diagnostic.code)))
      tell(render(incident.diagnostic, sources, wantsColour(STDERR_FILENO)) +
           (incident.trace ? renderTrace(*incident.trace, *machine) : ""));
    report.incidents.push_back(std::move(incident));
  }

  void takeDiagnostics() {
    for (Diagnostic &diagnostic : diagnostics.take())
      announce({std::move(diagnostic), std::nullopt});
  }

  void conclude() {
    takeDiagnostics();
    clearProgress();
    if (options.json)
      print(renderJson(report, machine.get(), sources));
    else if (report.statistics && options.verb == Verb::Check && !report.results.empty())
      print(renderResults(report, *machine, {wantsColour(STDOUT_FILENO), !options.quiet}));
    else if (report.statistics)
      print(renderStatistics(*report.statistics));
  }

  Budget budget;
  Options options;
  Sources sources;
  Diagnostics diagnostics;
  std::unique_ptr<Machine> machine;
  Report report;
  std::atomic<bool> showsProgress = false;
};

} // namespace

int runProgram(int argc, const char *const *argv) {
  // A closed pipe or a file size limit is then a failed write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // The front end recurses as deep as the input limits allow, whatever stack the shell gives.
  constexpr unsigned stackBytes = 64 << 20;
  ExitCode code{};
  llvm::thread worker({stackBytes}, [&] { code = Invocation().run(argc, argv); });
  worker.join();
  return int(code);
}

} // namespace reknit
