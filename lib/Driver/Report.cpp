#include "Driver/Report.h"

#include "Support/Text.h"

namespace reknit {

const char *statusName(Status status) {
  return std::array{
      "passed", "failed", "computed", "unknown", "conditional", "degraded"}[size_t(status)];
}

const char *statusBadge(Status status) {
  return std::array{"PASS", "FAIL", "INFO", "????", "COND", "DEGR"}[size_t(status)];
}

std::optional<Value::Interval> Result::interval() const {
  if (value && value->type == Type::Real && !value->isInfinite)
    return {{value->low(), value->high()}};
  return bounds;
}

Statistics Statistics::of(const Exploration &exploration, const Machine &machine) {
  return {.engine = machine.isDense ? "digital" : "explicit",
          .states = exploration.statesFound,
          .edges = exploration.edgesFound,
          .deadlocks = exploration.deadlocks,
          .configurations = exploration.configurations,
          .isComplete = exploration.isComplete,
          .limit = exploration.limit,
          .ranks = loadsOf(exploration)};
}

Statistics Statistics::of(const structure::Coverability &graph, const Machine &machine) {
  Statistics statistics{.engine = "coverability", .namesAllUnbounded = graph.isComplete()};
  for (SlotId slot : graph.unbounded)
    statistics.unbounded.push_back(machine.slots[slot].name);
  std::set<std::vector<int64_t>> reached;
  for (const std::vector<int64_t> &node : graph.nodes)
    reached.insert(machine.configurationsIn(node));
  statistics.configurations = std::max<size_t>(reached.size(), 1);
  return statistics;
}

std::string Statistics::describeUnbounded() const {
  std::vector<std::string> names;
  names.reserve(unbounded.size());
  for (const std::string &name : unbounded)
    names.push_back(ticked(name));
  return fmt::format("{} {} unbounded{}", listed(names, "and"), names.size() == 1 ? "is" : "are",
                     namesAllUnbounded ? "" : " (other places may be too)");
}

bool Report::hasErrors() const {
  return llvm::any_of(incidents,
                      [](const Incident &incident) { return isError(incident.diagnostic.code); });
}

ExitCode Report::exitCode() const {
  auto has = [&](Status status) {
    return llvm::any_of(results, [&](const Result &result) { return result.status == status; });
  };
  if (hasErrors())
    return ExitCode::BadInput;
  if (has(Status::Failed) || has(Status::Degraded) ||
      (optimum && optimum->solutions.empty() && optimum->limit.empty()))
    return ExitCode::Failure;
  bool isCutShort = results.empty() && statistics && !statistics->limit.empty();
  return has(Status::Unknown) || has(Status::Conditional) || isCutShort ||
                 (optimum && !optimum->limit.empty())
             ? ExitCode::Unknown
             : ExitCode::Success;
}

ExitCode exitCodeOf(llvm::ArrayRef<Run> runs) {
  for (ExitCode code : {ExitCode::BadInput, ExitCode::Failure, ExitCode::Unknown})
    if (llvm::any_of(runs, [&](const Run &run) { return run.report.exitCode() == code; }))
      return code;
  return ExitCode::Success;
}

} // namespace reknit
