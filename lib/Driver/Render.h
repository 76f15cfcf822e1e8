// Shows a report: as text for people, as JSON for programs, and a state graph as DOT.
#pragma once

#include "Driver/Report.h"
#include "Support/Files.h"

namespace reknit {

struct TextStyle {
  bool colour = false;
  bool showsTraces = true;
};

/// The table of a trace, with the waits between its steps left to the time column.
std::string renderTrace(const Trace &trace, const Machine &machine);
std::string renderResults(const Report &report, const Machine &machine, TextStyle style);
std::string renderStatistics(const Statistics &statistics);

std::string renderJson(llvm::ArrayRef<Run> runs, const Sources &sources);
void writeStrategies(const Report &report, const Machine &machine, OutputFile &file);

std::string renderTable(llvm::ArrayRef<Run> runs);
std::string renderCsv(llvm::ArrayRef<Run> runs);
std::string renderPlot(llvm::ArrayRef<Run> runs);

void writeDot(const Exploration &graph, const Machine &machine, OutputFile &file);

/// `{feed, main.start}` or `rule swap`.
std::string describeLabel(const Label &label, const Machine &machine);

} // namespace reknit
