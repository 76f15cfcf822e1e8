// Definitions, references and renaming.

#include "Server/Features.h"
#include "Support/Text.h"
#include "Syntax/Tokens.h"

namespace reknit::server {
namespace {

/// Calls `visit` with each model that knows the symbol and has its name or the `rival`, and with
/// the symbol there.
void forEachUser(const Request &request, const Index &index, const Symbol &symbol,
                 const std::string &rival,
                 llvm::function_ref<void(const Index &, const Symbol *)> visit) {
  visit(index, &symbol);
  for (const std::string &path : request.workspace.filesWith({symbol.name.text, rival})) {
    if (path == request.path)
      continue;
    Index other = request.workspace.index(path);
    for (const Occurrence &one : other.occurrences)
      if (one.declares && one.loc.begin == symbol.name.loc.begin &&
          other.sources.name(one.loc.file) == index.sources.name(symbol.name.loc.file))
        visit(other, one.symbol);
  }
}

const Occurrence &renamable(const Request &request, const Index &index) {
  const Occurrence *found = index.at(request.offsetIn(index));
  if (!found || !found->symbol)
    throw Refusal(Refusal::BadParameters, "there is no declared name here");
  if (index.isLibrary(found->symbol->name.loc.file))
    throw Refusal(Refusal::BadParameters,
                  ticked(found->symbol->name.text) + " belongs to the standard library");
  return *found;
}

/// Every name must refer to what it did before.
void checkRename(Workspace after, const Index &before, const Symbol *symbol,
                 const std::string &name) {
  std::map<uint32_t, std::string> texts;
  for (const Occurrence &one : llvm::reverse(before.occurrences))
    if (one.symbol == symbol)
      texts.try_emplace(one.loc.file, before.sources.text(one.loc.file))
          .first->second.replace(one.loc.begin, one.loc.end - one.loc.begin, name);
  for (auto &[file, text] : texts)
    after.documents[before.sources.name(file)].text = std::move(text);
  auto numberOf = [](const Occurrence &one) { return one.symbol ? one.symbol->number : SIZE_MAX; };
  if (!std::ranges::equal(after.index(before.sources.name(1)).occurrences, before.occurrences, {},
                          numberOf, numberOf))
    throw Refusal(Refusal::BadParameters, fmt::format("{} would clash with another name in {}",
                                                      ticked(name), before.sources.name(1)));
  if (llvm::any_of(before.files, [&](const ast::File &file) {
        return file.skippedNames.contains(symbol->name.text);
      }))
    throw Refusal(Refusal::BadParameters,
                  fmt::format("{} stands in text with a syntax error; mend that first",
                              ticked(symbol->name.text)));
}

} // namespace

Json definition(const Request &request) {
  Index index = request.workspace.index(request.path);
  uint32_t offset = request.offsetIn(index);
  for (auto [loc, file] : index.imports)
    if (loc.file == 1 && loc.begin <= offset && offset <= loc.end)
      return request.workspace.locationOf({file, 0, 0}, index.sources);
  const Occurrence *found = index.at(offset);
  return found && found->symbol
             ? request.workspace.locationOf(found->symbol->name.loc, index.sources)
             : Json();
}

Json references(const Request &request) {
  Index index = request.workspace.index(request.path);
  const Occurrence *found = index.at(request.offsetIn(index));
  bool wantsDeclaration =
      request.parameters.value("context", Json::object()).value("includeDeclaration", true);
  std::map<std::pair<std::string, uint32_t>, Json> locations;
  if (found && found->symbol)
    forEachUser(request, index, *found->symbol, found->symbol->name.text,
                [&](const Index &user, const Symbol *symbol) {
                  for (const Occurrence &one : user.occurrences)
                    if (one.symbol == symbol && (wantsDeclaration || !one.declares))
                      locations[{user.sources.name(one.loc.file), one.loc.begin}] =
                          request.workspace.locationOf(one.loc, user.sources);
                });
  Json list = Json::array();
  for (auto &entry : locations)
    list.push_back(std::move(entry.second));
  return list;
}

Json highlights(const Request &request) {
  Index index = request.workspace.index(request.path);
  const Occurrence *found = index.at(request.offsetIn(index));
  Json list = Json::array();
  for (const Occurrence &one : index.occurrences)
    if (found && found->symbol && one.symbol == found->symbol && one.loc.file == 1)
      list.push_back({{"range", rangeOf(one.loc, index.sources)}});
  return list;
}

Json prepareRename(const Request &request) {
  Index index = request.workspace.index(request.path);
  return rangeOf(renamable(request, index).loc, index.sources);
}

Json rename(const Request &request) {
  Index index = request.workspace.index(request.path);
  std::string name = request.parameters.at("newName");
  Sources typed;
  uint32_t file = typed.add({}, name = name.starts_with('`') ? name : spelled(name));
  if (std::vector<Token> tokens = tokenize(file, typed); tokens.size() != 1 ||
                                                         tokens[0].kind > Token::Kind::Keyword ||
                                                         typed.text(tokens[0].loc) != name)
    throw Refusal(Refusal::BadParameters, name + " cannot be a name");
  Json changes = Json::object();
  forEachUser(request, index, *renamable(request, index).symbol,
              llvm::StringRef(name).trim('`').str(), [&](const Index &user, const Symbol *symbol) {
                checkRename(request.workspace, user, symbol, name);
                for (const Occurrence &one : user.occurrences) {
                  if (one.symbol != symbol)
                    continue;
                  Json location = request.workspace.locationOf(one.loc, user.sources);
                  Json edit = {{"range", location["range"]}, {"newText", name}};
                  if (Json &edits = changes[location["uri"].get<std::string>()];
                      std::find(edits.begin(), edits.end(), edit) == edits.end())
                    edits.push_back(edit);
                }
              });
  return {{"changes", changes}};
}

} // namespace reknit::server
