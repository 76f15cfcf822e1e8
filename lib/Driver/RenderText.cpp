// Results and statistics as text.

#include "Driver/Render.h"

#include "Support/Terminal.h"
#include "Support/Text.h"

namespace reknit {
namespace {

std::string badge(Status status, bool colour) {
  static constexpr std::array paints = {Paint::Green,  Paint::Red,    Paint::Cyan,
                                        Paint::Yellow, Paint::Yellow, Paint::Red};
  return painted(statusBadge(status), paints[size_t(status)], colour);
}

const char *unitOf(const Statistics &statistics) {
  return statistics.engine.ends_with("zones") ? "zone" : "state";
}

std::string describeExtent(const Statistics &statistics) {
  if (!statistics.unbounded.empty())
    return "infinitely many states";
  if (std::string digits = statistics.states.get_str(); digits.size() > 40)
    return fmt::format("over {}.{}e{} states", digits[0], digits.substr(1, 2), digits.size() - 1);
  return (statistics.isComplete ? "" : "stopped after ") +
         (statistics.engine == "simulation" ? counted(statistics.runs, "run")
                                            : counted(statistics.states, unitOf(statistics)));
}

} // namespace

std::string describeValue(const Result &result) {
  if (!result.value ||
      (result.value->type == Type::Bool && !result.expected && result.status != Status::Computed))
    return "";
  const Value &value = *result.value;
  std::string text = "  = " + value.text();
  if (value.interval) {
    // Rounded to one digit, it must not come out too small.
    double error =
        roundedUp(std::max<Rational>(value.high() - value.number, value.number - value.low()));
    text += result.sampling
                ? fmt::format(" ± {:.2g}", error)
                : fmt::format(" ± {:.0e}", error + std::pow(10, std::floor(std::log10(error))) / 2);
  } else if (text.find('/') != std::string::npos) {
    text += fmt::format(" ≈ {:.10g}", nearestDouble(value.number));
  }
  return result.status == Status::Failed && result.expected
             ? text + ", expected " + result.expected->text()
             : text;
}

std::string describeSampling(const Result &result) {
  return !result.sampling || result.sampling->runs == 0
             ? ""
             : fmt::format("from {}, at {:g}% confidence; nondeterminism was resolved uniformly",
                           counted(result.sampling->runs, "run"),
                           100 * result.sampling->confidence);
}

std::string renderSummary(const Report &report) {
  std::array<size_t, 6> counts{};
  for (const Result &result : report.results)
    ++counts[size_t(result.status)];
  std::string text = fmt::format("{} passed, {} failed", counts[size_t(Status::Passed)],
                                 counts[size_t(Status::Failed)]);
  for (Status status : {Status::Degraded, Status::Conditional, Status::Computed, Status::Unknown})
    if (size_t count = counts[size_t(status)])
      text += fmt::format(", {} {}", count, statusName(status));
  if (const std::optional<Statistics> &statistics = report.statistics)
    text += fmt::format(" ({}, {:.2f} s, {})", describeExtent(*statistics), statistics->seconds,
                        statistics->engine);
  return text + "\n";
}

std::string renderSimulation(const Report &report, const Machine &machine, TextStyle style) {
  const Result &run = report.results[0];
  std::string text = run.trace && style.showsTraces && report.results.size() == 1
                         ? renderTrace(*run.trace, machine)
                         : "";
  for (const Result &watch : llvm::drop_begin(report.results))
    if (const std::vector<Chart::Point> &points = watch.sampling->curve.points; !points.empty())
      text += fmt::format(
          "{} ends at {:.6g}{}\n", watch.name, points.back().y,
          watch.sampling->runs == 1
              ? ""
              : fmt::format(" on average, and from {:.6g} to {:.6g} in nine runs of ten",
                            points.back().low, points.back().high));
  if (const std::optional<Statistics> &counts = report.statistics)
    text += fmt::format("{} in {}{} ({:.2f} s); nondeterminism was resolved uniformly\n",
                        counted(counts->edges, "step"), counted(counts->runs, "run"),
                        counts->runs > 1 ? fmt::format(", of which {} ended",
                                                       withCommas(counts->deadlocks.get_str()))
                                         : "",
                        counts->seconds);
  return text +
         (run.status == Status::Computed
              ? ""
              : badge(run.status, style.colour) + "  " +
                    (run.status == Status::Passed ? "the model can take this run" : run.reason) +
                    "\n");
}

std::string describeProviso(const Result &result) {
  std::string text = result.status == Status::Degraded
                         ? "      degraded: it holds on some runs, and not on all\n"
                         : "";
  for (const auto &[part, constraint] : result.constraints)
    text += fmt::format("      {} {} {}\n", text.empty() ? "if " : "and", ticked(part), constraint);
  return text;
}

std::string renderResults(const Report &report, const Machine &machine, TextStyle style) {
  return renderResultLines(report.results, machine, style) + renderSummary(report);
}

std::string renderResultLines(llvm::ArrayRef<Result> results, const Machine &machine,
                              TextStyle style) {
  size_t nameWidth = 0;
  for (const Result &result : results)
    nameWidth = std::max(nameWidth, characterCount(result.name));
  std::string text;
  for (const Result &result : results) {
    text += fmt::format("{}  {}  {}{}\n", badge(result.status, style.colour),
                        padded(result.name, nameWidth), abbreviated(result.formula, 100),
                        describeValue(result));
    text += describeProviso(result);
    // The run behind a number that is as expected would only be in the way.
    bool isRoutine =
        result.status == Status::Passed && result.value && result.value->type != Type::Bool;
    if (result.status == Status::Unknown)
      text += "      unknown: " + result.reason + "\n" +
              (result.bounds
                   ? fmt::format("      it lies in [{}, {}]\n", roundedDown(result.bounds->low),
                                 roundedUp(result.bounds->high))
                   : "");
    else if (style.showsTraces && result.trace && !isRoutine)
      text += renderTrace(*result.trace, result.machine ? *result.machine : machine);
    else if (std::string method = describeSampling(result); !method.empty())
      text += "      " + method + "\n";
  }
  return text;
}

std::string renderStatistics(const Statistics &statistics) {
  std::string text = fmt::format(
      "{}{}, {}, {}, {} ({:.2f} s, {})\n", statistics.isComplete ? "" : "at least ",
      counted(statistics.states, unitOf(statistics)), counted(statistics.edges, "edge"),
      counted(statistics.deadlocks, "deadlock"),
      counted(statistics.configurations, "configuration"), statistics.seconds, statistics.engine);
  if (!statistics.unbounded.empty())
    text = fmt::format("{}: {} ({:.2f} s, {})\n", describeExtent(statistics),
                       statistics.describeUnbounded(), statistics.seconds, statistics.engine);
  return statistics.limit.empty() ? text : text + "unknown: " + statistics.limit + "\n";
}

} // namespace reknit
