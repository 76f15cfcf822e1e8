// Results and statistics as text.

#include "Driver/Render.h"

#include "Support/Terminal.h"
#include "Support/Text.h"

namespace reknit {
namespace {

std::string badge(Status status, bool colour) {
  switch (status) {
  case Status::Passed:
    return painted("PASS", Paint::Green, colour);
  case Status::Failed:
    return painted("FAIL", Paint::Red, colour);
  case Status::Computed:
    return painted("INFO", Paint::Cyan, colour);
  case Status::Unknown:
    break;
  }
  return painted("????", Paint::Yellow, colour);
}

std::string outcome(const Result &result) {
  if (!result.value || (result.value->type == Type::Bool && !result.expected))
    return "";
  const Value &value = *result.value;
  std::string text = "  = " + value.text();
  if (value.interval) {
    // Rounded to one digit, it must not come out too small.
    double error =
        roundedUp(std::max<Rational>(value.high() - value.number, value.number - value.low()));
    text += fmt::format(" ± {:.0e}", error + std::pow(10, std::floor(std::log10(error))) / 2);
  } else if (text.find('/') != std::string::npos) {
    text += fmt::format(" ≈ {:.10g}", nearestDouble(value.number));
  }
  return result.status == Status::Failed && result.expected
             ? text + ", expected " + result.expected->text()
             : text;
}

const char *unitOf(const Statistics &statistics) {
  return statistics.engine == "zones" ? "zone" : "state";
}

std::string summary(const Report &report) {
  std::array<size_t, 4> counts{};
  for (const Result &result : report.results)
    ++counts[size_t(result.status)];
  std::string text = fmt::format("{} passed, {} failed", counts[size_t(Status::Passed)],
                                 counts[size_t(Status::Failed)]);
  if (size_t computed = counts[size_t(Status::Computed)])
    text += fmt::format(", {} computed", computed);
  if (size_t unknown = counts[size_t(Status::Unknown)])
    text += fmt::format(", {} unknown", unknown);
  if (const std::optional<Statistics> &statistics = report.statistics)
    text += fmt::format(" ({}{}, {:.2f} s, {})", statistics->isComplete ? "" : "stopped after ",
                        counted(statistics->states, unitOf(*statistics)), statistics->seconds,
                        statistics->engine);
  return text + "\n";
}

} // namespace

std::string renderResults(const Report &report, const Machine &machine, TextStyle style) {
  size_t nameWidth = 0;
  for (const Result &result : report.results)
    nameWidth = std::max(nameWidth, characterCount(result.name));
  std::string text;
  for (const Result &result : report.results) {
    text += fmt::format("{}  {}  {}{}\n", badge(result.status, style.colour),
                        padded(result.name, nameWidth), abbreviated(result.formula, 100),
                        outcome(result));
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
      text += renderTrace(*result.trace, machine);
  }
  return text + summary(report);
}

std::string renderStatistics(const Statistics &statistics) {
  std::string text = fmt::format(
      "{}{}, {}, {}, {} ({:.2f} s, {})\n", statistics.isComplete ? "" : "at least ",
      counted(statistics.states, unitOf(statistics)), counted(statistics.edges, "edge"),
      counted(statistics.deadlocks, "deadlock"),
      counted(statistics.configurations, "configuration"), statistics.seconds, statistics.engine);
  return statistics.limit.empty() ? text : text + "unknown: " + statistics.limit + "\n";
}

} // namespace reknit
