#include "Driver/Load.h"

#include "Import/Pnml/Pnml.h"
#include "Support/Files.h"

namespace reknit {

Model load(const Input &input, Sources &sources, Diagnostics &diagnostics) {
  uint32_t file = sources.add(input.path, readText(input.path));
  CompileOptions options{input.definitions, {}, {}};
  for (const std::string &formula : input.formulas)
    options.formulas.push_back(sources.add("-p", decode(formula)));
  std::vector<uint32_t> contestFiles;
  for (const std::string &path : input.propertyFiles) {
    uint32_t properties = sources.add(path, readText(path));
    (looksLikeXml(sources.text(properties)) ? contestFiles : options.propertyFiles)
        .push_back(properties);
  }

  if (!looksLikeXml(sources.text(file))) {
    if (!contestFiles.empty())
      throw Fault(Code::BadOption, {},
                  sources.name(contestFiles[0]) +
                      " holds the contest's XML, which is for PNML nets");
    return compile(file, options, sources, diagnostics);
  }
  ImportedNet net = importPnml(file, sources, diagnostics);
  if (diagnostics.hasErrors())
    return {};
  for (uint32_t properties : contestFiles)
    importContestProperties(net, properties, sources, diagnostics);
  compileProperties(net.model, net.names, options, sources, diagnostics);
  return std::move(net.model);
}

} // namespace reknit
