// Declares names, and resolves names, members and indices to what they stand for.

#include "Sema/Elaborator.h"
#include "Support/Limits.h"

#include "llvm/ADT/ScopeExit.h"

namespace reknit::sema {
namespace {

using Kind = Entity::Kind;
using ForDecl = ast::For<ast::Decl>;
using IfDecl = ast::If<ast::Decl>;

/// The names that `decl` may add to the scope it stands in. Only elements leave a `for`.
void collectNames(const ast::Decl &decl, bool elementsOnly,
                  std::map<std::string, const ast::Declarator *> &names) {
  auto collect = [&](const ast::Block &block, bool inLoop) {
    for (const ast::Decl &inner : block)
      collectNames(inner, elementsOnly || inLoop, names);
  };
  if (const auto *node = decl.as<ForDecl>())
    collect(node->body, true);
  if (const auto *node = decl.as<ast::Configuration>())
    collect(node->body, false);
  if (const auto *node = decl.as<ast::Choice>())
    collect(node->members, false);
  if (const auto *node = decl.as<IfDecl>()) {
    collect(node->body, false);
    collect(node->otherwise, false);
  }
  if (!decl.as<ast::Property>() && (!elementsOnly || declaresElements(decl)))
    for (const ast::Declarator &declarator : decl.names)
      names.try_emplace(declarator.name.text, &declarator);
}

} // namespace

Scope *Elaborator::newScope(Scope *parent) {
  if (!parent)
    return &scopes.emplace_back();
  return &scopes.emplace_back(Scope{parent, parent->owner, parent->net, parent->automaton,
                                    parent->instanceDepth, parent->suffix});
}

Symbol *Elaborator::addSymbol(Scope *scope, const ast::Word &name) {
  auto [entry, isNew] = scope->symbols.try_emplace(name.text);
  if (!isNew) {
    auto [first, second] = std::minmax(entry->second->loc, name.loc);
    diagnostics.report(Code::DuplicateName, second, "`{}` is declared twice", name.text)
        .note(first, "the other declaration is here");
    return &symbols.emplace_back();
  }
  return entry->second = &symbols.emplace_back(Symbol{.loc = name.loc});
}

void Elaborator::bind(Scope *scope, const ast::Word &name, Entity entity) {
  Symbol *symbol = addSymbol(scope, name);
  symbol->state = Symbol::State::Done;
  symbol->entity = std::move(entity);
}

void Elaborator::declare(const ast::Block &block, Site site) {
  for (const ast::Decl &decl : block)
    if (decl.as<ast::Import>())
      declareImport(decl, site);
    else if (!decl.as<ast::Property>())
      declareNames(decl, site);
}

void Elaborator::declareAtOnce(const ast::Block &block, Site site) {
  std::vector<const Symbol *> earlier = std::exchange(pendingLoads, {});
  declare(block, site);
  declareLoaded();
  pendingLoads = std::move(earlier);
}

void Elaborator::declareNames(const ast::Decl &decl, Site site) {
  auto add = [&](const ast::Declarator &declarator) {
    Symbol *symbol = addSymbol(site.scope, declarator.name);
    symbol->site = site;
    symbol->decl = &decl;
    symbol->declarator = &declarator;
    return symbol;
  };
  if (decl.as<ForDecl>() || decl.as<IfDecl>()) {
    std::map<std::string, const ast::Declarator *> names;
    collectNames(decl, false, names);
    for (const auto &[name, declarator] : names)
      if (decl.as<ForDecl>())
        add(*declarator);
      else
        site.scope->conditional.emplace(name, std::pair(&decl, site));
  } else if (const auto *node = decl.as<ast::Configuration>()) {
    if (site.configuration || site.scope->isTurn)
      throw Fault(Code::Misplaced, decl.keyword.loc,
                  "a configuration belongs at the top level, or directly in a net");
    Symbol *symbol = add(decl.names[0]);
    declare(node->body, {site.scope, ConfigurationId(force(*symbol).index)});
    if (node->file)
      pendingLoads.push_back(symbol);
  } else {
    for (const ast::Declarator &declarator : decl.names)
      if (Symbol *symbol = add(declarator); decl.as<ast::Rewrite>())
        pendingLoads.push_back(symbol);
    if (const auto *choice = decl.as<ast::Choice>())
      declare(choice->members, {site.scope, site.configuration});
  }
}

const ast::Block *Elaborator::expandIf(const ast::Decl &decl, Site site) {
  auto [entry, isNew] = chosenBranches.try_emplace({site.scope, &decl}, nullptr);
  if (!isNew)
    return entry->second;
  const IfDecl &node = *decl.as<IfDecl>();
  if (Operand test = condition(node.condition, {site.scope})) {
    entry->second = ir.is(test.id, 0) ? &node.otherwise : &node.body;
    declareAtOnce(*entry->second, {site.scope, site.configuration});
  }
  return entry->second;
}

const std::vector<Scope *> &Elaborator::expandFor(const ast::Decl &decl, Site site) {
  auto [entry, isNew] = loops.try_emplace({site.scope, &decl});
  auto &[indices, turns] = entry->second;
  if (!isNew)
    return turns;
  const ForDecl &node = *decl.as<ForDecl>();
  indices = extent(node.binder, {site.scope}).value_or(Extent());
  spend(indices.count, node.binder.loc());
  for (int64_t position = 0; position < indices.count; ++position) {
    Scope *turn = turns.emplace_back(bindIndex(site.scope, node.binder.index, indices, position));
    turn->isTurn = true;
    turn->suffix += indexName(indices, position);
    declareAtOnce(node.body, {turn, site.configuration});
  }
  return turns;
}

Symbol *Elaborator::findIn(Scope *scope, const std::string &name) {
  for (auto entry = scope->conditional.find(name); entry != scope->conditional.end();
       entry = scope->conditional.find(name)) {
    auto [decl, site] = entry->second;
    scope->conditional.erase(entry);
    expandIf(*decl, site);
  }
  return scope->symbols.lookup(name);
}

Symbol *Elaborator::find(Scope *scope, const std::string &name) {
  for (; scope; scope = scope->parent)
    if (Symbol *symbol = findIn(scope, name))
      return symbol;
  return nullptr;
}

const Entity &Elaborator::force(Symbol &symbol) {
  if (symbol.state == Symbol::State::Waiting) {
    symbol.state = Symbol::State::InProgress;
    symbol.entity = create(symbol);
    symbol.state = Symbol::State::Done;
  }
  return symbol.entity;
}

Entity Elaborator::reportUnknown(const ast::Word &name, Scope *scope, const char *wanted,
                                 bool membersOnly) {
  if (llvm::any_of(files,
                   [&](const ast::File &file) { return file.skippedNames.contains(name.text); }))
    return {};
  Diagnostic &error = diagnostics.report(Code::UnknownName, name.loc, "{} named `{}`{}",
                                         wanted ? "no " + std::string(wanted) : "nothing is",
                                         name.text, scope->net ? " in " + ticked(*scope->net) : "");
  if (!wantsSuggestions(diagnostics))
    return {};
  Suggester suggester(name.text);
  for (Scope *level = scope; level; level = membersOnly ? nullptr : level->parent)
    for (const auto &entry : level->symbols)
      suggester.consider(entry.first());
  if (!wanted && !membersOnly)
    suggestBuiltins(suggester);
  Symbol *meant = find(scope, suggester.best());
  error.suggest(suggester.best(), meant ? meant->loc : Loc());
  return {};
}

Entity Elaborator::lookUp(const ast::Word &name, Context context, const char *wanted) {
  Symbol *symbol = find(context.scope, name.text);
  bool isObservation = name.text == "deadlock" || name.text == "stuck";
  if (!symbol && isObservation)
    return Entity::of({ir.leaf(name.text == "stuck" ? Op::Stuck : Op::Deadlock, Type::Bool)});
  if (!symbol && isBuiltin(name.text) && !wanted) {
    diagnostics.report(Code::WrongKind, name.loc, "`{0}` is a function, as in `{0}(...)`",
                       name.text);
    return {};
  }
  if (!symbol)
    return reportUnknown(name, context.scope, wanted, false);
  if (isBuiltin(name.text) && symbol->loc)
    diagnostics.report(Code::HidesBuiltin, symbol->loc,
                       "this `{}` hides the built-in name, and is what its uses mean", name.text);
  if (symbol->state != Symbol::State::InProgress)
    return force(*symbol);
  diagnostics
      .report(Code::CyclicDefinition, name.loc, "`{}` is defined in terms of itself", name.text)
      .note(symbol->loc, symbol->decl && symbol->decl->as<ast::Function>()
                             ? "functions cannot be recursive; use a loop"
                             : "its definition is here");
  return {};
}

Entity Elaborator::resolve(const ast::Expr &expr, Context context, const char *wanted) {
  constexpr unsigned maxDepth = 4000;
  if (++depth > maxDepth)
    throw Fault(Code::InputLimit, expr.loc,
                "definitions depend on each other more than 4,000 deep");
  auto leave = llvm::make_scope_exit([&] { --depth; });
  switch (expr.kind) {
  case ast::ExprKind::Name:
    return lookUp(expr.word, context, wanted);
  case ast::ExprKind::Member:
    return member(resolve(expr.operands[0], context, "instance"), expr, wanted);
  case ast::ExprKind::Index: {
    Entity base = resolve(expr.operands[0], context, wanted);
    Operand index = value(expr.operands[1], context);
    return index ? item(base, index, expr, context) : Entity();
  }
  case ast::ExprKind::Conditional:
    return conditional(expr, context, wanted);
  default:
    return Entity::of(compute(expr, context));
  }
}

Entity Elaborator::mapItems(const Entity &pick, llvm::function_ref<Entity(const Entity &)> map) {
  Entity result = pick;
  result.items = std::make_shared<Items>(Items{pick.items->extent, {}});
  for (const Entity &entity : pick.items->entities)
    if (!result.items->entities.emplace_back(map(entity)))
      return {};
  return result;
}

Entity Elaborator::member(const Entity &base, const ast::Expr &expr, const char *wanted) {
  const ast::Word &name = expr.word;
  if (base.kind == Kind::Pick)
    return mapItems(base, [&](const Entity &entity) { return member(entity, expr, wanted); });
  if (base.kind == Kind::Enum) {
    const Enum &type = model.enums[EnumId(base.index)];
    if (auto found = llvm::find(type.members, name.text); found != type.members.end())
      return Entity::of({ir.integer(found - type.members.begin()), EnumId(base.index)});
    diagnostics.report(Code::UnknownName, name.loc, "`{}` has no member `{}`", type.name,
                       name.text);
    return {};
  }
  if (!base.members) {
    reportKind(base, expr.operands[0].loc, "instance");
    return {};
  }
  if (!findIn(base.members, name.text))
    return reportUnknown(name, base.members, wanted, true);
  return lookUp(name, {base.members}, wanted);
}

Entity Elaborator::item(const Entity &base, Operand index, const ast::Expr &expr, Context context) {
  if (base.kind == Kind::Pick)
    return mapItems(base, [&](const Entity &entity) { return item(entity, index, expr, context); });
  if (base.kind != Kind::Array) {
    reportKind(base, expr.operands[0].loc, "array");
    return {};
  }
  const Extent &extent = base.items->extent;
  Loc loc = expr.operands[1].loc;
  index = convert(index, {.enumeration = extent.enumeration}, loc);
  if (!index)
    return {};
  if (ir.isConstant(index.id)) {
    int64_t number = ir[index.id].value;
    if (uint64_t position = uint64_t(number) - uint64_t(extent.low);
        position < uint64_t(extent.count))
      return base.items->entities[position];
    if (!context.mayBeSkipped) {
      diagnostics.report(Code::BadIndex, loc, "index {} is outside {}..{}, the range of {}", number,
                         extent.low, extent.low + extent.count - 1, written(expr.operands[0].loc));
      return {};
    }
  }
  return {.kind = Kind::Pick, .value = index, .items = base.items};
}

std::string Elaborator::describe(const Entity &entity) const {
  switch (entity.kind) {
  case Kind::Element:
    return withArticle(kindName(model.elements[ElementId(entity.index)].kind));
  case Kind::Array:
    return "an array";
  case Kind::Pick:
    return "chosen by an index that is not constant";
  case Kind::Gap:
    return "not declared for this index";
  case Kind::Net:
    return "a net";
  case Kind::Function:
    return "a function";
  case Kind::Enum:
    return "an enum";
  case Kind::Reward:
    return "a reward";
  case Kind::Configuration:
    return "a configuration";
  default:
    return describe(entity.value);
  }
}

void Elaborator::reportKind(const Entity &entity, Loc loc, const char *wanted) {
  if (entity)
    diagnostics.report(Code::WrongKind, loc, "{} is {}, but {} must stand here", written(loc),
                       describe(entity), withArticle(wanted));
}

ElementId Elaborator::element(const Entity &entity, Loc loc, llvm::ArrayRef<ElementKind> kinds,
                              const char *wanted) {
  ElementId id(entity.index);
  if (entity.kind == Kind::Element && llvm::is_contained(kinds, model.elements[id].kind))
    return id;
  reportKind(entity, loc, wanted);
  return {};
}

ElementId Elaborator::element(const ast::Expr &expr, Context context,
                              llvm::ArrayRef<ElementKind> kinds, const char *wanted) {
  return element(resolve(expr, context.constant(), wanted), expr.loc, kinds, wanted);
}

} // namespace reknit::sema
