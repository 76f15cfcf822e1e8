// Hover and completion: what a name is, and which names could stand here.

#include "Sema/Sema.h"
#include "Server/Features.h"
#include "Support/Files.h"
#include "Support/Text.h"
#include "Syntax/Tokens.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit::server {
namespace {

/// The `///` lines above a declaration or a name, or the one after the name on its line.
std::string documentationOf(const Symbol &symbol, const Sources &sources) {
  if (llvm::StringRef rest = sources.text(
          Loc{symbol.name.loc.file, symbol.name.loc.end, sources.line(symbol.name.loc).end});
      rest.contains("///"))
    return rest.split("///").second.trim().str();
  auto above = [&](Loc start) {
    std::string text;
    for (Loc line = sources.line(start); line.begin > 0;) {
      line = sources.line({line.file, line.begin - 1, line.begin - 1});
      llvm::StringRef comment = llvm::StringRef(sources.text(line)).trim();
      if (!comment.consume_front("///"))
        break;
      text.insert(0, comment.drop_front(comment.startswith(" ")).str() + "\n");
    }
    return llvm::StringRef(text).trim().str();
  };
  bool beginsLine =
      llvm::StringRef(sources.text(Loc{symbol.name.loc.file, sources.line(symbol.name.loc).begin,
                                       symbol.name.loc.begin}))
          .trim()
          .empty();
  std::string own = beginsLine || symbol.kind == "local" ? above(symbol.name.loc) : "";
  return own.empty() && symbol.decl && symbol.kind != "member" ? above(symbol.decl->loc) : own;
}

/// The declaration as it is written, without its body and the other names that it declares.
std::string signatureOf(const Symbol &symbol, const Sources &sources) {
  if (symbol.kind == "member")
    return symbol.decl->names[0].name.text + "." + spelled(symbol.name.text);
  if (symbol.decl && (symbol.decl->names.size() == 1 || symbol.kind == "enum")) {
    llvm::StringRef text = sources.text(symbol.decl->loc);
    bool hasBody = text.endswith("}") && symbol.kind != "enum";
    return abbreviated((hasBody ? text.split('{').first : text).rtrim("; \n"), 200);
  }
  Loc whole = symbol.name.loc;
  auto include = [&](Loc part) { whole.end = std::max(whole.end, part.end); };
  if (const ast::Declarator *declarator = symbol.declarator) {
    if (!declarator->dimensions.empty())
      whole.end = sources.text(whole.file).find(']', declarator->dimensions.back().loc().end) + 1;
    if (declarator->type)
      include(declarator->type->range ? declarator->type->range->loc()
                                      : declarator->type->builtin.loc);
    for (const auto *part :
         {&declarator->value, &declarator->capacity, &declarator->invariant, &declarator->rate})
      include(*part ? (*part)->loc : Loc());
  }
  std::string head = symbol.decl
                         ? std::string(sources.text(Loc{whole.file, symbol.decl->loc.begin,
                                                        symbol.decl->names[0].name.loc.begin}))
                     : symbol.kind == "local" ? "let "
                                              : "(" + symbol.kind + ") ";
  return abbreviated(head + std::string(sources.text(whole)), 200);
}

Json markdown(const std::string &text) { return {{"kind", "markdown"}, {"value", text}}; }

/// The names in `a[i].b.` before the token at `end`; none unless that follows a dot.
std::optional<std::vector<std::string>> pathBefore(llvm::ArrayRef<Token> tokens,
                                                   const Sources &sources) {
  std::vector<std::string> path;
  auto takes = [&](std::string_view sign) {
    bool found = !tokens.empty() && sources.text(tokens.back().loc) == sign;
    tokens = tokens.drop_back(found);
    return found;
  };
  while (takes(".")) {
    for (int depth = 0; !tokens.empty() && (depth > 0 || sources.text(tokens.back().loc) == "]");
         tokens = tokens.drop_back())
      depth += (sources.text(tokens.back().loc) == "]") - (sources.text(tokens.back().loc) == "[");
    path.insert(path.begin(),
                tokens.empty() ? ""
                               : llvm::StringRef(sources.text(tokens.back().loc)).trim('`').str());
    tokens = tokens.drop_back(!tokens.empty());
  }
  return path.empty() ? std::nullopt : std::optional(path);
}

} // namespace

