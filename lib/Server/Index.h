// What each name in a file and its imports refers to.
//
// Sema resolves a name only in the instances and branches that the constants call for. An editor
// needs all of the text, so this follows the same rules of scope without working anything out.
#pragma once

#include "Syntax/Ast.h"

#include <deque>
#include <functional>
#include <map>

namespace reknit::server {

/// Gives the decoded text of a path, or throws a Fault.
using Reader = std::function<std::string(const std::string &)>;

struct Symbol;

struct Scope {
  Scope *parent = nullptr;
  /// The text in which it applies.
  Loc range;
  std::map<std::string, Symbol *> names;
};

struct Symbol {
  /// Its place among the symbols, which depends only on the shape of the text.
  size_t number;
  ast::Word name;
  /// The word that declares it, or `parameter`, `index`, `member` or `local`.
  std::string kind;
  /// None for what no declaration of its own introduces.
  const ast::Decl *decl = nullptr;
  const ast::Declarator *declarator = nullptr;
  Scope *home = nullptr;
  /// Of a net, a coordinator or an enum.
  Scope *members = nullptr;
};

struct Occurrence {
  Loc loc;
  /// Null for a name that is built in or unknown.
  const Symbol *symbol;
  bool declares;
};

class Index {
public:
  /// The file at `path` becomes source 1.
  Index(const std::string &path, const Reader &read);

  const Occurrence *at(uint32_t offset) const;
  /// Inner ones hide outer ones.
  std::map<std::string, const Symbol *> visibleAt(uint32_t offset) const;
  /// Null unless the symbol is an instance, a coordinator or an enum.
  static const Scope *membersOf(const Symbol *symbol);
  bool isLibrary(uint32_t file) const { return libraryFiles.contains(file); }

  Sources sources;
  std::deque<ast::File> files;
  /// In the order of the text.
  std::vector<Occurrence> occurrences;
  /// The target of each import, and its file.
  std::vector<std::pair<Loc, uint32_t>> imports;

private:
  void load(const std::string &name, const std::string &text, Scope *scope, const Reader &read);
  Scope *newScope(Scope *parent, Loc range);
  Symbol *declare(Scope *scope, const ast::Word &name, const std::string &kind,
                  const ast::Declarator *declarator = nullptr);
  /// Elements go to `outer`, which is not `scope` in a `for`.
  void declare(const ast::Block &block, Scope *scope, Scope *outer);
  static const Symbol *find(const Scope *scope, const std::string &name);
  const Symbol *use(const ast::Word &name, const Symbol *symbol);

  /// Gives what the expression names, if anything.
  const Symbol *walk(const ast::Expr &expr, Scope *scope);
  void walk(const ast::Dimension &dimension, Scope *scope);
  void walk(const ast::Declarator &declarator, Scope *scope);
  void walk(const ast::Arc &arc, Scope *scope);
  void walk(const ast::Signal &signal, Scope *scope);
  void walk(const ast::Edit &edit, Scope *scope);
  void walk(const ast::Use &use, Scope *scope);
  void walk(const ast::Rewrite &rewrite, Scope *outer);
  void walk(const ast::Body &body, Scope *scope);
  void walk(const ast::Stmt &stmt, Scope *scope);
  void walk(const ast::Decl &decl, Scope *outer);
  template <class Item> void walk(const std::vector<Item> &items, Scope *scope) {
    for (const Item &item : items)
      walk(item, scope);
  }
  template <class Item> void walk(const std::optional<Item> &item, Scope *scope) {
    if (item)
      walk(*item, scope);
  }

  std::deque<Scope> scopes;
  std::deque<Symbol> symbols;
  std::map<const ast::Decl *, Scope *> bodies;
  std::vector<Scope *> fileScopes;
  /// The nodes that rewrites add, which declare their labels unless something else does.
  std::vector<std::pair<const ast::PatternNode *, Scope *>> labels;
  std::map<std::string, uint32_t> loaded;
  std::set<uint32_t> libraryFiles;
  Scope *library = newScope(nullptr, {});
  Scope *global = newScope(library, {});
};

} // namespace reknit::server
