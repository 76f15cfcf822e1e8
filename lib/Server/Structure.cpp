// What concerns a whole document: its outline, its colours and its format.

#include "Server/Features.h"
#include "Syntax/Format.h"
#include "Syntax/Tokens.h"

namespace reknit::server {
namespace {

const std::vector<std::string_view> tokenTypes = {
    "keyword", "number",    "string",   "comment",  "class", "enum",      "enumMember", "function",
    "method",  "parameter", "variable", "property", "event", "namespace", "type",       "macro"};

void addOutline(const ast::Block &block, const Sources &sources, Json &list) {
  for (const ast::Decl &decl : block) {
    Json inner = Json::array();
    if (const auto *node = decl.as<ast::Net>())
      addOutline(node->body, sources, inner);
    if (const auto *node = decl.as<ast::Configuration>())
      addOutline(node->body, sources, inner);
    if (const auto *node = decl.as<ast::Coordinator>())
      addOutline(node->body, sources, inner);
    if (const auto *node = decl.as<ast::Choice>())
      addOutline(node->members, sources, inner);
    if (const auto *node = decl.as<ast::For<ast::Decl>>())
      addOutline(node->body, sources, list);
    if (const auto *node = decl.as<ast::If<ast::Decl>>()) {
      addOutline(node->body, sources, list);
      addOutline(node->otherwise, sources, list);
    }
    for (const ast::Declarator &declarator : decl.names) {
      bool isMember = decl.as<ast::Enum>() && &declarator != decl.names.data();
      std::string kind = isMember ? "member" : ast::kindOf(decl);
      Loc whole = !isMember && (decl.names.size() == 1 || decl.as<ast::Enum>())
                      ? decl.loc
                      : declarator.name.loc;
      Json entry = {{"name", spelled(declarator.name.text)},
                    {"detail", kind},
                    {"kind", lookOf(kind).symbol},
                    {"range", rangeOf(whole, sources)},
                    {"selectionRange", rangeOf(declarator.name.loc, sources)},
                    {"children", inner}};
      (isMember ? list.back()["children"] : list).push_back(std::move(entry));
    }
  }
}

} // namespace

Look lookOf(const std::string &kind) {
  static const std::map<std::string, Look> looks = {
      {"net", {5, 7, "class"}},           {"automaton", {5, 7, "class"}},
      {"instance", {19, 9, "namespace"}}, {"const", {14, 21, "variable"}},
      {"def", {14, 21, "macro"}},         {"enum", {10, 13, "enum"}},
      {"member", {22, 20, "enumMember"}}, {"fn", {12, 3, "function"}},
      {"place", {8, 5, "property"}},      {"resource", {8, 5, "property"}},
      {"location", {8, 5, "property"}},   {"transition", {6, 2, "method"}},
      {"edge", {6, 2, "method"}},         {"rule", {6, 2, "method"}},
      {"choice", {6, 2, "method"}},       {"port", {24, 23, "event"}},
      {"chan", {24, 23, "event"}},        {"configuration", {23, 22, "type"}},
      {"property", {17, 10, "function"}}, {"parameter", {13, 6, "parameter"}},
      {"index", {13, 6, "parameter"}},    {"coordinator", {19, 9, "namespace"}},
      {"rewrite", {6, 2, "method"}},      {"request", {24, 23, "event"}}};
  return looks.contains(kind) ? looks.at(kind) : Look{13, 6, "variable"};
}

Json outline(const Request &request) {
  Index index = request.workspace.index(request.path);
  Json list = Json::array();
  addOutline(index.files[0].declarations, index.sources, list);
  return list;
}

Json tokenLegend() {
  return {{"tokenTypes", tokenTypes},
          {"tokenModifiers", {"declaration", "readonly", "defaultLibrary"}}};
}

Json semanticTokens(const Request &request) {
  Index index = request.workspace.index(request.path);
  const Sources &sources = index.sources;
  std::vector<size_t> data;
  auto name = index.occurrences.begin();
  // The position of the last token, and that at the offset `seen`.
  std::array<size_t, 2> last{};
  std::array<size_t, 2> here{};
  size_t seen = 0;
  for (Token token : tokenize(1, sources)) {
    while (name != index.occurrences.end() && name->loc < token.loc)
      ++name;
    bool isName = name != index.occurrences.end() && name->loc == token.loc;
    const Symbol *symbol = isName ? name->symbol : nullptr;
    if (token.kind == Token::Kind::Sign || (!symbol && (isName || token.kind == Token::Kind::Name)))
      continue;
    size_t type = symbol ? llvm::find(tokenTypes, lookOf(symbol->kind).token) - tokenTypes.begin()
                         : size_t(token.kind) - 1;
    size_t modifiers = !symbol ? 0
                               : size_t(name->declares) | size_t(symbol->kind == "const") << 1 |
                                     size_t(index.isLibrary(symbol->name.loc.file)) << 2;
    // A token cannot span lines.
    for (Loc part = token.loc; part.begin < token.loc.end; part.begin = part.end + 1) {
      part.end = std::min(token.loc.end, sources.line(part).end);
      for (; seen < part.begin; ++seen)
        here = sources.text(1)[seen] == '\n'
                   ? std::array<size_t, 2>{here[0] + 1, 0}
                   : std::array{here[0], here[1] + utf16Length(sources.text(1).substr(seen, 1))};
      if (part.end == part.begin)
        continue;
      data.insert(data.end(), {here[0] - last[0], here[1] - (here[0] == last[0] ? last[1] : 0),
                               utf16Length(sources.text(part)), type, modifiers});
      last = here;
    }
  }
  return {{"data", data}};
}

/// The edit leaves the lines at both ends alone, so that the cursor and the marks there stay.
Json formatting(const Request &request) {
  Sources sources;
  Diagnostics diagnostics;
  uint32_t file = sources.add(request.path, request.workspace.read(request.path));
  std::string_view before = sources.text(file);
  std::string after = formatted(file, sources, diagnostics).value_or(std::string(before));
  if (after == before)
    return Json::array();
  uint32_t same = std::ranges::mismatch(before, after).in1 - before.begin();
  uint32_t begin = sources.line({file, same, same}).begin;
  size_t tail = 0;
  for (size_t length = 1; length + begin <= std::min(before.size(), after.size()) &&
                          before[before.size() - length] == after[after.size() - length];
       ++length)
    tail = before[before.size() - length] == '\n' ? length : tail;
  return Json::array({{{"range", rangeOf({file, begin, uint32_t(before.size() - tail)}, sources)},
                       {"newText", after.substr(begin, after.size() - tail - begin)}}});
}

} // namespace reknit::server