Json hover(const Request &request) {
  Index index = request.workspace.index(request.path);
  const Occurrence *found = index.at(request.offsetIn(index));
  if (!found || !found->symbol)
    return nullptr;
  const Symbol &symbol = *found->symbol;
  std::string text = "```rkn\n" + signatureOf(symbol, index.sources) + "\n```";
  Budget budget;
  budget.maxSeconds = compileSeconds;
  for (const auto &[where, meanings] :
       request.workspace.compile(request.path, budget, true).meanings)
    if (const std::string &file = index.sources.name(symbol.name.loc.file);
        where.second == symbol.name.loc.begin &&
        (where.first == file || canonicalPath(where.first) == file))
      text += "\n\n" + llvm::join(llvm::ArrayRef<std::string>(meanings).take_front(8), ", ") +
              (meanings.size() > 8 ? ", …" : "");
  std::string documentation = documentationOf(symbol, index.sources);
  if (const Scope *members = Index::membersOf(&symbol);
      members && documentation.empty() && symbol.kind == "instance")
    if (const Occurrence *net =
            std::to_address(llvm::find_if(index.occurrences, [&](const Occurrence &one) {
              return one.symbol && one.symbol->members == members;
            })))
      documentation = documentationOf(*net->symbol, index.sources);
  return {{"contents", markdown(documentation.empty() ? text : text + "\n\n" + documentation)},
          {"range", rangeOf(found->loc, index.sources)}};
}

Json completion(const Request &request) {
  Index index = request.workspace.index(request.path);
  uint32_t offset = request.offsetIn(index);
  Json items = Json::array();
  std::vector<Token> tokens = tokenize(1, index.sources);
  std::erase_if(tokens, [&](Token token) { return token.loc.begin >= offset; });
  if (!tokens.empty() && tokens.back().loc.end >= offset &&
      tokens.back().kind != Token::Kind::Sign) {
    if (tokens.back().kind > Token::Kind::Keyword)
      return items;
    tokens.pop_back();
  }
  std::map<std::string, const Symbol *> names = index.visibleAt(offset);
  std::optional<std::vector<std::string>> path = pathBefore(tokens, index.sources);
  std::vector<std::string> words;
  if (path == std::vector<std::string>{"std"} ||
      (!tokens.empty() && index.sources.text(tokens.back().loc) == "import")) {
    for (const auto &module : standardLibrary())
      items.push_back({{"label", module.first.substr(path ? 4 : 0)}, {"kind", 9}});
    return items;
  }
  for (const std::string &step : path.value_or(std::vector<std::string>())) {
    const Symbol *symbol = names.contains(step) ? names[step] : nullptr;
    const Scope *members = Index::membersOf(symbol);
    names.clear();
    if (members)
      names.insert(members->names.begin(), members->names.end());
    static const std::map<std::string, std::vector<std::string>> implicit = {
        {"resource", {"refill"}},
        {"coordinator", {"answer", "failed", "messages"}},
        {"request", {"granted", "rejected", "send"}}};
    words = symbol && implicit.contains(symbol->kind) ? implicit.at(symbol->kind)
                                                      : std::vector<std::string>();
  }
  if (!path) {
    words = builtinNames();
    llvm::append_range(words, keywords());
  }
  for (const auto &[name, symbol] : names)
    items.push_back({{"label", spelled(name)},
                     {"kind", lookOf(symbol->kind).completion},
                     {"detail", signatureOf(*symbol, index.sources)},
                     {"documentation", markdown(documentationOf(*symbol, index.sources))},
                     {"sortText", "0" + name}});
  for (const std::string &word : words)
    if (!names.contains(word))
      items.push_back({{"label", word}, {"kind", 14}, {"sortText", "1" + word}});
  return items;
}

} // namespace reknit::server
