#include "Driver/TestModels.h"

#include "Driver/Golden.h"
#include "Driver/Render.h"
#include "Import/Uppaal/Uppaal.h"
#include "Support/Diff.h"
#include "Support/Json.h"
#include "Support/Terminal.h"
#include "Support/Text.h"

#include <filesystem>
#include <unistd.h>

namespace reknit {
namespace {

namespace fs = std::filesystem;

/// Traces come from a search of at most this many states. It is part of the golden format.
constexpr uint64_t canonicalStates = 2'000'000;

enum class Outcome : uint8_t { Same, Updated, Differs, Error, Unknown, Skipped };

struct Case {
  std::string path;
  Outcome outcome = Outcome::Same;
  std::string details;
  double seconds = 0;
};

bool exists(const std::string &path) {
  std::error_code error;
  return fs::exists(path, error);
}

bool isModel(const std::string &path) {
  std::string extension = fs::path(path).extension();
  if (fs::path(path).stem().extension() == ".golden")
    return false;
  try {
    return extension == ".xml"
               ? looksLikeUppaal(readText(path))
               : llvm::is_contained(std::array{".rkn", ".pnml", ".prism", ".pm", ".nm"}, extension);
  } catch (const Fault &) {
    return exists(path + ".golden");
  }
}

class Tester {
public:
  Tester(const Options &options, Budget &budget, Case &test)
      : options(options), budget(budget), test(test), goldenPath(test.path + ".golden") {}

  void run() {
    try {
      compare();
    } catch (const Fault &fault) {
      diagnostics.add(fault.diagnostic());
    } catch (const LimitReached &limit) {
      test = {test.path, Outcome::Unknown, limit.what() + std::string("\n")};
    }
    for (const Diagnostic &diagnostic : diagnostics.take())
      addError({diagnostic, std::nullopt}, {});
  }

private:
  void addError(const Incident &incident, const Machine *machine) {
    if (!isError(incident.diagnostic.code))
      return;
    test.outcome = Outcome::Error;
    test.details += render(incident.diagnostic, sources, false) +
                    (incident.trace ? renderTrace(*incident.trace, *machine) : "");
  }

  /// The traces are those of one engine on one thread, whichever gives the verdicts.
  Report results(const Subject &subject) {
    if (!subject.isPlain())
      return check(subject, budget, options.checking);
    const Machine &machine = *subject.machine;
    uint64_t limit = budget.maxStates;
    unsigned threads = std::exchange(budget.threads, 1);
    budget.maxStates = machine.isDense ? limit : std::min(limit, canonicalStates);
    CheckOptions canonical = options.checking;
    canonical.engine = machine.isDense ? EngineKind::Auto : EngineKind::Explicit;
    canonical.search.reduction = Reduction::Off;
    Report report = check(machine, budget, canonical);
    budget.threads = threads;
    budget.maxStates = limit;
    bool isOpen = !machine.isDense && limit > canonicalStates && !budget.isSpent() &&
                  llvm::any_of(report.results, [](const Result &result) {
                    return result.status == Status::Unknown;
                  });
    if (!report.hasErrors() && (isOpen || options.checking.engine != EngineKind::Auto)) {
      Report full = check(machine, budget, options.checking);
      for (auto [result, first] : llvm::zip(full.results, report.results))
        result.trace = result.status == first.status ? std::move(first.trace) : std::nullopt;
      return full;
    }
    return report;
  }

  void compare() {
    bool hasGolden = exists(goldenPath);
    Golden earlier = hasGolden
                         ? Golden::parse(sources.add(goldenPath, readText(goldenPath)), sources)
                         : Golden();
    Golden now{earlier.constants, earlier.exports, {}};
    for (const Definition &constant : options.constants.definitions(0, false)) {
      std::erase_if(now.constants,
                    [&](const Definition &known) { return known.name == constant.name; });
      now.constants.push_back(constant);
    }
    std::ranges::sort(now.constants, {}, &Definition::name);
    now.exports.insert(options.goldenExports.begin(), options.goldenExports.end());

    Input input{test.path};
    std::string extension = fs::path(test.path).extension();
    if (std::string beside =
            fs::path(test.path).replace_extension(extension == ".xml" ? ".q" : ".props");
        extension != ".rkn" && exists(beside))
      input.propertyFiles = {beside};
    Loader loader(input, sources, budget);
    Subject subject = loader.subject(now.constants, diagnostics);
    if (diagnostics.hasErrors())
      return;
    const Machine &machine = *subject.machine;
    if (machine.properties.empty() && now.exports.empty() && !hasGolden) {
      test.outcome = Outcome::Skipped;
      return;
    }
    if (!machine.properties.empty() && !addResults(subject, earlier, now))
      return;
    std::vector<std::pair<std::string, std::string>> files;
    for (const std::string &target : now.exports) {
      std::vector<std::string> texts =
          exportModel(loader, now.constants, {target, {}}, budget, diagnostics);
      for (size_t i = 0; i < texts.size(); ++i)
        files.emplace_back(goldenPath + "." +
                               (i > 0                ? "props"
                                : target == "uppaal" ? "xml"
                                                     : target),
                           std::move(texts[i]));
    }
    if (diagnostics.hasErrors())
      return;
    for (const auto &[path, text] : files)
      compareFile(path, exists(path) ? readText(path) : "", text);
    compareFile(goldenPath, hasGolden ? earlier.text() : "", now.text());
  }

