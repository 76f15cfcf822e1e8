// The Pareto front that `optimize` found, and how it is shown.
#pragma once

#include "Driver/Value.h"
#include "Model/CompileOptions.h"
#include "Optimize/Taguchi.h"

namespace reknit {

class JsonWriter;

struct Optimum {
  struct Objective {
    std::string name;
    bool isMaximized = false;
  };

  struct Solution {
    /// One for each objective.
    std::vector<Value> values;
    /// A plan has steps, and any other solution constants.
    std::vector<std::string> steps;
    std::vector<Definition> constants;
    /// A plan as a model of its own.
    std::string source;
  };

  /// Between the objectives' own values and a point, in which all are minimised. Both ways.
  optimize::Point oriented(optimize::Point point) const;
  optimize::Point pointOf(const Solution &solution) const;

  std::vector<Objective> objectives;
  std::vector<Solution> solutions;
  /// Whether it is the whole front.
  bool isExact = false;
  /// Why the search ended early, or left candidates undecided.
  std::string limit;
  uint64_t evaluations = 0;
  double seconds = 0;

  optimize::Point reference;
  double hypervolume = 0;
  double spacing = 0;
  /// The share of this front that another does not dominate, and the reverse.
  std::optional<std::pair<double, double>> coverage;
  std::optional<optimize::Tuning> tuning;
};

std::string renderOptimum(const Optimum &optimum);
std::string renderOptimumCsv(const Optimum &optimum);
std::string renderOptimumPlot(const Optimum &optimum);
void writeOptimum(const Optimum &optimum, JsonWriter &writer);

} // namespace reknit
