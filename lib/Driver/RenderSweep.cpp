// The runs of a sweep as a table, as CSV and as charts.

#include "Driver/Render.h"
#include "Driver/Table.h"
#include "Support/Plot.h"
#include "Support/Text.h"

#include "llvm/ADT/MapVector.h"

namespace reknit {
namespace {

/// The results of a run, or the counts of one that had no properties.
std::vector<Result> columnsOf(const Run &run) {
  const std::optional<Statistics> &counts = run.report.statistics;
  std::vector<Result> columns = run.report.results;
  if (!counts || (!columns.empty() && !counts->reuse))
    return columns;
  bool isInfinite = !counts->unbounded.empty();
  auto add = [&](const char *name, const mpz_class &count, bool isKnown) {
    columns.push_back({name,
                       "",
                       isKnown ? Status::Computed : Status::Unknown,
                       isKnown ? std::optional(Value{Type::Int, count, isInfinite}) : std::nullopt,
                       {},
                       isInfinite ? counts->describeUnbounded() : counts->limit});
  };
  if (const std::optional<incremental::Reuse> &reuse = counts->reuse) {
    // A property may have one of these names.
    add("(states)", counts->states, counts->isComplete);
    add("(common)", reuse->common, counts->isComplete);
    add("(reused)", reuse->reused, counts->isComplete);
    add("(computed)", reuse->computed, counts->isComplete);
    return columns;
  }
  add("states", counts->states, counts->isComplete || isInfinite);
  add("edges", counts->edges, counts->isComplete || isInfinite);
  add("deadlocks", counts->deadlocks, counts->isComplete);
  return columns;
}

/// By the column's name, its result in each run. An array of properties may differ between runs.
using Columns = llvm::MapVector<std::string, std::vector<std::optional<Result>>,
                                std::map<std::string, unsigned>>;

Columns columnsOf(llvm::ArrayRef<Run> runs) {
  Columns columns;
  for (size_t row = 0; row < runs.size(); ++row)
    for (Result &result : columnsOf(runs[row])) {
      std::vector<std::optional<Result>> &cells = columns[result.name];
      cells.resize(runs.size());
      cells[row] = std::move(result);
    }
  return columns;
}

/// The heading, and then a row for each run.
Rows rowsOfConstants(llvm::ArrayRef<Run> runs) {
  Rows rows(1);
  for (const Definition &constant : runs[0].constants)
    rows[0].push_back(constant.name);
  for (const Run &run : runs) {
    rows.emplace_back();
    for (const Definition &constant : run.constants)
      rows.back().push_back(constant.value);
  }
  return rows;
}

std::string cellText(const Result &result) {
  if (!result.value)
    return statusName(result.status);
  if (result.value->type == Type::Bool && !result.expected && result.status != Status::Computed)
    return statusBadge(result.status);
  return result.value->text() + (result.status == Status::Failed ? " FAIL" : "");
}

/// Each run of a sweep has a curve.
std::vector<Chart> chartsOverTime(llvm::ArrayRef<Run> runs) {
  std::vector<Chart> charts;
  for (const auto &[name, cells] : columnsOf(runs)) {
    Chart chart;
    for (auto [run, cell] : llvm::zip(runs, cells)) {
      if (!cell || !cell->sampling || cell->sampling->curve.points.empty())
        continue;
      std::vector<std::string> constants;
      constants.reserve(run.constants.size());
      for (const Definition &constant : run.constants)
        constants.push_back(constant.name + " = " + constant.value);
      chart.title = cell->formula.empty() ? name : name + ": " + cell->formula;
      chart.xLabel = run.machine->isTimed ? "time" : "steps";
      chart.curves.push_back({joined(constants, ", "), cell->sampling->curve.points});
    }
    if (!chart.curves.empty())
      charts.push_back(std::move(chart));
  }
  return charts;
}

} // namespace

std::string renderTable(llvm::ArrayRef<Run> runs) {
  Rows rows = rowsOfConstants(runs);
  std::set<std::string> reasons;
  for (const auto &[name, cells] : columnsOf(runs)) {
    rows[0].push_back(name);
    for (size_t row = 0; row < runs.size(); ++row) {
      rows[row + 1].push_back(cells[row]                     ? cellText(*cells[row])
                              : runs[row].report.hasErrors() ? "error"
                                                             : "");
      if (cells[row] && cells[row]->status == Status::Unknown)
        reasons.insert("unknown: " + cells[row]->reason + "\n");
      if (cells[row] && cells[row]->sampling)
        reasons.insert(
            "Estimates come from runs in which nondeterminism was resolved uniformly.\n");
    }
  }
  return tableOf(rows) + joined({reasons.begin(), reasons.end()}, "");
}

std::string renderCsv(llvm::ArrayRef<Run> runs) {
  Rows rows = rowsOfConstants(runs);
  for (const auto &[name, cells] : columnsOf(runs)) {
    bool hasBounds = llvm::any_of(
        cells, [](const std::optional<Result> &cell) { return cell && cell->interval(); });
    rows[0].push_back(name);
    if (hasBounds)
      rows[0].insert(rows[0].end(), {name + "_low", name + "_high"});
    for (auto [row, cell] : llvm::zip(llvm::drop_begin(rows), cells)) {
      std::optional<Value::Interval> bounds = cell ? cell->interval() : std::nullopt;
      row.push_back(!cell          ? ""
                    : !cell->value ? statusName(cell->status)
                    : bounds       ? fmt::format("{}", nearestDouble(cell->value->number))
                                   : cell->value->text());
      if (hasBounds)
        row.insert(row.end(), {bounds ? fmt::format("{}", roundedDown(bounds->low)) : "",
                               bounds ? fmt::format("{}", roundedUp(bounds->high)) : ""});
    }
  }
  return csvOf(std::move(rows));
}

std::string renderCurves(llvm::ArrayRef<Run> runs) {
  Rows constants = rowsOfConstants(runs);
  Rows rows = {constants[0]};
  for (auto [run, values] : llvm::zip(runs, llvm::drop_begin(constants))) {
    llvm::ArrayRef<Result> watches =
        llvm::ArrayRef<Result>(run.report.results).drop_front(!run.report.results.empty());
    if (rows.size() == 1 && !watches.empty()) {
      rows[0].emplace_back(run.machine->isTimed ? "time" : "step");
      for (const Result &watch : watches)
        rows[0].insert(rows[0].end(), {watch.name, watch.name + "_low", watch.name + "_high"});
    }
    for (size_t at = 0; !watches.empty() && at < watches[0].sampling->curve.points.size(); ++at) {
      rows.emplace_back(values).push_back(
          fmt::format("{}", watches[0].sampling->curve.points[at].x));
      for (const Result &watch : watches)
        for (Chart::Point point = watch.sampling->curve.points[at];
             double number : {point.y, point.low, point.high})
          rows.back().push_back(fmt::format("{:.9g}", number));
    }
  }
  return csvOf(std::move(rows));
}

bool hasPlot(llvm::ArrayRef<Run> runs) {
  return !runs[0].constants.empty() || !chartsOverTime(runs).empty();
}

/// The first swept constant goes along the axis, and each value of the others has a curve.
std::string renderPlot(llvm::ArrayRef<Run> runs) {
  std::vector<Chart> charts = chartsOverTime(runs);
  if (runs[0].constants.empty())
    return renderSvg(charts);
  Chart blank{.xLabel = runs[0].constants[0].name};
  auto numberOf = [](llvm::StringRef text) {
    double number = 0;
    return text.getAsDouble(number) ? NAN : number;
  };
  if (llvm::any_of(
          runs, [&](const Run &run) { return !std::isfinite(numberOf(run.constants[0].value)); }))
    for (const Run &run : runs)
      if (!llvm::is_contained(blank.categories, run.constants[0].value))
        blank.categories.push_back(run.constants[0].value);

  for (const auto &[name, cells] : columnsOf(runs)) {
    Chart &chart = charts.emplace_back(blank);
    for (auto [run, cell] : llvm::zip(runs, cells)) {
      std::vector<std::string> others;
      for (const Definition &constant : llvm::drop_begin(run.constants))
        others.push_back(constant.name + " = " + constant.value);
      auto curve = llvm::find_if(chart.curves, [&](const Chart::Curve &known) {
        return known.name == joined(others, ", ");
      });
      if (curve == chart.curves.end())
        curve = chart.curves.insert(curve, {joined(others, ", "), {}});
      const std::string &x = run.constants[0].value;
      curve->points.push_back(
          {blank.categories.empty()
               ? numberOf(x)
               : double(llvm::find(blank.categories, x) - blank.categories.begin()),
           cell && cell->value && !cell->value->isInfinite ? nearestDouble(cell->value->number)
                                                           : NAN});
      if (cell)
        chart.title = cell->formula.empty() ? name : name + ": " + cell->formula;
    }
    for (Chart::Curve &curve : chart.curves)
      std::ranges::sort(curve.points, {}, &Chart::Point::x);
  }
  return renderSvg(charts);
}

} // namespace reknit
