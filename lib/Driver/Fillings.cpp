#include "Driver/Fillings.h"

#include "Driver/Unstable.h"
#include "Support/Text.h"

namespace reknit {
namespace {

uint32_t partNamed(const std::string &name, const SavedConstraints &saved) {
  std::vector<std::string> names;
  for (const incremental::Interface &part : saved.parts) {
    if (part.name == name)
      return names.size();
    names.push_back(ticked(part.name));
  }
  throw Fault(
      Code::BadOption, {},
      fmt::format("--fill: {} is no unstable part; choose {}", ticked(name), listed(names, "or")));
}

} // namespace

Report checkWithConstraints(const Subject &subject, const Options &options, OutputFile *file,
                            Sources &sources, const Budget &budget, Diagnostics &diagnostics) {
  if (!subject.opening)
    throw Fault(Code::BadOption, {}, "constraints are on unstable parts, and this model has none");
  SavedConstraints saved{
      SavedConstraints::fingerprintOf(sources, options.constants.definitions(0, false))};
  for (const incremental::Opening::Part &part : subject.opening->parts)
    saved.parts.push_back(part.interface);
  if (file) {
    Report report = checkUnstable(*subject.opening, budget, options.checking.degrades, &saved);
    if (report.statistics->limit.empty()) {
      file->write(saved.text());
      file->commit();
    }
    return report;
  }
  saved.read(options.constraintsPath);
  Fittings fittings;
  for (const auto &[name, path] : options.fillings) {
    uint32_t part = partNamed(name, saved);
    if (fittings.contains(part))
      throw Fault(Code::BadOption, {}, fmt::format("--fill: {} is filled twice", ticked(name)));
    Input input{path};
    Loader loader(input, sources, budget);
    if (!loader.isRkn())
      throw Fault(Code::BadOption, {},
                  "--fill: a candidate is a .rkn file, and " + path + " is not");
    Diagnostics own;
    Model model = loader.model({}, own);
    // The warnings would be of its ports, which nothing is connected to.
    for (Diagnostic &diagnostic : own.take())
      if (isError(diagnostic.code))
        diagnostics.add(std::move(diagnostic));
    if (diagnostics.hasErrors())
      return {};
    fittings[part] = std::make_shared<incremental::Fitting>(std::move(model), saved.parts[part],
                                                            Loc{loader.file, 0, 0});
  }
  return checkCandidates(*subject.machine, saved, fittings, budget, options.checking.degrades);
}

} // namespace reknit