  bool addResults(const Subject &subject, const Golden &earlier, Golden &now) {
    const Machine &machine = *subject.machine;
    Report report = results(subject);
    for (const Incident &incident : report.incidents)
      addError(incident, &machine);
    if (test.outcome == Outcome::Error)
      return false;
    for (auto [result, property] : llvm::zip(report.results, machine.properties))
      if (result.status != Status::Unknown)
        now.add(result, property, machine, earlier);
      else if (property.formula)
        test = {
            test.path, Outcome::Unknown,
            fmt::format("{}{} is unknown: {}\n", test.details, ticked(result.name), result.reason)};
    return test.outcome == Outcome::Same;
  }

  void compareFile(const std::string &path, const std::string &known, const std::string &text) {
    if (known == text)
      return;
    if (options.updates)
      writeFile(path, text);
    test.outcome = options.updates ? Outcome::Updated : Outcome::Differs;
    test.details += exists(path) && !known.empty() ? unifiedDiff(known, text, path, "now")
                    : options.updates              ? "wrote " + path + "\n"
                                                   : path + " is missing; `--update` writes it\n";
  }

  const Options &options;
  Budget &budget;
  Case &test;
  std::string goldenPath;
  Sources sources;
  Diagnostics diagnostics;
};

size_t countOf(llvm::ArrayRef<Case> cases, Outcome outcome) {
  return llvm::count_if(cases, [&](const Case &one) { return one.outcome == outcome; });
}

std::string junitOf(llvm::ArrayRef<Case> cases) {
  std::string text =
      fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite "
                  "name=\"reknit\" tests=\"{}\" failures=\"{}\" errors=\"{}\" skipped=\"{}\">\n",
                  cases.size(), countOf(cases, Outcome::Differs),
                  countOf(cases, Outcome::Error) + countOf(cases, Outcome::Unknown),
                  countOf(cases, Outcome::Skipped));
  for (const Case &one : cases) {
    text += fmt::format(R"(    <testcase classname="reknit" name="{0}" file="{0}" time="{1:.3f}">)",
                        xmlEscaped(one.path), one.seconds);
    if (one.outcome == Outcome::Skipped)
      text += R"(<skipped message="it has no properties"/>)";
    else if (one.outcome >= Outcome::Differs)
      text += fmt::format(R"(<{0} message="{1}">{2}</{0}>)",
                          one.outcome == Outcome::Differs ? "failure" : "error",
                          one.outcome == Outcome::Differs ? "it differs from its golden file"
                          : one.outcome == Outcome::Error ? "it has an error"
                                                          : "a result is unknown",
                          xmlEscaped(one.details));
    text += "</testcase>\n";
  }
  return text + "  </testsuite>\n</testsuites>\n";
}

std::string jsonOf(llvm::ArrayRef<Case> cases) {
  static constexpr const char *statuses[] = {"passed", "updated", "failed",
                                             "error",  "unknown", "skipped"};
  JsonStream json(1);
  json.object([&] {
    json.attribute("format", 1);
    json.attributeArray("tests", [&] {
      for (const Case &one : cases)
        json.object([&] {
          json.attributeText("file", one.path);
          json.attributeText("status", statuses[size_t(one.outcome)]);
          json.attributeText("details", one.details);
        });
    });
  });
  return json.str() + "\n";
}

} // namespace

ExitCode testModels(const Options &options, Budget &budget, Console &console) {
  static constexpr std::pair<const char *, Paint> badges[] = {{"ok     ", Paint::Green},
                                                              {"updated", Paint::Cyan},
                                                              {"DIFFERS", Paint::Red},
                                                              {"ERROR  ", Paint::Red},
                                                              {"UNKNOWN", Paint::Yellow}};
  std::optional<OutputFile> junit;
  if (!options.junitPath.empty())
    junit.emplace(options.junitPath);
  std::vector<Case> cases;
  for (const std::string &path : filesUnder(options.paths, isModel)) {
    Case &test = cases.emplace_back(Case{path});
    budget.restart();
    if (Budget::isInterrupted())
      test = {path, Outcome::Unknown, "interrupted\n"};
    else
      Tester(options, budget, test).run();
    test.seconds = budget.elapsedSeconds();
    if (options.json || test.outcome == Outcome::Skipped ||
        (options.quiet && test.outcome == Outcome::Same))
      continue;
    auto [badge, paint] = badges[size_t(test.outcome)];
    console.print(painted(badge, paint, wantsColour(STDOUT_FILENO)) + "  " + path + "\n" +
                  test.details);
  }
  if (countOf(cases, Outcome::Skipped) == cases.size())
    throw Fault(Code::CannotRead, {},
                "there is no model with properties in " + joined(options.paths, ", "));
  std::string summary = fmt::format("{} ok", countOf(cases, Outcome::Same));
  for (auto [outcome, word] : {std::pair(Outcome::Updated, "updated"),
                               {Outcome::Differs, "different"},
                               {Outcome::Error, "with errors"},
                               {Outcome::Unknown, "unknown"},
                               {Outcome::Skipped, "without properties"}})
    summary +=
        countOf(cases, outcome) > 0 ? fmt::format(", {} {}", countOf(cases, outcome), word) : "";
  if (junit) {
    junit->write(junitOf(cases));
    junit->commit();
  }
  console.print(options.json ? jsonOf(cases) : summary + "\n");
  return countOf(cases, Outcome::Error)     ? ExitCode::BadInput
         : countOf(cases, Outcome::Differs) ? ExitCode::Failure
         : countOf(cases, Outcome::Unknown) ? ExitCode::Unknown
                                            : ExitCode::Success;
}

} // namespace reknit
