// Reads the command line.

#include "Driver/Options.h"

#include "Support/Files.h"
#include "Support/Text.h"

#include "llvm/ADT/StringExtras.h"

#include <CLI/CLI.hpp>

#include <unistd.h>

namespace reknit {
namespace {

[[noreturn]] void refuse(const std::string &message) { throw Fault(Code::BadOption, {}, message); }

/// A positive number, which one of the `units` may follow.
Rational quantity(const char *option, const std::string &text,
                  const std::map<std::string, Rational> &units, const char *examples) {
  size_t digits = text.find_last_of("0123456789") + 1;
  std::optional<Rational> number = parseDecimal(text.substr(0, digits));
  auto unit = units.find(llvm::StringRef(text).substr(digits).trim().lower());
  if (!number || *number <= 0 || unit == units.end() || *number * unit->second > INT64_MAX)
    refuse(fmt::format("{} takes a positive amount such as {}, not `{}`", option, examples, text));
  return *number * unit->second;
}

uint64_t count(const char *option, const std::string &text) {
  static const std::map<std::string, Rational> units = {{"", 1}, {"k", 1000}, {"m", 1'000'000}};
  return ceilingOf(quantity(option, text, units, "4, 5000 or 1e6")).get_num().get_ui();
}

uint64_t bytes(const std::string &text) {
  std::map<std::string, Rational> units = {{"", 1}, {"b", 1}};
  int64_t size = 1;
  for (std::string prefix : {"k", "m", "g", "t"})
    units[prefix] = units[prefix + "b"] = units[prefix + "ib"] = size *= 1024;
  Rational amount = quantity("--max-memory", text, units, "512M or 4G");
  if (amount < 1 << 20)
    refuse(fmt::format("--max-memory {} is less than 1 MiB; give a unit, as in 512M or 4G", text));
  return ceilingOf(amount).get_num().get_ui();
}

void addConstants(CLI::App &command, Options &options) {
  auto define = [&](const std::vector<std::string> &texts) {
    for (const std::string &text : texts)
      options.constants.add(decode(text));
  };
  command
      .add_option_function<std::vector<std::string>>(
          "-D", define, "Give a constant a value, or several to sweep: N=2..10 or p=0.1,0.2")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
}

void addProperties(CLI::App &command, Options &options) {
  auto repeatable = [&](const char *name, std::vector<std::string> &values, const char *type,
                        const char *help) {
    command.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
  };
  repeatable("-p,--property", options.input.formulas, "FORMULA",
             "Take this formula in place of the file's properties");
  repeatable("--properties", options.input.propertyFiles, "FILE",
             "Take this file's properties in place of the model's");
  repeatable("--only", options.input.only, "NAME", "Take only the property of this name");
}

void addCommon(CLI::App &command, Options &options) {
  auto add = [&](const char *name, const char *type, const char *help,
                 const std::function<void(const std::string &)> &take) {
    command.add_option_function<std::string>(name, take, help)->type_name(type)->take_last();
  };
  add("--engine", "auto|explicit|symbolic|zones|digital", "The engine to use",
      [&](const std::string &name) {
        static const std::vector<std::string> names = {"auto", "explicit", "symbolic", "zones",
                                                       "digital"};
        if (!llvm::is_contained(names, name))
          refuse(fmt::format("there is no engine `{}`; choose {}", name, listed(names, "or")));
        options.checking.engine = EngineKind(llvm::find(names, name) - names.begin());
      });
  add("--threads", "N", "The number of threads (default: all cores)", [&](const std::string &text) {
    constexpr uint64_t most = 1024;
    options.threads = std::min(count("--threads", text), most);
  });
  add("--max-states", "N", "Give up beyond this many states",
      [&](const std::string &text) { options.maxStates = count("--max-states", text); });
  add("--max-memory", "SIZE", "Give up beyond this much memory, as in 4G (default: 80% of all)",
      [&](const std::string &text) { options.maxBytes = bytes(text); });
  add("--timeout", "SECONDS", "Give up after this long, as in 30 or 5m",
      [&](const std::string &text) {
        std::map<std::string, Rational> units = {{"", 1},   {"ms", {1, 1000}}, {"s", 1},
                                                 {"m", 60}, {"min", 60},       {"h", 3600}};
        options.maxSeconds = nearestDouble(quantity("--timeout", text, units, "30, 0.5 or 5m"));
      });
  command
      .add_option("--seed", options.checking.sampling.seed, "The seed of random runs (default: 1)")
      ->type_name("N")
      ->check(CLI::NonNegativeNumber.description(""));
  command.add_flag("--json", options.json, "Print one JSON object");
  command.add_flag("-q,--quiet", options.quiet, "Leave out traces, warnings and progress");
}

void addTables(CLI::App &command, Options &options) {
  command.add_flag("--csv", options.csv, "Print the results as CSV")->excludes("--json");
  command
      .add_option("--plot", options.plotPath,
                  "Draw the results of a sweep, curves over time, or a front")
      ->type_name("OUT.svg");
}

void addFraction(CLI::App &command, const char *name, double &value, const char *help) {
  auto take = [name, &value](const std::string &text) {
    std::optional<Rational> number = parseDecimal(text);
    if (!number || nearestDouble(*number) <= 0 || nearestDouble(*number) >= 1)
      refuse(
          fmt::format("{} takes a number between 0 and 1 such as {}, not `{}`", name, value, text));
    value = nearestDouble(*number);
  };
  command
      .add_option_function<std::string>(name, take, fmt::format("{} (default: {})", help, value))
      ->type_name("NUMBER");
}

void addSimulation(CLI::App &command, Options &options) {
  SimulateOptions &own = options.simulating;
  auto add = [&](const char *name, const char *type, const char *help,
                 const std::function<void(const std::string &)> &take) {
    return command.add_option(name)->description(help)->each(take)->type_name(type)->take_all();
  };
  std::vector<CLI::Option *> random = {
      add("--runs", "N", "The number of runs (default: 1, or 100 for curves)",
          [&](const std::string &text) { own.runs = count("--runs", text); }),
      add("--steps", "N", "End each run after so many steps (default: 100)",
          [&](const std::string &text) { own.steps = count("--steps", text); }),
      add("--time", "T", "End each run at this time",
          [&](const std::string &text) { own.time = quantity("--time", text, {{"", 1}}, "1000"); }),
      add("--watch", "EXPR", "Record this number, reward or clock; repeatable",
          [&](const std::string &text) { own.watches.push_back(decode(text)); }),
      add("--follow", "most-likely|median|least-likely",
          "Take these branches in place of random ones", [&](const std::string &name) {
            static const std::vector<std::string> names = {"most-likely", "median", "least-likely"};
            if (!llvm::is_contained(names, name))
              refuse(fmt::format("--follow takes {}, not `{}`", listed(names, "or"), name));
            own.follow = simulation::Follow(1 + (llvm::find(names, name) - names.begin()));
          })};
  add("--low", "RESOURCE=LEVEL", "Warn when it falls to this level; repeatable",
      [&](const std::string &text) {
        auto [name, level] = llvm::StringRef(text).rsplit('=');
        if (level.trim().getAsInteger(10, own.levels.emplace_back(name.trim(), 0).second))
          refuse(fmt::format("--low takes a name and a level such as energy=2, not `{}`", text));
      });
  CLI::Option *game =
      command.add_flag("--interactive", own.isInteractive, "Pick the moves yourself")
          ->excludes("--json");
  CLI::Option *replay = command
                            .add_option("--replay", own.replayPath,
                                        "Follow a trace that a command printed, as text or JSON")
                            ->type_name("TRACE")
                            ->excludes(game);
  command.add_option("--only", own.replayName, "With --replay: the property whose trace is meant")
      ->type_name("NAME")
      ->needs(replay);
  for (CLI::Option *option : random)
    option->excludes(game)->excludes(replay);
}

void addNumbers(CLI::App &command, Options &options) {
  addFraction(command, "--precision", options.checking.precision,
              "The relative width of a computed interval");
  addFraction(command, "--epsilon", options.checking.sampling.epsilon,
              "Half the width of an estimated interval");
  addFraction(command, "--confidence", options.checking.sampling.confidence,
              "How often an estimate must be right");
  command.add_flag("--exact", options.checking.isExact,
                   "Compute chances and expectations as fractions");
  command
      .add_option("--strategy", options.strategyPath,
                  "Write the schedulers that achieve the results")
      ->type_name("OUT");
}

void addMethods(CLI::App &command, Options &options) {
  CLI::Option *degrade = command.add_flag("--degrade", options.checking.degrades,
                                          "Try the `E` form of each `A` formula that fails");
  CLI::Option *each =
      command.add_flag("--each-configuration", options.checksEachConfiguration,
                       "Check each reachable configuration alone, reusing its neighbours' graphs");
  CLI::Option *layered =
      command
          .add_flag("--layered", options.checksLayers, "Check each configuration layer by layer")
          ->excludes(each);
  CLI::Option *save = command
                          .add_option("--save-constraints", options.savedConstraintsPath,
                                      "Write what the unstable parts must keep to")
                          ->type_name("OUT.json");
  CLI::Option *saved = command
                           .add_option("--constraints", options.constraintsPath,
                                       "Take these saved constraints in place of a search")
                           ->type_name("FILE")
                           ->excludes(save);
  command.add_option("--fill")
      ->description("Check this candidate for an unstable part; repeatable")
      ->each([&](const std::string &text) {
        auto [part, path] = llvm::StringRef(text).split('=');
        if (part.empty() || path.empty())
          refuse(
              fmt::format("--fill takes a part and a file such as line=new.rkn, not `{}`", text));
        options.fillings.emplace_back(part, path);
      })
      ->type_name("PART=FILE")
      ->take_all()
      ->needs(saved);
  for (CLI::Option *method : {each, layered})
    method->excludes(degrade)->excludes(save)->excludes(saved)->excludes("--strategy");
}

void addOptimization(CLI::App &command, Options &options) {
  OptimizeOptions &own = options.optimizing;
  auto add = [&](const char *name, const char *type, const char *help,
                 const std::function<void(const std::string &)> &take) {
    return command.add_option(name)->description(help)->each(take)->type_name(type)->take_all();
  };
  add("--minimize", "NAME", "Search the constants for low values of this property or constant",
      [&](const std::string &name) { own.objectives.push_back({decode(name), false}); });
  add("--maximize", "NAME", "The same for high values; both are repeatable",
      [&](const std::string &name) { own.objectives.push_back({decode(name), true}); });
  add("--population", "N", "The number of candidates in a generation (default: 100)",
      [&](const std::string &text) {
        own.settings.population = std::min<uint64_t>(count("--population", text), INT32_MAX);
      });
  add("--generations", "N", "The number of generations (default: 50)",
      [&](const std::string &text) { own.settings.generations = count("--generations", text); });
  addFraction(command, "--crossover", own.settings.crossover,
              "The chance that a child has two parents");
  addFraction(command, "--mutation", own.settings.mutation, "The chance that a child is mutated");
  CLI::Option *exact =
      command.add_flag("--exact", own.isExact, "Find the whole front; for small problems");
  CLI::Option *tune =
      command.add_flag("--tune", own.tunes, "Choose the four settings with Taguchi's L9 design")
          ->excludes(exact);
  for (const char *setting : {"--population", "--generations", "--crossover", "--mutation"})
    command.get_option(setting)->excludes(exact)->excludes(tune);
  add("--reference", "X,Y", "The point against which the hypervolume is taken",
      [&](const std::string &text) {
        own.reference.clear();
        for (llvm::StringRef number : llvm::split(text, ','))
          if (number.trim().getAsDouble(own.reference.emplace_back()) ||
              !std::isfinite(own.reference.back()))
            refuse(fmt::format("--reference takes numbers such as 500,2000, not `{}`", text));
      });
  command.add_option("--against", own.againstPath, "Give the coverage against this front")
      ->type_name("CSV");
  command.add_option("--solutions", own.solutionsPath, "Write each solution here as a model")
      ->type_name("FOLDER");
}

void checkCombination(const Options &options) {
  if (options.verb == Verb::Export && options.json && options.outputPath.empty())
    refuse("with --json, `export` needs `-o OUT`");
  bool isSwept = options.constants.isSwept();
  bool simulates = options.verb == Verb::Simulate;
  if (!isSwept && !options.plotPath.empty() && options.verb == Verb::Explore)
    refuse("--plot draws a sweep; give a constant several values, as in `-D N=2..10`");
  if (simulates && options.simulating.watches.empty() &&
      (isSwept || options.csv || !options.plotPath.empty()))
    refuse("--csv, --plot and sweeps show what is watched; give `--watch EXPR`");
  if (isSwept && (options.isByConfiguration() || !options.savedConstraintsPath.empty() ||
                  !options.constraintsPath.empty()))
    refuse("--each-configuration, --layered and constraints take one value for each constant, not "
           "a sweep");
  if (options.checksEachConfiguration && options.checking.engine > EngineKind::Explicit)
    refuse("--each-configuration derives graphs state by state; leave out `--engine`");
  if (options.checking.sampling.epsilon < 1e-6)
    refuse("--epsilon below 1e-6 would take over 10^12 runs");
  if (isSwept && (options.verb >= Verb::Dump || options.verb == Verb::Analyze ||
                  !options.graphPath.empty() || !options.strategyPath.empty()))
    refuse("`analyze`, `dump`, `export`, `test`, --graph and --strategy take one value for each "
           "constant, not "
           "a sweep");
}

std::string suggestion(const CLI::App &app, llvm::ArrayRef<const char *> arguments) {
  const CLI::App *command = app.get_subcommands().empty() ? nullptr : app.get_subcommands()[0];
  for (llvm::StringRef argument : arguments) {
    Suggester suggester(argument.split('=').first);
    if (!command)
      for (const CLI::App *known : app.get_subcommands({}))
        suggester.consider(known->get_name());
    else if (argument.size() > 2 && argument.take_front(2) == "--")
      for (const CLI::Option *known : command->get_options())
        suggester.consider(known->get_name());
    if (!suggester.best().empty() && suggester.best() != argument.split('=').first)
      return fmt::format("did you mean `{}`?", suggester.best());
  }
  return fmt::format("see `reknit {}--help`", command ? command->get_name() + " " : "");
}

} // namespace

std::optional<Options> parseCommandLine(int argc, const char *const *argv) {
  Options options;
  CLI::App app("A language and model checker for systems that reconfigure themselves.", "reknit");
  app.set_version_flag("--version", "reknit " REKNIT_VERSION);
  app.require_subcommand(0, 1);
  auto addVerb = [&](Verb verb, const char *name, const char *help) -> CLI::App & {
    CLI::App &command = *app.add_subcommand(name, help);
    command.callback([&options, verb] { options.verb = verb; });
    if (verb < Verb::Format)
      command
          .add_option("FILE", options.input.path, "The model; its format is told from its content")
          ->required();
    else if (verb != Verb::Serve)
      command.add_option("PATH", options.paths, "Files, or folders to search")->required();
    if (verb < Verb::Format || verb == Verb::Test)
      addConstants(command, options);
    return command;
  };

  CLI::App &check = addVerb(Verb::Check, "check", "Check a model's properties");
  addProperties(check, options);
  addNumbers(check, options);
  addCommon(check, options);
  addTables(check, options);
  addMethods(check, options);
  check
      .add_option_function<std::string>(
          "--reduction",
          [&](const std::string &name) {
            options.checking.search.reduction = name == "on"    ? Reduction::On
                                                : name == "off" ? Reduction::Off
                                                                : Reduction::Auto;
          },
          "Whether the explicit engine uses stubborn sets (default: auto)")
      ->check(CLI::IsMember({"auto", "on", "off"}));
  check
      .add_option("--report", options.reportPath,
                  "Write a page with the results, plots, picture and traces")
      ->type_name("OUT.html");
  CLI::App &explore =
      addVerb(Verb::Explore, "explore", "Count states, edges, deadlocks and configurations");
  explore.add_option("--graph", options.graphPath, "Write the state graph for Graphviz")
      ->type_name("OUT.dot");
  addCommon(explore, options);
  addTables(explore, options);
  CLI::App &analyze = addVerb(Verb::Analyze, "analyze",
                              "Find bounds, liveness, reversibility, deadlocks and invariants");
  analyze.add_option("--graph", options.graphPath, "Write the coverability graph for Graphviz")
      ->type_name("OUT.dot");
  addCommon(analyze, options);
  CLI::App &simulate = addVerb(Verb::Simulate, "simulate",
                               "Make random runs, play the token game, or replay a trace");
  addCommon(simulate, options);
  addTables(simulate, options);
  addSimulation(simulate, options);
  CLI::App &optimize = addVerb(Verb::Optimize, "optimize",
                               "Search for the best process plans, or the best constants");
  addProperties(optimize, options);
  addCommon(optimize, options);
  addTables(optimize, options);
  addOptimization(optimize, options);
  CLI::App &compile = addVerb(Verb::Export, "export", "Compile a model for another tool");
  compile.add_option("--to", options.exporting.target, "The format")
      ->required()
      ->check(CLI::IsMember(exportTargets));
  compile
      .add_option("-o,--output", options.outputPath,
                  "The file to write (default: the standard output)")
      ->type_name("OUT");
  compile
      .add_option("--configuration", options.exporting.configuration,
                  "Take this configuration alone, without the rules")
      ->type_name("NAME");
  addProperties(compile, options);
  addCommon(compile, options);
  CLI::App &test =
      addVerb(Verb::Test, "test", "Compare the results of models with their golden files");
  test.add_flag("--update", options.updates, "Rewrite the golden files");
  test.add_option("--export", options.goldenExports, "Also compare these exports, from now on")
      ->check(CLI::IsMember({"prism", "uppaal", "pnml", "dot", "rkn"}))
      ->delimiter(',')
      ->allow_extra_args(false);
  test.add_option("--junit", options.junitPath, "Write a report for CI")->type_name("OUT");
  addCommon(test, options);
  CLI::App &format = addVerb(Verb::Format, "fmt",
                             "Rewrite .rkn files in the one style; `-` is the standard input");
  format.add_flag("--check", options.onlyChecks, "Change nothing, and show what would change");
  format.add_flag("-q,--quiet", options.quiet, "With --check, only name the files");
  addVerb(Verb::Serve, "lsp", "Run the language server")
      .add_flag("--stdio")
      ->description("Use the standard input and output, as it always does");
  CLI::App &dump = addVerb(Verb::Dump, "dump", "Print one of the compiler's stages");
  options.stage = "model";
  dump.add_option("--stage", options.stage, "The stage (default: model)")
      ->check(CLI::IsMember({"ast", "model", "machine"}));
  addProperties(dump, options);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success &request) {
    std::ostringstream text;
    app.exit(request, text);
    writeAll(STDOUT_FILENO, text.str(), "the standard output");
    return std::nullopt;
  } catch (const CLI::ParseError &error) {
    refuse(fmt::format("{}; {}", error.what(), suggestion(app, {argv + 1, argv + argc})));
  }
  if (app.get_subcommands().empty())
    refuse("give a command, as in `reknit check FILE`; see `reknit --help`");
  checkCombination(options);
  options.checking.search.isChecking = options.verb != Verb::Explore;
  if (options.quiet && !options.json && options.reportPath.empty() && options.verb == Verb::Check)
    options.checking.search.wantsTrace = [](ExprId) { return false; };
  options.optimizing.settings.seed = options.checking.sampling.seed;
  options.checking.wantsSchedulers = !options.strategyPath.empty();
  return options;
}

} // namespace reknit
