// Shows a report: as text for people, as JSON for programs, and a state graph as DOT.
#pragma once

#include "Driver/Report.h"
#include "Support/Files.h"

namespace reknit {

struct TextStyle {
  bool colour = false;
  bool showsTraces = true;
};

struct TraceRow {
  std::string time;
  std::string event;
  std::string changes;
  /// Null for a remark.
  const Trace::Step *step = nullptr;
};

std::vector<TraceRow> rowsOf(const Trace &trace, const Machine &machine);
/// Whether a row's text says how the run goes on, and is no move.
bool isRemark(llvm::StringRef event);

/// The table of a trace, with the waits between its steps left to the time column.
std::string renderTrace(const Trace &trace, const Machine &machine);
std::string renderResults(const Report &report, const Machine &machine, TextStyle style);
std::string renderResultLines(llvm::ArrayRef<Result> results, const Machine &machine,
                              TextStyle style);
std::string renderSummary(const Report &report);
std::string renderSimulation(const Report &report, const Machine &machine, TextStyle style);
std::string renderAnalysis(const Report &report, const Machine &machine, TextStyle style);
std::string renderStatistics(const Statistics &statistics);

std::string renderJson(llvm::ArrayRef<Run> runs, const Sources &sources);
void writeStrategies(const Report &report, const Machine &machine, OutputFile &file);

std::string renderTable(llvm::ArrayRef<Run> runs);
/// Of runs that are one for each configuration.
std::string renderConfigurations(llvm::ArrayRef<Run> runs, TextStyle style);
std::string renderCsv(llvm::ArrayRef<Run> runs);
bool hasPlot(llvm::ArrayRef<Run> runs);
std::string renderPlot(llvm::ArrayRef<Run> runs);
/// A row for each point of what simulations watched.
std::string renderCurves(llvm::ArrayRef<Run> runs);

/// `model` is that of the one run, or null.
std::string renderHtml(llvm::ArrayRef<Run> runs, const Model *model, const Sources &sources);

void writeDot(const Exploration &graph, const Machine &machine, OutputFile &file);
void writeDot(const structure::Coverability &graph, const Machine &machine, OutputFile &file);

/// `{feed, main.start}` or `rule swap`.
std::string describeLabel(const Label &label, const Machine &machine);

std::string describeChanges(const Trace::Step &step, const Machine &machine);
/// Each is empty where there is nothing to say.
std::string describeValue(const Result &result);
std::string describeSampling(const Result &result);
/// The lines under a conditional or degraded result.
std::string describeProviso(const Result &result);

} // namespace reknit
