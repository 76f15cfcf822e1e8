// Finds imported files, each once, and refuses cycles.

#include "Sema/Elaborator.h"
#include "Support/Files.h"
#include "Syntax/Parse.h"

#include <filesystem>

const std::map<std::string, const char *> &reknit::standardLibrary() {
  static const std::map<std::string, const char *> modules = {
#include "Stdlib.inc"
  };
  return modules;
}

namespace reknit::sema {

void Elaborator::declareFile(uint32_t file, const std::string &identity, Scope *scope) {
  importedFiles.insert(identity);
  importStack.emplace_back(identity, file);
  ast::File &tree = files.emplace_back(parseFile(file, sources, diagnostics));
  if (scope == library)
    tree.mentionedNames.clear();
  declare(tree.declarations, {scope, {}, true});
  importStack.pop_back();
}

std::string Elaborator::pathBeside(const ast::Word &path) const {
  return std::filesystem::path(sources.name(path.loc.file)).parent_path() / path.text;
}

uint32_t Elaborator::readBeside(const ast::Word &path) {
  std::string name = pathBeside(path);
  try {
    return sources.add(name, options.readImport ? options.readImport(name) : readText(name));
  } catch (const Fault &fault) {
    // Without the file, every use of its names would be another error.
    throw Fault(fault.code, path.loc, fault.what());
  }
}

void Elaborator::declareImport(const ast::Decl &decl, Site site) {
  const auto &[target, isPath] = *decl.as<ast::Import>();
  if (!site.isTopOfFile) {
    diagnostics.report(Code::Misplaced, decl.keyword.loc, "`import` belongs at the top level");
    return;
  }
  std::string name = target.text;
  std::string identity = name;
  if (isPath) {
    name = pathBeside(target);
    identity = canonicalPath(name);
  }

  auto open =
      llvm::find_if(importStack, [&](const auto &entry) { return entry.first == identity; });
  if (open != importStack.end()) {
    std::string cycle;
    for (; open != importStack.end(); ++open)
      cycle += sources.name(open->second) + " → ";
    diagnostics.report(Code::ImportCycle, target.loc, "these files import each other: {}{}", cycle,
                       name);
    return;
  }
  if (importedFiles.contains(identity))
    return;
  if (importStack.size() > maxNesting)
    throw Fault(Code::InputLimit, target.loc,
                "imports are nested deeper than the limit of 256 levels");

  if (!isPath && !standardLibrary().contains(name)) {
    std::vector<std::string> modules;
    for (const auto &entry : standardLibrary())
      modules.push_back(ticked(entry.first));
    throw Fault(Code::UnknownName, target.loc,
                fmt::format("no module named `{}`; the standard library has {}, and a file's path "
                            "goes between double quotes",
                            name, listed(modules, "and")));
  }
  Scope *scope = isPath ? global : library;
  size_t index = files.size();
  declareFile(isPath ? readBeside(target) : sources.add(name, standardLibrary().at(name)), identity,
              scope);
  imports[&decl] = {&files[index], scope};
}

} // namespace reknit::sema
