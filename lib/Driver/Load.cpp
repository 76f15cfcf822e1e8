#include "Driver/Load.h"

#include "Import/Pnml/Pnml.h"
#include "Import/Prism/Prism.h"
#include "Import/Uppaal/Uppaal.h"
#include "Sema/Sema.h"
#include "Support/Files.h"
#include "Support/Text.h"

namespace reknit {

Loader::Loader(const Input &input, Sources &sources, const Budget &budget)
    : file(sources.add(input.path, readText(input.path))), input(input), sources(sources) {
  options.budget = &budget;
  std::string_view text = sources.text(file);
  if (llvm::StringRef(text).trim().empty())
    throw Fault(Code::CannotRead, {}, input.path + " is empty");
  format = looksLikeXml(text)     ? (looksLikeUppaal(text) ? Format::Uppaal : Format::Pnml)
           : looksLikePrism(text) ? Format::Prism
                                  : Format::Rkn;
  for (const std::string &formula : input.formulas)
    options.formulas.push_back(sources.add("-p", decode(formula)));
  for (const std::string &path : input.propertyFiles) {
    uint32_t properties = sources.add(path, readText(path));
    (looksLikeXml(sources.text(properties)) ? contestFiles : options.propertyFiles)
        .push_back(properties);
  }
  if (format != Format::Pnml && !contestFiles.empty())
    throw Fault(Code::BadOption, {},
                sources.name(contestFiles[0]) + " holds the contest's XML, which is for PNML nets");
}

void Loader::askFor(const std::vector<std::string> &numbers) {
  options.formulas.clear();
  for (const std::string &number : numbers)
    options.formulas.push_back(
        sources.add("--watch", format == Format::Prism    ? "filter(max, " + number + ")"
                               : format == Format::Uppaal ? "sup: " + number
                                                          : "bound(" + number + ")"));
}

/// The name of an array of properties selects all of them.
void Loader::select(std::vector<Property> &properties, Diagnostics &diagnostics) const {
  if (input.only.empty() || diagnostics.hasErrors())
    return;
  auto isNamed = [](const Property &property, const std::string &name) {
    return property.name == name || property.name.starts_with(name + "[");
  };
  for (const std::string &name : input.only) {
    if (llvm::any_of(properties, [&](const Property &property) { return isNamed(property, name); }))
      continue;
    Suggester suggester(name);
    for (const Property &property : properties)
      suggester.consider(property.name);
    diagnostics.report(Code::BadOption, {}, "--only: there is no property named `{}`", name)
        .suggest(suggester.best());
  }
  std::erase_if(properties, [&](const Property &property) {
    return llvm::none_of(input.only,
                         [&](const std::string &name) { return isNamed(property, name); });
  });
}

Model Loader::model(const std::vector<Definition> &definitions, Diagnostics &diagnostics) {
  options.definitions = definitions;
  if (format == Format::Prism)
    throw Fault(Code::BadOption, {}, "a PRISM model has only the stage `machine`");
  Model model;
  if (format == Format::Rkn) {
    model = compile(file, options, sources, diagnostics);
  } else if (format == Format::Uppaal) {
    model = importUppaal(file, options, sources, diagnostics);
  } else if (ImportedNet net = importPnml(file, sources, diagnostics); !diagnostics.hasErrors()) {
    for (uint32_t properties : contestFiles)
      importContestProperties(net, properties, sources, diagnostics);
    compileProperties(net.model, net.names, options, sources, diagnostics);
    model = std::move(net.model);
  }
  select(model.properties, diagnostics);
  return model;
}

Machine Loader::machine(const std::vector<Definition> &definitions, Diagnostics &diagnostics) {
  if (format != Format::Prism) {
    Model source = model(definitions, diagnostics);
    return diagnostics.hasErrors() ? Machine() : lower(source);
  }
  options.definitions = definitions;
  Machine imported = importPrism(file, options, sources, diagnostics);
  select(imported.properties, diagnostics);
  return imported;
}

Subject Loader::subject(const std::vector<Definition> &definitions, Diagnostics &diagnostics) {
  if (format == Format::Prism)
    return Subject(machine(definitions, diagnostics));
  Model source = model(definitions, diagnostics);
  return diagnostics.hasErrors() ? Subject() : Subject(std::move(source));
}

} // namespace reknit
