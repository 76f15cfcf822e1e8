// What a command found out, before it is shown as text or JSON.
#pragma once

#include "Explicit/Explore.h"

namespace reknit {

enum class ExitCode : uint8_t { Success = 0, Failure = 1, BadInput = 2, Unknown = 3 };

/// A Boolean, an exact number or infinity.
struct Value {
  Type type = Type::Int;
  Rational number;
  bool isInfinite = false;

  bool isTrue() const { return number != 0; }
  std::string text() const;
};

enum class Status : uint8_t { Passed, Failed, Computed, Unknown };

struct Result {
  std::string name;
  std::string formula;
  Status status = Status::Unknown;
  std::optional<Value> value;
  std::optional<Value> expected;
  /// Why the status is `Unknown`.
  std::string reason;
  std::optional<Trace> trace;
};

struct Statistics {
  std::string engine;
  uint64_t states = 0;
  uint64_t edges = 0;
  uint64_t deadlocks = 0;
  uint64_t configurations = 0;
  /// Otherwise the counts are those of the part that was visited.
  bool isComplete = false;
  /// The limit that stopped the search, if one did.
  std::string limit;
  double seconds = 0;

  static Statistics of(const Exploration &exploration);
};

struct Report {
  /// None if nothing was explored.
  std::optional<Statistics> statistics;
  std::vector<Result> results;
  std::vector<Incident> incidents;

  bool hasErrors() const;
  ExitCode exitCode() const;
};

} // namespace reknit
