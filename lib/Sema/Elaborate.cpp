// The order of elaboration: declare every name, walk the text, then edits, rules and properties.

#include "Sema/Elaborator.h"
#include "Sema/Lint.h"
#include "Sema/Restrictions.h"
#include "Support/Limits.h"
#include "Syntax/Parse.h"

#include <filesystem>

namespace reknit::sema {

Elaborator::Elaborator(Model &model, const CompileOptions &options, Sources &sources,
                       Diagnostics &diagnostics)
    : model(model), ir(model.ir), options(options), sources(sources), diagnostics(diagnostics),
      bytecode(ir, {}), evaluator(bytecode), library(newScope(nullptr)), global(newScope(library)) {
}

void Elaborator::adopt(const std::map<std::string, ElementId> &names) {
  for (const auto &[name, id] : names)
    bind(library, {name, model.elements[id].loc}, {Entity::Kind::Element, id.index});
}

void Elaborator::run(uint32_t file) {
  mainFile = file;
  std::vector<uint32_t> roots = options.propertyFiles;
  if (file)
    roots.insert(roots.begin(), file);
  std::vector<const ast::File *> trees;
  try {
    for (uint32_t root : roots) {
      size_t index = files.size();
      std::error_code error;
      declareFile(root, std::filesystem::weakly_canonical(sources.name(root), error), global);
      trees.push_back(&files[index]);
    }
    readDefinitions();
    declareLoaded();
    for (auto [root, tree] : llvm::zip(roots, trees)) {
      walk(tree->declarations, {global, {}, true});
      if (root == file && !(options.formulas.empty() && options.propertyFiles.empty()))
        pendingProperties.clear();
    }
    defineLoaded();
    finishConfigurations();
    for (auto [node, id, scope] : pendingRules)
      defineRule(*node, id, scope);
    finishShop();
    finishCoordinators();
    finishSubsystems();
    checkEditedArcs();
    checkChoices();
    addProperties();
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  }
  if (!diagnostics.hasErrors())
    warnOfUnusedNames();
  if (options.noteMeaning)
    noteMeanings();
}

/// Empty unless it is a constant, or an array of them.
std::string Elaborator::valueOf(const Entity &entity) const {
  if (entity.kind == Entity::Kind::Value &&
      (ir.isConstant(entity.value.id) || ir[entity.value.id].op == Op::Infinity))
    return entity.value.enumeration
               ? model.enums[entity.value.enumeration].members[ir[entity.value.id].value]
               : show(model, entity.value.id);
  std::vector<std::string> items;
  if (entity.kind == Entity::Kind::Array)
    for (const Entity &item : llvm::ArrayRef<Entity>(entity.items->entities).take_front(40))
      if (items.emplace_back(valueOf(item)).empty())
        return {};
  return items.empty() ? "" : abbreviated("[" + joined(items, ", ") + "]", 80);
}

void Elaborator::noteMeanings() {
  for (const Symbol &symbol : symbols) {
    const Entity &entity = symbol.entity;
    if (!symbol.loc || (symbol.decl && symbol.decl->as<ast::Enum>()))
      continue;
    if (std::string value = valueOf(entity); !value.empty())
      options.noteMeaning(symbol.loc, "= " + value);
    else if (entity.kind == Entity::Kind::Value || entity.kind == Entity::Kind::Local)
      options.noteMeaning(symbol.loc, describe(entity.value));
    else if (entity.kind == Entity::Kind::Array)
      options.noteMeaning(symbol.loc,
                          "an array of " + counted(entity.items->entities.size(), "item"));
  }
}

void Elaborator::spend(int64_t elements, Loc loc) {
  spendElements(spent, elements, loc, nullptr);
  pace();
}

void Elaborator::pace() {
  if (options.budget && ++paces % 4096 == 0)
    checkBudget(*options.budget);
}

void Elaborator::readDefinitions() {
  for (const Definition &definition : options.definitions) {
    uint32_t text = sources.add("-D " + definition.name, definition.value);
    definitions[definition.name] = parseExpression(text, sources, diagnostics);
  }
  for (const auto &[name, value] : definitions) {
    auto isConstant = [](const Symbol *symbol) {
      return symbol && symbol->decl && symbol->decl->as<ast::Const>();
    };
    if (isConstant(findIn(global, name)) || llvm::any_of(files, [&](const ast::File &file) {
          return file.skippedNames.contains(name);
        }))
      continue;
    Suggester suggester(name);
    for (const auto &entry : global->symbols)
      if (isConstant(entry.second))
        suggester.consider(entry.first());
    diagnostics.report(Code::BadOption, {}, "-D {0}: the model has no constant named `{0}`", name)
        .suggest(suggester.best());
  }
}

void Elaborator::walk(const ast::Block &block, Site site) {
  for (const ast::Decl &decl : block)
    walk(decl, site);
}

void Elaborator::walk(const ast::Decl &decl, Site site) {
  if (decl.as<ast::Import>()) {
    if (auto found = imports.find(&decl); found != imports.end())
      walk(found->second.first->declarations, {found->second.second, {}, true});
  } else if (decl.as<ast::Semantics>()) {
    setSemantics(decl, site);
  } else if (decl.as<ast::Signal>()) {
    defineSignal(decl, site);
  } else if (const auto *node = decl.as<ast::Choice>()) {
    walk(node->members, {site.scope, site.configuration});
    defineChoice(decl, site.scope);
  } else if (decl.as<ast::Edge>() && decl.names.empty()) {
    defineUnnamedEdge(decl, site);
  } else if (decl.as<ast::Allow>()) {
    defineAllow(decl, site.scope);
  } else if (decl.as<ast::Property>()) {
    pendingProperties.emplace_back(&decl, site.scope);
    return;
  } else if (const auto *node = decl.as<ast::Edit>()) {
    if (site.configuration)
      pendingEdits.emplace_back(node, site);
    else
      diagnostics.report(Code::Misplaced, decl.keyword.loc,
                         "`{}` belongs in a configuration or a rule", decl.keyword.text);
  } else if (const auto *node = decl.as<ast::For<ast::Decl>>()) {
    for (Scope *turn : expandFor(decl, site))
      walk(node->body, {turn, site.configuration});
  } else if (decl.as<ast::If<ast::Decl>>()) {
    if (const ast::Block *branch = expandIf(decl, site))
      walk(*branch, {site.scope, site.configuration});
  }

  for (const ast::Declarator &declarator : decl.names) {
    Symbol *symbol = site.scope->symbols.lookup(declarator.name.text);
    if (!symbol || symbol->declarator != &declarator)
      continue;
    const Entity &entity = force(*symbol);
    if (const auto *node = decl.as<ast::Configuration>())
      walk(node->body, {site.scope, ConfigurationId(entity.index)});
    if (const auto *node = decl.as<ast::Reward>())
      defineReward(*node, entity.index, site.scope);
    for (auto [id, scope] : symbol->elements) {
      uint32_t index = model.elements[id].index;
      if (const auto *node = decl.as<ast::Transition>()) {
        model.textOrder.push_back(id);
        defineTransition(*node, TransitionId(index), scope);
      } else if (const auto *node = decl.as<ast::Edge>()) {
        defineEdge(*node, EdgeId(index), scope);
      } else if (const auto *node = decl.as<ast::Rewrite>()) {
        model.textOrder.push_back(id);
        definePattern(*node, id, scope);
      } else if (const auto *node = decl.as<ast::Holder>()) {
        defineHolder(node->holdsRules, node->contents[&declarator - decl.names.data()], id, scope);
      } else if (decl.as<ast::Record>()) {
        addRecord(decl, id, scope);
      } else if (decl.as<ast::Request>()) {
        defineRequest(decl, id, scope);
      } else if (const auto *node = decl.as<ast::Coordinator>()) {
        walk(node->body, {scope});
      } else if (decl.as<ast::Location>()) {
        defineLocation(declarator, LocationId(index), scope);
      } else if (const auto *node = decl.as<ast::Rule>()) {
        model.textOrder.push_back(id);
        pendingRules.emplace_back(node, RuleId(index), scope);
      } else if (Symbol *refill =
                     decl.as<ast::Resource>() ? scope->symbols.lookup("refill") : nullptr) {
        model.textOrder.emplace_back(refill->entity.index);
      } else if (const auto *node = decl.as<ast::Instance>()) {
        const auto &net = *find(site.scope, node->net.text)->decl->as<ast::Net>();
        for (const ast::Declarator &parameter : net.parameters)
          force(*scope->symbols.lookup(parameter.name.text));
        walk(net.body, {scope});
      }
    }
  }
}

void Elaborator::setSemantics(const ast::Decl &decl, Site site) {
  static const std::map<std::string, std::vector<std::string>> choices = {
      {"steps", {"single", "any", "maximal"}},
      {"time", {"window", "earliest"}},
      {"rules", {"preempting", "concurrent"}}};
  if (site.scope != global || site.configuration) {
    diagnostics.report(Code::Misplaced, decl.keyword.loc, "`semantics` belongs at the top level");
    return;
  }
  for (const auto &[key, value] : decl.as<ast::Semantics>()->settings) {
    auto known = choices.find(key.text);
    if (known == choices.end()) {
      diagnostics.report(Code::BadSemantics, key.loc,
                         "there is no setting `{}`; there are `steps`, `time` and `rules`",
                         key.text);
      continue;
    }
    size_t choice = llvm::find(known->second, value.text) - known->second.begin();
    auto [earlier, isFirst] = semanticsSet.try_emplace(key.text, value.loc);
    if (choice == known->second.size())
      diagnostics.report(Code::BadSemantics, value.loc, "`{}` can be {}, but not `{}`", key.text,
                         listed(known->second, "or"), value.text);
    else if (!isFirst && sources.text(earlier->second) != sources.text(value.loc))
      diagnostics.report(Code::BadSemantics, value.loc, "`{}` is set in two ways", key.text)
          .note(earlier->second, "the other is here");
    else if (key.text == "steps")
      model.steps = StepMode(choice);
    else if (key.text == "rules")
      model.concurrency = choice == 1 ? value.loc : Loc();
    else
      model.time = TimeMode(choice);
  }
}

void Elaborator::addProperties() {
  for (auto [decl, scope] : pendingProperties) {
    const ast::Declarator &declarator = decl->names[0];
    std::string name = (scope->owner ? model.elements[scope->owner].name + "." : "") +
                       declarator.name.text + scope->suffix;
    const ast::Property &property = *decl->as<ast::Property>();
    createArray(declarator, scope, [&](Scope *inner, const std::string &suffix, auto) {
      addProperty(name + suffix, declarator.name.loc, property, inner);
      return Entity();
    });
  }
  for (size_t position = 0; position < options.formulas.size(); ++position) {
    ast::Property property{
        parseExpression(options.formulas[position], sources, diagnostics), {}, {}};
    addProperty(fmt::format("p{}", position + 1), property.formula.loc, property, global);
  }
  if (model.rewards.size() != 1)
    for (Loc loc : unnamedRewards)
      diagnostics.report(Code::UnknownName, loc,
                         "the model has {}; say which is meant, as in `R{{power}}`",
                         counted(model.rewards.size(), "reward"));
  if (model.isDense())
    for (Loc loc : countsOfStates)
      diagnostics.report(
          Code::BadClock, loc,
          "a model with clocks has infinitely many states, so they cannot be counted");
  if (auto time = semanticsSet.find("time"); model.time == TimeMode::Earliest && model.isTimed() &&
                                             (model.isDense() || !model.automata.empty()))
    diagnostics.report(Code::BadSemantics, time->second,
                       "`time: earliest` is for nets alone, and this model has {}",
                       model.isDense() ? "clocks" : "automata");
  if (model.concurrency && (model.isDense() || !model.automata.empty()))
    diagnostics.report(Code::BadSemantics, model.concurrency,
                       "`rules: concurrent` is for nets alone, and this model has {}",
                       model.isDense() ? "clocks" : "automata");
  if (!model.isTimed() && !diagnostics.hasErrors())
    for (Loc loc : questionsOfTime)
      diagnostics.report(Code::Untimed, loc, "this asks about time, but the model has none")
          .note({}, "give an arc a window, as in `busy @ [2, 5]`");
}

void Elaborator::addProperty(std::string name, Loc loc, const ast::Property &property,
                             Scope *scope) {
  if (auto [earlier, isNew] = propertyNames.try_emplace(name, loc); !isNew)
    diagnostics.report(Code::DuplicateName, loc, "there is already a property named `{}`", name)
        .note(earlier->second, "it is here");
  Loc at = property.formula.loc;
  Operand formula = value(property.formula, {scope, inProperty});
  if (formula && formula.isPlace) {
    std::string_view place = sources.text(at);
    diagnostics.report(Code::TypeMismatch, at, "a place alone is not a property")
        .note({}, fmt::format("write `{0} > 0`, or `bound({0})` for its most tokens", place));
    return;
  }
  if (!formula ||
      (ir[formula.id].has(IsClock) && !checkUseOfClocks({.op = Op::Not, .traits = IsClock}, at)))
    return;
  Property result{std::move(name), abbreviated(sources.text(at), SIZE_MAX), loc, formula.id};
  bool isBoolean = ir[formula.id].type == Type::Bool;
  if (property.expected) {
    Operand expected = value(*property.expected, {scope});
    if (expected && (isBoolean != (ir[expected.id].type == Type::Bool) ||
                     expected.enumeration != formula.enumeration))
      mismatch(expected, property.expected->loc,
               isBoolean ? "`true` or `false`" : describe(formula));
    result.expected = expected.id;
  }
  if (property.tolerance) {
    Loc where = property.tolerance->loc;
    result.tolerance = toNumber(value(*property.tolerance, {scope}), where).id;
    if (isBoolean)
      diagnostics.report(Code::TypeMismatch, where,
                         "`within` is for numbers, and this is true or false");
    else if (result.tolerance && ir.number(result.tolerance) < 0)
      diagnostics.report(Code::OutOfRange, where, "a tolerance cannot be negative");
  }
  model.properties.push_back(std::move(result));
}

void Elaborator::warnOfUnusedNames() {
  // A file of templates alone is a library, and formulas from outside may use any name.
  if (model.elements.empty() || !options.formulas.empty())
    return;
  for (const Symbol &symbol : symbols) {
    if (!symbol.decl || symbol.loc.file != mainFile)
      continue;
    const ast::Decl &decl = *symbol.decl;
    const std::string &name = symbol.declarator->name.text;
    const auto *configuration = decl.as<ast::Configuration>();
    bool needsUse = decl.as<ast::Place>() || decl.as<ast::Resource>() || decl.as<ast::Var>() ||
                    decl.as<ast::Channel>() || decl.as<ast::Clock>() || decl.as<ast::Const>() ||
                    decl.as<ast::Def>() || decl.as<ast::Function>() || decl.as<ast::Net>() ||
                    (configuration && !configuration->isInitial) || decl.isAbsent;
    auto mentions = [&](const ast::File &file) { return file.mentionedNames.contains(name); };
    if (needsUse && llvm::none_of(files, mentions))
      diagnostics.report(Code::Unused, symbol.loc, "`{}` is never {}", name,
                         decl.isAbsent ? "added" : "used");
  }
}

} // namespace reknit::sema

namespace reknit {

Model compile(uint32_t file, const CompileOptions &options, Sources &sources,
              Diagnostics &diagnostics) {
  Model model;
  sema::Elaborator(model, options, sources, diagnostics).run(file);
  if (!diagnostics.hasErrors())
    checkAutomata(model, diagnostics);
  if (!diagnostics.hasErrors())
    sema::checkInterfaces(model, diagnostics);
  if (!diagnostics.hasErrors() && model.rewriting)
    sema::checkRewriting(model, diagnostics);
  if (!diagnostics.hasErrors())
    sema::lintSignals(model, diagnostics);
  return model;
}

void compileProperties(Model &model, const std::map<std::string, ElementId> &names,
                       const CompileOptions &options, Sources &sources, Diagnostics &diagnostics) {
  sema::Elaborator elaborator(model, options, sources, diagnostics);
  elaborator.adopt(names);
  elaborator.run(0);
}

} // namespace reknit
