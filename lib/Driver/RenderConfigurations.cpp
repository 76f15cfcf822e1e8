// A table of configurations against properties, and the work that it took.

#include "Driver/Render.h"
#include "Support/Text.h"

namespace reknit {
namespace {

std::string describeLayers(const std::string &name, llvm::ArrayRef<incremental::Layer> layers) {
  constexpr size_t mostNamed = 12;
  std::vector<std::string> units;
  size_t checked = 0;
  for (size_t at = 0; at < layers.size(); ++at) {
    checked += !layers[at].checked.empty();
    for (const std::string &unit : layers[at].checked)
      units.push_back(fmt::format("{} in {}", unit, at + 1));
  }
  return fmt::format("{}: checked {} of {}{}\n", name, checked, counted(layers.size(), "layer"),
                     units.empty() || units.size() > mostNamed ? ""
                                                               : " (" + joined(units, ", ") + ")");
}

} // namespace

std::string renderConfigurations(llvm::ArrayRef<Run> runs, TextStyle style) {
  std::string text = renderTable(runs);
  std::string failures;
  incremental::Reuse reuse;
  Report total{Statistics{.isComplete = true}};
  for (const Run &run : runs) {
    const std::string &name = run.constants.back().value;
    for (const Result &result : run.report.results) {
      total.results.push_back({.status = result.status});
      if (result.status == Status::Failed && style.showsTraces)
        failures += "\nIn " + name + ":\n" + renderResultLines(result, *run.machine, style);
    }
    const std::optional<Statistics> &own = run.report.statistics;
    if (!own)
      continue;
    total.statistics->engine = own->engine;
    total.statistics->states += own->states;
    total.statistics->seconds += own->seconds;
    total.statistics->isComplete &= own->isComplete;
    if (own->reuse)
      reuse = {reuse.common + own->reuse->common, reuse.reused + own->reuse->reused,
               reuse.computed + own->reuse->computed};
    if (!own->layers.empty())
      text += describeLayers(name, own->layers);
  }
  if (reuse.computed > 0)
    text += fmt::format("{} reused and {} computed; redundancy {:.0f}%\n",
                        counted(reuse.reused, "state"), withCommas(reuse.computed),
                        100 * reuse.redundancy());
  return text + failures + renderSummary(total);
}

} // namespace reknit
