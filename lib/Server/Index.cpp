// Loads the files, declares their names, and answers questions about them.

#include "Server/Index.h"

#include "Sema/Sema.h"
#include "Support/Files.h"
#include "Syntax/Parse.h"
#include "Syntax/Tokens.h"

#include <filesystem>

namespace reknit::server {
namespace {

/// A block that is still being typed would otherwise be skipped with all that it declares.
std::string withBlocksClosed(const std::string &text) {
  Sources sources;
  uint32_t file = sources.add({}, text);
  size_t open = 0;
  for (Token token : tokenize(file, sources))
    open = sources.text(token.loc) == "{"               ? open + 1
           : sources.text(token.loc) == "}" && open > 0 ? open - 1
                                                        : open;
  return open == 0 ? text : text + "\n" + std::string(open, '}');
}

} // namespace

Index::Index(const std::string &path, const Reader &read) {
  load(path, read(path), global, read);
  for (auto [file, scope] : llvm::zip(files, fileScopes))
    declare(file.declarations, scope, scope);
  for (auto [node, scope] : labels)
    if (!find(scope, node->name.text)) {
      declare(scope, node->name, node->isPlace ? "place" : "transition");
      // The walk comes by it again.
      occurrences.pop_back();
    }
  for (auto [file, scope] : llvm::zip(files, fileScopes))
    walk(file.declarations, scope);
  std::ranges::stable_sort(occurrences, {}, &Occurrence::loc);
}

void Index::load(const std::string &name, const std::string &text, Scope *scope,
                 const Reader &read) {
  uint32_t file = loaded[name] = sources.add(name, withBlocksClosed(text));
  if (scope == library)
    libraryFiles.insert(file);
  Diagnostics ignored;
  fileScopes.push_back(scope);
  for (const ast::Decl &decl : files.emplace_back(parseFile(file, sources, ignored)).declarations) {
    const auto *import = decl.as<ast::Import>();
    if (!import || files.size() > 4 * maxNesting)
      continue;
    std::string target =
        import->isPath
            ? canonicalPath(std::filesystem::path(name).parent_path() / import->target.text)
            : import->target.text;
    try {
      if (!loaded.contains(target) && import->isPath)
        load(target, read(target), global, read);
      else if (!loaded.contains(target) && standardLibrary().contains(target))
        load(target, standardLibrary().at(target), library, read);
    } catch (const Fault &) {
      // The compiler reports the missing file.
      continue;
    }
    if (loaded.contains(target))
      imports.emplace_back(import->target.loc, loaded[target]);
  }
}

Scope *Index::newScope(Scope *parent, Loc range) {
  return &scopes.emplace_back(Scope{parent, range, {}});
}

/// Both branches of an `if` may declare a name, which is then one symbol.
Symbol *Index::declare(Scope *scope, const ast::Word &name, const std::string &kind,
                       const ast::Declarator *declarator) {
  Symbol *&symbol = scope->names[name.text];
  if (!symbol)
    symbol = &symbols.emplace_back(Symbol{symbols.size(), name, kind, nullptr, declarator, scope});
  occurrences.push_back({name.loc, symbol, true});
  return symbol;
}

void Index::declare(const ast::Block &block, Scope *scope, Scope *outer) {
  for (const ast::Decl &decl : block) {
    Symbol *first = nullptr;
    for (const ast::Declarator &declarator : decl.names) {
      bool isMember = decl.as<ast::Enum>() && first;
      Symbol *symbol =
          declare(decl.as<ast::Property>()      ? newScope(nullptr, {})
                  : ast::declaresElements(decl) ? outer
                                                : scope,
                  declarator.name, isMember ? "member" : ast::kindOf(decl), &declarator);
      if (!symbol->decl) {
        symbol->decl = &decl;
        symbol->home = scope;
      }
      if (isMember)
        first->members->names[declarator.name.text] = symbol;
      else if (decl.as<ast::Enum>())
        (first = symbol)->members = newScope(nullptr, {});
      if (const auto *net = decl.as<ast::Net>()) {
        Scope *members = bodies[&decl] = symbol->members = newScope(scope, decl.loc);
        for (const ast::Declarator &parameter : net->parameters)
          declare(members, parameter.name, "parameter", &parameter);
        declare(net->body, members, members);
      }
      if (const auto *rewrite = decl.as<ast::Rewrite>())
        for (const ast::Pattern &pattern : rewrite->patterns)
          for (const ast::PatternNode &node : pattern.nodes)
            if (pattern.side.text == "add" && !node.label)
              labels.emplace_back(&node, scope);
      if (const auto *coordinator = decl.as<ast::Coordinator>()) {
        Scope *members = bodies[&decl] = symbol->members = newScope(scope, decl.loc);
        declare(coordinator->body, members, members);
      }
    }
    if (const auto *node = decl.as<ast::For<ast::Decl>>())
      declare(node->body, bodies[&decl] = newScope(scope, decl.loc), outer);
    if (const auto *node = decl.as<ast::Configuration>())
      declare(node->body, scope, outer);
    if (const auto *node = decl.as<ast::Choice>())
      declare(node->members, scope, outer);
    if (const auto *node = decl.as<ast::If<ast::Decl>>()) {
      declare(node->body, scope, outer);
      declare(node->otherwise, scope, outer);
    }
  }
}

const Symbol *Index::find(const Scope *scope, const std::string &name) {
  for (; scope; scope = scope->parent)
    if (auto found = scope->names.find(name); found != scope->names.end())
      return found->second;
  return nullptr;
}

const Scope *Index::membersOf(const Symbol *symbol) {
  if (const auto *instance = symbol && symbol->decl ? symbol->decl->as<ast::Instance>() : nullptr)
    return (symbol = find(symbol->home, instance->net.text)) ? symbol->members : nullptr;
  return symbol && symbol->kind != "net" && symbol->kind != "automaton" ? symbol->members : nullptr;
}

const Occurrence *Index::at(uint32_t offset) const {
  auto found = llvm::find_if(occurrences, [&](const Occurrence &one) {
    return one.loc.file == 1 && one.loc.begin <= offset && offset <= one.loc.end;
  });
  return found == occurrences.end() ? nullptr : &*found;
}

std::map<std::string, const Symbol *> Index::visibleAt(uint32_t offset) const {
  auto depthOf = [](const Scope *scope) {
    size_t depth = 0;
    for (; scope; scope = scope->parent)
      ++depth;
    return depth;
  };
  const Scope *inner = global;
  for (const Scope &scope : scopes)
    if (scope.range.file == 1 && scope.range.begin <= offset && offset < scope.range.end &&
        depthOf(&scope) > depthOf(inner))
      inner = &scope;
  std::map<std::string, const Symbol *> visible;
  for (; inner; inner = inner->parent)
    for (const auto &[name, symbol] : inner->names)
      if (symbol->kind != "local" || symbol->name.loc.end < offset)
        visible.try_emplace(name, symbol);
  return visible;
}

} // namespace reknit::server
