#include "Driver/Optimum.h"

#include "Driver/JsonWriter.h"
#include "Driver/Table.h"
#include "Support/Plot.h"
#include "Support/Text.h"

#include <numeric>

namespace reknit {
namespace {

using optimize::Settings;
using optimize::Tuning;

constexpr std::array factors = {"population", "generations", "crossover", "mutation"};

std::array<double, 4> factorsOf(const Settings &settings) {
  return {double(settings.population), double(settings.generations), settings.crossover,
          settings.mutation};
}

double numberOf(const Value &value) {
  return value.isInfinite ? HUGE_VAL : nearestDouble(value.number);
}

/// A constant that is an objective has one column.
Rows rowsOf(const Optimum &optimum, bool isCsv) {
  Rows rows = {{"solution"}};
  for (const Optimum::Objective &objective : optimum.objectives)
    rows[0].push_back(objective.name);
  for (const Optimum::Solution &solution : optimum.solutions) {
    std::vector<std::string> row = {std::to_string(rows.size())};
    for (const Value &value : solution.values)
      row.push_back(isCsv ? fmt::format("{}", numberOf(value)) : value.text());
    auto add = [&](const std::string &heading, std::string cell) {
      if (rows.size() == 1)
        rows[0].push_back(heading);
      row.push_back(std::move(cell));
    };
    for (const Definition &constant : solution.constants)
      if (llvm::none_of(optimum.objectives,
                        [&](const auto &one) { return one.name == constant.name; }))
        add(constant.name, constant.value);
    if (std::string plan = joined(solution.steps, ", "); !plan.empty())
      add("plan", isCsv ? plan : abbreviated(plan, 72));
    rows.push_back(std::move(row));
  }
  return rows;
}

std::string renderTuning(const Tuning &tuning) {
  Rows rows = {{"experiment", factors[0], factors[1], factors[2], factors[3], "mean hypervolume",
                "S/N (dB)"}};
  for (const Tuning::Experiment &one : tuning.experiments) {
    rows.push_back({std::to_string(rows.size())});
    for (double value : factorsOf(one.settings))
      rows.back().push_back(fmt::format("{:g}", value));
    rows.back().push_back(fmt::format(
        "{:.6g}", std::accumulate(one.scores.begin(), one.scores.end(), 0.0) / Tuning::runs));
    rows.back().push_back(fmt::format("{:.4f}", one.ratio));
  }
  Rows effects = {{"mean S/N", "level 1", "level 2", "level 3", "best"}};
  for (auto [name, means, best] : llvm::zip(factors, tuning.effects, factorsOf(tuning.best))) {
    effects.push_back({name});
    for (double mean : means)
      effects.back().push_back(fmt::format("{:.4f}", mean));
    effects.back().push_back(fmt::format("{:g}", best));
  }
  return tableOf(rows) + "\n" + tableOf(effects) + "\n";
}

void writeTuning(const Tuning &tuning, JsonWriter &writer) {
  auto settings = [&](const Settings &own) {
    for (auto [name, value] : llvm::zip(factors, factorsOf(own)))
      writer.real(name, value);
  };
  writer.json.attributeArray("experiments", [&] {
    for (const Tuning::Experiment &one : tuning.experiments)
      writer.json.object([&] {
        settings(one.settings);
        writer.real("signal_to_noise", one.ratio);
      });
  });
  writer.json.attributeObject("best", [&] { settings(tuning.best); });
}

} // namespace

optimize::Point Optimum::oriented(optimize::Point point) const {
  for (auto [value, objective] : llvm::zip(point, objectives))
    value = objective.isMaximized ? -value : value;
  return point;
}

optimize::Point Optimum::pointOf(const Solution &solution) const {
  optimize::Point point;
  for (const Value &value : solution.values)
    point.push_back(numberOf(value));
  return oriented(point);
}

std::string renderOptimum(const Optimum &optimum) {
  std::string text = optimum.tuning ? renderTuning(*optimum.tuning) : "";
  if (!optimum.solutions.empty()) {
    std::vector<std::string> reference;
    for (double value : optimum.oriented(optimum.reference))
      reference.push_back(fmt::format("{:.9g}", value));
    text += tableOf(rowsOf(optimum, false)) +
            fmt::format("hypervolume {:.9g} against ({}); spacing {:.4g}\n", optimum.hypervolume,
                        joined(reference, ", "), optimum.spacing);
  }
  if (optimum.coverage)
    text += fmt::format("coverage {:.0f}%, and {:.0f}% for the other front\n",
                        100 * optimum.coverage->first, 100 * optimum.coverage->second);
  return text +
         fmt::format("{} ({}, {:.2f} s, {})\n",
                     optimum.solutions.empty()
                         ? "no solution was found"
                         : counted(optimum.solutions.size(), "solution") + ", model-checked",
                     counted(optimum.evaluations, "evaluation"), optimum.seconds,
                     optimum.isExact ? "exact" : "NSGA-II") +
         (optimum.limit.empty()
              ? ""
              : "unknown: there may be better ones, because " + optimum.limit + "\n");
}

std::string renderOptimumCsv(const Optimum &optimum) { return csvOf(rowsOf(optimum, true)); }

/// The first objective goes along the axis.
std::string renderOptimumPlot(const Optimum &optimum) {
  std::vector<Chart> charts;
  for (size_t axis = optimum.objectives.size() > 1; axis < optimum.objectives.size(); ++axis) {
    Chart &chart = charts.emplace_back(Chart{
        "Pareto front: " + optimum.objectives[axis].name, optimum.objectives[0].name, {{}}, {}});
    for (const Optimum::Solution &solution : optimum.solutions)
      if (!solution.values[0].isInfinite)
        chart.curves[0].points.push_back(
            {numberOf(solution.values[0]), numberOf(solution.values[axis])});
  }
  return renderSvg(charts);
}

void writeOptimum(const Optimum &optimum, JsonWriter &writer) {
  JsonStream &json = writer.json;
  json.attributeArray("objectives", [&] {
    for (size_t at = 0; at < optimum.objectives.size(); ++at)
      json.object([&] {
        writer.text("name", optimum.objectives[at].name);
        writer.text("direction", optimum.objectives[at].isMaximized ? "maximize" : "minimize");
        if (!optimum.reference.empty())
          writer.real("reference", optimum.oriented(optimum.reference)[at]);
      });
  });
  json.attributeArray("solutions", [&] {
    for (const Optimum::Solution &solution : optimum.solutions)
      json.object([&] {
        json.attributeObject("values", [&] {
          for (auto [objective, value] : llvm::zip(optimum.objectives, solution.values))
            writer.value(objective.name, value);
        });
        if (!solution.steps.empty())
          writer.texts("plan", solution.steps);
        else
          json.attributeObject("constants", [&] {
            for (const Definition &constant : solution.constants)
              writer.text(constant.name, constant.value);
          });
      });
  });
  writer.real("hypervolume", optimum.hypervolume);
  writer.real("spacing", optimum.spacing);
  if (optimum.coverage) {
    writer.real("coverage", optimum.coverage->first);
    writer.real("coverage_of_other", optimum.coverage->second);
  }
  if (optimum.tuning)
    json.attributeObject("tuning", [&] { writeTuning(*optimum.tuning, writer); });
  writer.value("exact", {Type::Bool, optimum.isExact});
  if (!optimum.limit.empty())
    writer.text("reason", optimum.limit);
  writer.text("evaluations", std::to_string(optimum.evaluations));
  writer.real("seconds", std::round(optimum.seconds * 1e4) / 1e4);
}

} // namespace reknit
