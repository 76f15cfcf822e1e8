#include "Api/reknit.h"

#include "Driver/Export.h"
#include "Driver/Render.h"
#include "Support/Parallel.h"
#include "Support/Text.h"

#include "llvm/Support/thread.h"

namespace reknit::api {
namespace {

Result publicResult(const reknit::Result &result, const Machine &machine) {
  static constexpr std::array statuses = {Status::Passed,  Status::Failed,      Status::Computed,
                                          Status::Unknown, Status::Conditional, Status::Failed};
  Result own{result.name, result.formula, statuses[size_t(result.status)]};
  if (result.value)
    own.value = result.value->isInfinite ? HUGE_VAL : nearestDouble(result.value->number);
  else
    own.reason = result.reason + describeProviso(result);
  if (result.trace)
    own.trace = renderTrace(*result.trace, machine);
  return own;
}

} // namespace

struct Model::State {
  /// Runs `work` on a stack that holds the deepest input, and turns what goes wrong into an Error.
  void run(const Limits &limits, llvm::function_ref<void(Diagnostics &)> work) {
    budget.threads = std::clamp(limits.threads.value_or(availableCores()), 1U, 1024U);
    budget.maxStates = limits.maxStates.value_or(UINT64_MAX);
    budget.maxBytes = limits.maxBytes.value_or(Budget().maxBytes);
    budget.maxSeconds = limits.maxSeconds;
    budget.restart();
    Diagnostics diagnostics;
    std::exception_ptr failure;
    llvm::thread({largeStack}, [&] {
      try {
        work(diagnostics);
      } catch (const Fault &fault) {
        diagnostics.add(fault.diagnostic());
      } catch (const LimitReached &limit) {
        diagnostics.report(Code::InputLimit, {}, "{}", limit.what());
      } catch (...) {
        failure = std::current_exception();
      }
    }).join();
    if (failure)
      std::rethrow_exception(failure);
    std::string errors;
    for (const Diagnostic &diagnostic : diagnostics.take())
      if (isError(diagnostic.code))
        errors += render(diagnostic, sources, false);
    if (!errors.empty())
      throw Error(errors);
  }

  Input input;
  std::vector<Definition> definitions;
  Sources sources;
  Budget budget;
  std::optional<Loader> loader;
  Subject subject;
  std::vector<Incident> warnings;
};

Model::Model(const std::string &path, const LoadOptions &options)
    : state(std::make_unique<State>()) {
  state->input = {path, options.formulas, options.propertyFiles, {}};
  for (const auto &[name, value] : options.constants)
    state->definitions.push_back({name, value});
  state->run({}, [&](Diagnostics &diagnostics) {
    state->subject = state->loader.emplace(state->input, state->sources, state->budget)
                         .subject(state->definitions, diagnostics);
    if (!diagnostics.hasErrors())
      for (Diagnostic &diagnostic : diagnostics.take())
        state->warnings.push_back({std::move(diagnostic), std::nullopt});
  });
}

Model::Model(Model &&other) noexcept = default;
Model &Model::operator=(Model &&other) noexcept = default;
Model::~Model() = default;

Report Model::check(const Limits &limits) {
  Report report;
  state->run(limits, [&](Diagnostics &) {
    Run run{{}, state->subject.machine, reknit::check(state->subject, state->budget)};
    if (run.report.statistics)
      run.report.statistics->seconds = state->budget.elapsedSeconds();
    run.report.incidents.insert(run.report.incidents.begin(), state->warnings.begin(),
                                state->warnings.end());
    for (const Incident &incident : run.report.incidents)
      report.warnings += render(incident.diagnostic, state->sources, false) +
                         (incident.trace ? renderTrace(*incident.trace, *run.machine) : "");
    if (run.report.hasErrors())
      throw Error(report.warnings);
    for (const reknit::Result &result : run.report.results)
      report.results.push_back(publicResult(result, *run.machine));
    report.json = renderJson(run, state->sources);
  });
  return report;
}

std::vector<std::string> Model::exportTo(const std::string &target, const Limits &limits) {
  if (!llvm::is_contained(exportTargets, target))
    throw Error(fmt::format("there is no target {}; choose {}\n", ticked(target),
                            listed(exportTargets, "or")));
  std::vector<std::string> texts;
  state->run(limits, [&](Diagnostics &diagnostics) {
    texts =
        exportModel(*state->loader, state->definitions, {target, {}}, state->budget, diagnostics);
  });
  return texts;
}

} // namespace reknit::api
