#include "Server/Checks.h"

#include "Driver/Render.h"
#include "Driver/Subject.h"
#include "Support/Parallel.h"
#include "Support/Text.h"

namespace reknit::server {

Checks::~Checks() {
  clear();
  for (Job &job : jobs)
    job.thread.join();
}

void Checks::start(const Json &id, const Workspace &workspace, const std::string &path,
                   const Json &position) {
  std::erase_if(jobs, [](Job &job) { return job.isOver && (job.thread.join(), true); });
  Job &job = jobs.emplace_back();
  job.id = id;
  // The editor shares the machine.
  job.budget.threads = std::max(availableCores() - 1, 1U);
  job.budget.maxBytes /= 2;
  job.thread = llvm::thread({largeStack}, [this, &job, workspace, path, position] {
    try {
      run(job, workspace, path, position);
    } catch (const Refusal &refusal) {
      connection.refuse(job.id, refusal);
    } catch (const std::exception &error) {
      connection.refuse(job.id, {Refusal::Failed, error.what()});
    }
    job.isOver = true;
  });
}

void Checks::run(Job &job, const Workspace &workspace, const std::string &path,
                 const Json &position) {
  Compilation compiled = workspace.compile(path, job.budget);
  if (compiled.hasErrors)
    throw Refusal(job.budget.isCancelled ? Refusal::Cancelled : Refusal::BadParameters,
                  job.budget.isCancelled ? "the check was cancelled" : "the model has errors");
  uint32_t offset = offsetOf(position, compiled.sources.text(1));
  std::erase_if(compiled.model.properties, [&](const Property &property) {
    return property.loc.file != 1 || property.loc.begin != offset;
  });
  if (compiled.model.properties.empty())
    throw Refusal(Refusal::BadParameters, "no instance has this property");
  Subject subject(std::move(compiled.model));
  const Machine &machine = *subject.machine;
  Report report = check(subject, job.budget);

  std::string text;
  for (const Incident &incident : report.incidents)
    text += render(incident.diagnostic, compiled.sources, false) +
            (incident.trace ? renderTrace(*incident.trace, machine) : "");
  text += renderResults(report, machine, {});
  static constexpr const char *titles[] = {"passed", "failed", "model error", "unknown"};
  ExitCode code = report.exitCode();
  const Result &first = report.results[0];
  Outcome outcome{code == ExitCode::Success && report.results.size() == 1 &&
                          first.status == Status::Computed
                      ? "= " + first.value->text()
                  : first.status == Status::Conditional ? "conditional"
                                                        : titles[size_t(code)],
                  nullptr};
  if (code != ExitCode::Success)
    outcome.diagnostic = {{"range", rangeOf(machine.properties[0].loc, compiled.sources)},
                          {"severity", code == ExitCode::Unknown ? 2 : 1},
                          {"source", "reknit check"},
                          {"message", text}};
  {
    std::lock_guard lock(mutex);
    if (job.budget.isCancelled)
      throw Refusal(Refusal::Cancelled, "the check was cancelled");
    outcomes[{path, offset}] = outcome;
  }
  changed(path);
  connection.notify("window/logMessage", {{"type", 3}, {"message", text}});
  connection.notify(
      "window/showMessage",
      {{"type", code == ExitCode::Success ? 3 : 2},
       {"message",
        fmt::format("{}: {}", compiled.sources.text(machine.properties[0].loc), outcome.title)}});
  connection.respond(job.id, {{"status", outcome.title}, {"text", text}});
}

void Checks::cancel(const Json &id) {
  for (Job &job : jobs)
    if (job.id == id)
      job.budget.isCancelled = true;
}

void Checks::clear() {
  std::lock_guard lock(mutex);
  for (Job &job : jobs)
    job.budget.isCancelled = true;
  outcomes.clear();
}

Json Checks::lenses(const Workspace &workspace, const std::string &path) {
  Index index = workspace.index(path);
  Json list = Json::array();
  std::lock_guard lock(mutex);
  for (const Occurrence &one : index.occurrences) {
    if (one.loc.file != 1 || !one.declares || one.symbol->kind != "property")
      continue;
    Json location = workspace.locationOf(one.loc, index.sources);
    auto known = outcomes.find({path, one.loc.begin});
    list.push_back({{"range", location["range"]},
                    {"command",
                     {{"title", known == outcomes.end() ? "Check" : known->second.title},
                      {"command", "reknit.check"},
                      {"arguments", {location["uri"], location["range"]["start"]}}}}});
  }
  return list;
}

Json Checks::diagnostics(const std::string &path) {
  Json list = Json::array();
  std::lock_guard lock(mutex);
  for (const auto &[where, outcome] : outcomes)
    if (where.first == path && !outcome.diagnostic.is_null())
      list.push_back(outcome.diagnostic);
  return list;
}

} // namespace reknit::server
