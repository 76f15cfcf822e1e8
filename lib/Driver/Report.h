// What a command found out, before it is shown as text or JSON.
#pragma once

#include "Driver/Analysis.h"
#include "Driver/Optimum.h"
#include "Explicit/Partition.h"
#include "Incremental/Counts.h"
#include "Model/CompileOptions.h"
#include "Structure/Coverability.h"
#include "Support/Plot.h"

namespace reknit {

enum class ExitCode : uint8_t { Success = 0, Failure = 1, BadInput = 2, Unknown = 3 };

enum class Status : uint8_t {
  Passed,
  Failed,
  Computed,
  Unknown,
  Conditional, ///< it passes if the unstable parts keep some constraints
  Degraded,    ///< it fails, and its `E` form holds
};

/// As in JSON, and as in text.
const char *statusName(Status status);
const char *statusBadge(Status status);

/// What to do in each state in which there is a choice.
struct Scheduler {
  struct Decision {
    std::vector<int64_t> state;
    /// What is left of the property's bound, or infinity.
    int64_t left;
    /// For each branch of the option to take, one of `labels` and the next state. None ends the
    /// run.
    std::vector<std::pair<uint32_t, std::vector<int64_t>>> branches;
  };

  Value optimum;
  /// The value of the chain that it induces.
  Value achieved;
  std::vector<Label> labels;
  std::vector<Decision> decisions;
};

/// How an estimate came about.
struct Sampling {
  uint64_t runs = 0;
  /// 0 for what a simulation only watched.
  double confidence = 0;
  /// Over time, or over the moves of an untimed model.
  Chart::Curve curve;
};

struct Result {
  /// Where a real result lies, even if it is `Unknown`.
  std::optional<Value::Interval> interval() const;

  std::string name;
  std::string formula;
  Status status = Status::Unknown;
  std::optional<Value> value;
  std::optional<Value> expected;
  /// Why the status is `Unknown`.
  std::string reason;
  std::optional<Trace> trace;
  /// What is known of a number that is `Unknown`.
  std::optional<Value::Interval> bounds;
  std::optional<Scheduler> scheduler;
  std::optional<Sampling> sampling;
  /// Of a conditional result: an unstable part, and what it must keep to.
  std::vector<std::pair<std::string, std::string>> constraints;
  /// If the trace is not one of the model that was checked.
  std::shared_ptr<const Machine> machine;
};

struct Statistics {
  std::string engine;
  mpz_class states;
  mpz_class edges;
  mpz_class deadlocks;
  uint64_t configurations = 0;
  /// Otherwise the counts are those of the part that was visited.
  bool isComplete = false;
  /// The limit that stopped the search, if one did.
  std::string limit;
  double seconds = 0;
  /// Of a simulation, whose moves count as edges and whose runs that end as deadlocks.
  uint64_t runs = 0;
  /// Places that are unbounded. If there is one, states and edges are infinite, and deadlocks are
  /// not counted.
  std::vector<std::string> unbounded;
  bool namesAllUnbounded = false;
  std::optional<incremental::Reuse> reuse;
  std::vector<incremental::Layer> layers;
  std::vector<RankLoad> ranks;

  static Statistics of(const Exploration &exploration, const Machine &machine);
  /// For a graph that has an ω.
  static Statistics of(const structure::Coverability &graph, const Machine &machine);
  /// "`p` and `q` are unbounded".
  std::string describeUnbounded() const;
};

struct Report {
  /// None if nothing was explored.
  std::optional<Statistics> statistics;
  std::vector<Result> results;
  std::vector<Incident> incidents;
  /// Of `analyze`: the whole system, and then each configuration.
  std::vector<Portrait> portraits;
  std::optional<Optimum> optimum;

  bool hasErrors() const;
  ExitCode exitCode() const;
};

/// The work for one combination of the constants.
struct Run {
  /// Those that are swept.
  std::vector<Definition> constants;
  /// Null if the model did not compile.
  std::shared_ptr<const Machine> machine;
  Report report;
};

/// The worst of all.
ExitCode exitCodeOf(llvm::ArrayRef<Run> runs);

} // namespace reknit
