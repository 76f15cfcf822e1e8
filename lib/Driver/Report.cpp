#include "Driver/Report.h"

namespace reknit {

std::string Value::text() const {
  if (isInfinite)
    return "inf";
  if (type == Type::Bool)
    return isTrue() ? "true" : "false";
  return number.get_str();
}

Statistics Statistics::of(const Exploration &exploration) {
  return {"explicit",
          exploration.statesFound,
          exploration.edgesFound,
          exploration.deadlocks,
          exploration.configurations,
          exploration.isComplete,
          exploration.limit};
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
  if (has(Status::Failed))
    return ExitCode::Failure;
  bool isCutShort = results.empty() && statistics && !statistics->limit.empty();
  return has(Status::Unknown) || isCutShort ? ExitCode::Unknown : ExitCode::Success;
}

} // namespace reknit
