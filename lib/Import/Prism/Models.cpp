// Reads the declarations, modules and rewards of a model.

#include "Import/Prism/Reader.h"
#include "Support/Limits.h"
#include "Support/Text.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit::prism {
namespace {

const std::set<std::string_view> otherModelTypes = {"ctmc",  "stochastic", "ctmdp", "pomdp",
                                                    "popta", "smg",        "csg",   "tptg",
                                                    "lts",   "idtmc",      "imdp",  "ipomdp"};

const Dialect &dialect() {
  static const Dialect prism = {
      .nameToken = PrismLexer::NAME,
      .numberToken = PrismLexer::NUMBER,
      .strayToken = PrismLexer::STRAY,
      .items = {{P::RuleDeclaration, "a declaration"},
                {P::RuleMember, "a variable or a command"},
                {P::RulePropertyItem, "a property"}},
      .lists = {{P::RuleModel, P::RuleDeclaration},
                {P::RuleMembers, P::RuleMember},
                {P::RuleProperties, P::RulePropertyItem}},
      .starters = {"const", "formula", "label", "global", "module", "rewards"},
      .closers = {"endmodule"},
      .reserved = {"A",    "C",     "E",     "F",      "G",    "I",    "P",
                   "R",    "S",     "U",     "W",      "X",    "rate", "prob",
                   "init", "label", "clock", "filter", "func", "min",  "max"}};
  return prism;
}

/// Throws for the constructs that the grammar leaves out, so that they are refused by name.
void refuseOtherModels(uint32_t file, antlr4::CommonTokenStream &tokens) {
  std::string before = ";";
  for (antlr4::Token *token : tokens.getTokens()) {
    std::string word = token->getText();
    bool beginsDeclaration = before == ";" || before.starts_with("end") || before == "dtmc" ||
                             before == "mdp" || before == "pta";
    std::string next = token->getType() == antlr4::Token::EOF
                           ? ""
                           : tokens.get(token->getTokenIndex() + 1)->getText();
    before = word;
    if (!beginsDeclaration || next == ":")
      continue;
    if (otherModelTypes.contains(word))
      throw Fault(Code::Unsupported, locate(file, token),
                  fmt::format("this is a `{}` model; Reknit reads `dtmc`, `mdp` and `pta`", word));
    if (word == "init" || word == "system" || word == "player" || word.starts_with("observable"))
      throw Fault(Code::Unsupported, locate(file, token),
                  fmt::format("`{}` blocks are not read{}", word,
                              word == "init" ? "; give each variable its own `init`" : ""));
  }
}

} // namespace

Text &Reader::parse(uint32_t file) {
  Text &text = texts.emplace_back(dialect(), file, sources, diagnostics);
  files[&text.input] = file;
  return text;
}

void Reader::guarded(llvm::function_ref<void()> work) {
  try {
    work();
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  } catch (const AlreadyReported &) {
    assert(diagnostics.hasErrors());
  }
}

Reader::Symbol &Reader::declare(const std::string &name, Loc loc, Symbol::Kind kind) {
  auto [entry, isNew] = symbols.try_emplace(name, Symbol{kind, loc});
  if (!isNew)
    diagnostics.report(Code::DuplicateName, loc, "`{}` is declared twice", name)
        .note(entry->second.loc, "the other declaration is here");
  return entry->second;
}

void Reader::declare(P::ConstantContext *constant, P::FormulaContext *formula,
                     P::LabelContext *label) {
  if (constant) {
    Symbol &symbol =
        declare(constant->NAME()->getText(), at(constant->NAME()), Symbol::Kind::Constant);
    std::string type = constant->type ? constant->type->getText() : "int";
    symbol.type = type == "int" ? Type::Int : type == "bool" ? Type::Bool : Type::Real;
    symbol.value = constant->expression();
  } else if (formula) {
    declare(formula->NAME()->getText(), at(formula->NAME()), Symbol::Kind::Formula).value =
        formula->expression();
  } else if (label) {
    Symbol &symbol =
        declare(label->STRING()->getText(), at(label->STRING()), Symbol::Kind::Formula);
    symbol.type = Type::Bool;
    symbol.value = label->expression();
  }
}

void Reader::declareVariable(P::VariableContext *context, const Module *owner) {
  std::string name = context->NAME()->getText();
  if (owner)
    name = owner->renamed(name);
  Symbol &symbol = declare(name, at(context->NAME()), Symbol::Kind::Variable);
  bool isBoolean = context->type && context->type->getText() == "bool";
  bool isClock = context->type && context->type->getText() == "clock";
  if (isClock && !hasType)
    setType("pta");
  symbol.owner = owner;
  symbol.slot = machine.slots.add({{name, isBoolean ? Type::Bool : Type::Int},
                                   isClock ? SlotKind::Clock : SlotKind::Variable,
                                   0,
                                   symbol.loc});
  variables.emplace_back(context, owner);
}

void Reader::setType(const std::string &type) {
  hasType = true;
  machine.picksUniformly = type == "dtmc" || type == "probabilistic";
  machine.isTimed = machine.isDense = type == "pta";
  machine.loopsInDeadlock = !machine.isDense;
}

void Reader::declareModel(P::ModelContext *model) {
  std::map<std::string, const Module *> modulesByName;
  for (P::DeclarationContext *context : model->declaration()) {
    declare(context->constant(), context->formula(), context->label());
    if (context->type)
      setType(context->type->getText());
    if (context->variable())
      declareVariable(context->variable(), nullptr);
    if (P::ModuleContext *written = context->module()) {
      std::string name = written->NAME(0)->getText();
      modules.push_back({name, written->members()});
      if (!modulesByName.emplace(name, &modules.back()).second)
        diagnostics.report(Code::DuplicateName, at(written->NAME(0)),
                           "there is already a module named `{}`", name);
    }
  }
  auto own = modules.begin();
  for (P::DeclarationContext *context : model->declaration()) {
    P::ModuleContext *written = context->module();
    if (!written)
      continue;
    if (written->base) {
      const Module *base = modulesByName[written->base->getText()];
      if (!base || !base->members || !base->renaming.empty())
        throw Fault(
            Code::UnknownName, at(written->base),
            fmt::format("no module named `{}` has commands of its own", written->base->getText()));
      own->members = base->members;
    }
    spendElements(spent, int64_t(own->members->children.size()), at(written->NAME(0)),
                  options.budget);
    for (P::RenamingContext *pair : written->renaming())
      if (!own->renaming.emplace(pair->NAME(0)->getText(), pair->NAME(1)->getText()).second)
        diagnostics.report(Code::DuplicateName, at(pair), "`{}` is renamed twice",
                           pair->NAME(0)->getText());
    for (P::MemberContext *member : own->members->member())
      if (member->variable())
        declareVariable(member->variable(), &*own);
    ++own;
  }
  if (modules.empty())
    throw Fault(Code::Syntax, at(model->start), "this PRISM model has no module");
}

void Reader::defineVariable(SlotId id, P::VariableContext *context) {
  Slot &slot = machine.slots[id];
  if (slot.kind == SlotKind::Clock) {
    slot.low = 0;
    if (!machine.isDense || context->initial)
      throw Fault(Code::BadClock, slot.loc, "a clock belongs in a `pta`, and starts at 0");
  }
  if (context->low || slot.type == Type::Bool) {
    slot.initial = slot.low = context->low ? ir[constant(context->low, Type::Int)].value : 0;
    slot.high = context->low ? ir[constant(context->high, Type::Int)].value : 1;
  }
  if (context->initial)
    slot.initial = ir[constant(context->initial, slot.type)].value;
  if (slot.initial < slot.low || slot.initial > slot.high)
    throw Fault(Code::OutOfRange, slot.loc,
                fmt::format("`{}` starts at {}, which is outside {}..{}", slot.name, slot.initial,
                            slot.low, slot.high));
}

void Reader::readDefinitions() {
  for (const Definition &definition : options.definitions) {
    auto found = symbols.find(definition.name);
    if (found != symbols.end() && found->second.kind == Symbol::Kind::Constant) {
      found->second.value = parse(sources.add("-D " + definition.name, definition.value))
                                .parser.loneExpression()
                                ->expression();
      continue;
    }
    Suggester suggester(definition.name);
    for (const auto &[name, symbol] : symbols)
      if (symbol.kind == Symbol::Kind::Constant)
        suggester.consider(name);
    diagnostics
        .report(Code::BadOption, {}, "-D {0}: the model has no constant named `{0}`",
                definition.name)
        .suggest(suggester.best());
  }
}

StmtId Reader::update(P::UpdateContext *context, bool isLabelled) {
  std::vector<StmtId> parts;
  std::set<ExprId> assigned;
  for (P::AssignmentContext *assignment : context->assignment()) {
    Loc loc = at(assignment->NAME());
    ExprId target = lookUp(assignment->NAME()->getSymbol());
    const std::string name = module->renamed(assignment->NAME()->getText());
    const Symbol &symbol = symbols.at(name);
    if (symbol.kind != Symbol::Kind::Variable)
      throw Fault(Code::WrongKind, loc,
                  fmt::format("`{}` is not a variable, so it cannot be assigned", name));
    if (symbol.owner ? symbol.owner != module : isLabelled)
      throw Fault(
          Code::Misplaced, loc,
          symbol.owner
              ? fmt::format("only the module `{}` may assign to `{}`", symbol.owner->name, name)
              : fmt::format("a command with an action cannot assign to the global `{}`", name));
    if (!assigned.insert(target).second)
      throw Fault(Code::DuplicateName, loc, fmt::format("`{}` is assigned twice", name));
    parts.push_back(ir.assign(
        target, ir.make(Op::Old, {withoutClocks(assignment->expression(), ir[target].type)}),
        at(assignment)));
  }
  return ir.block(std::move(parts));
}

Offer Reader::offer(P::CommandContext *context) {
  if (options.budget && ++offers % 1024 == 0)
    checkBudget(*options.budget);
  Offer result{typed(context->expression(), Type::Bool), {}, at(context)};
  if (context->update())
    result.branches.push_back({ir.integer(1), update(context->update(), context->NAME())});
  for (P::BranchContext *branch : context->branch())
    result.branches.push_back({withoutClocks(branch->expression(), Type::Real),
                               update(branch->update(), context->NAME())});
  return result;
}

void Reader::addCommand(const std::string &name, const std::string &action,
                        std::vector<std::vector<Offer>> parties) {
  // Each module's commands are counted already, but not their combinations.
  spendElements(spent, int64_t(parties.size()) - 1, parties[0][0].loc, options.budget);
  std::vector<ExprId> tests;
  for (const std::vector<Offer> &party : parties) {
    std::vector<ExprId> guards;
    guards.reserve(party.size());
    for (const Offer &one : party)
      guards.push_back(one.guard);
    tests.push_back(ir.any(guards));
  }
  Command command{.name = name,
                  .loc = parties[0][0].loc,
                  .guard = ir.all(tests),
                  .parties = std::move(parties)};
  command.holdsTime = command.awaited = ir.boolean(false);
  command.wait = ir.integer(0);
  firingsOfAction[action].push_back(
      ir.leaf(Op::Fired, Type::Bool, machine.commands.add(std::move(command)).index));
}

void Reader::addCommands() {
  std::map<std::string, std::vector<std::vector<Offer>>> partiesOfAction;
  std::vector<ExprId> invariants = {machine.invariant};
  for (const Module &own : modules) {
    module = &own;
    std::map<std::string, std::vector<Offer>> offersOfAction;
    for (P::MemberContext *member : own.members->member())
      if (P::CommandContext *command = member->command())
        guarded([&] {
          Offer one = offer(command);
          if (command->NAME())
            offersOfAction[own.renamed(command->NAME()->getText())].push_back(one);
          else
            addCommand(fmt::format("{}:{}", own.name, command->start->getLine()), "", {{one}});
        });
    for (P::MemberContext *member : own.members->member())
      if (member->expression())
        guarded([&] {
          ExprId invariant = typed(member->expression(), Type::Bool);
          if (!machine.isDense)
            throw Fault(Code::Misplaced, at(member->start), "an invariant belongs in a `pta`");
          invariants.push_back(invariant);
        });
    for (auto &[action, offers] : offersOfAction)
      partiesOfAction[action].push_back(std::move(offers));
  }
  module = nullptr;
  machine.invariant = ir.all(invariants);

  for (auto &[action, parties] : partiesOfAction) {
    // A command for each combination has a guard that engines test faster, if there are few.
    // Zones need each guard with clocks on its own.
    size_t mostCombinations = machine.isDense ? 1 << 16 : 128;
    size_t combinations = 1;
    for (const std::vector<Offer> &party : parties)
      combinations = std::min(combinations * party.size(), mostCombinations + 1);
    if (combinations > mostCombinations && machine.isDense)
      throw Fault(Code::InputLimit, parties[0][0].loc,
                  fmt::format("the commands of `{}` combine in more than 65,536 ways", action));
    if (combinations > mostCombinations) {
      addCommand(action, action, std::move(parties));
      continue;
    }
    for (size_t combination = 0; combination < combinations; ++combination) {
      std::vector<std::vector<Offer>> picked;
      for (size_t rest = combination; const std::vector<Offer> &party : parties)
        picked.push_back({party[std::exchange(rest, rest / party.size()) % party.size()]});
      addCommand(action, action, std::move(picked));
    }
  }
}

void Reader::addRewards(P::RewardsContext *context) {
  std::string name = context->STRING() ? context->STRING()->getText() : "";
  if (!name.empty() && !rewardNames.insert(name).second)
    diagnostics.report(Code::DuplicateName, at(context->STRING()),
                       "there are already rewards named {}", name);
  Reward &reward = machine.rewards.emplace_back(Reward{name, {}});
  ++declaredRewards;
  for (P::EarningContext *item : context->earning())
    guarded([&] {
      Earning earning{machine.isDense ? Earning::Unit::Time : Earning::Unit::Edge,
                      withoutClocks(item->expression(1), Type::Real),
                      withoutClocks(item->expression(0), Type::Bool), ir.boolean(true),
                      at(item->expression(1))};
      if (item->perStep) {
        std::string action = item->NAME() ? item->NAME()->getText() : "";
        if (!action.empty() && !firingsOfAction.contains(action) && !diagnostics.hasErrors())
          throw Fault(Code::UnknownName, at(item->NAME()),
                      fmt::format("no command has the action `{}`", action));
        earning.unit = Earning::Unit::Step;
        earning.step = ir.any(firingsOfAction[action]);
      }
      reward.earnings.push_back(earning);
    });
}

void Reader::run(uint32_t file) {
  guarded([&] {
    Text &text = parse(file);
    refuseOtherModels(file, text.tokens);
    P::ModelContext *model = text.parser.model();
    std::vector<P::PropertyItemContext *> items;
    for (uint32_t properties : options.propertyFiles)
      llvm::append_range(items, parse(properties).parser.properties()->propertyItem());
    std::vector<P::ExpressionContext *> formulas;
    formulas.reserve(options.formulas.size());
    for (uint32_t formula : options.formulas)
      formulas.push_back(parse(formula).parser.loneExpression()->expression());
    if (diagnostics.hasErrors())
      return;

    declareModel(model);
    for (P::PropertyItemContext *item : items) {
      declare(item->constant(), item->formula(), item->label());
      // A label may have the name of a property, and is then what the name means.
      if (item->STRING())
        symbols.try_emplace(item->STRING()->getText(),
                            Symbol{Symbol::Kind::Formula, at(item->STRING()), item->expression()});
    }
    readDefinitions();
    if (diagnostics.hasErrors())
      return;
    for (SlotId id : machine.slots.ids()) {
      module = variables[id.index].second;
      guarded([&] { defineVariable(id, variables[id.index].first); });
    }
    addCommands();
    for (P::DeclarationContext *context : model->declaration())
      if (context->rewards())
        addRewards(context->rewards());
      else if (P::LabelContext *label = context->label())
        guarded([&] {
          meaning(label->STRING()->getText(), symbols.at(label->STRING()->getText()), at(label));
        });

    isInProperty = true;
    for (P::PropertyItemContext *item : items)
      if (std::string name = item->STRING() ? item->STRING()->getText() : "\"\"";
          item->expression())
        addProperty(name.substr(1, name.size() - 2), item->expression());
    for (P::ExpressionContext *formula : formulas)
      addProperty("", formula);
    machine.addClockTimers([&](SlotId) { return ir.boolean(true); });
  });
}

} // namespace reknit::prism

namespace reknit {

bool looksLikePrism(std::string_view text) {
  static const std::set<std::string_view> openers = {
      "dtmc",   "mdp",    "pta",     "probabilistic", "nondeterministic",
      "module", "global", "formula", "label",         "rewards"};
  bool isFirst = true;
  for (size_t at = 0; at < text.size();) {
    std::string_view rest = text.substr(at);
    if (rest.starts_with("//") || rest.starts_with("/*")) {
      at = text.find(rest[1] == '/' ? "\n" : "*/", at + 2);
      continue;
    }
    std::string_view word = llvm::StringRef(rest).take_while(
        [](char byte) { return llvm::isAlnum(byte) || byte == '_'; });
    at += std::max<size_t>(word.size(), 1);
    if (word.empty())
      continue;
    if (std::exchange(isFirst, false) && word != "const")
      return openers.contains(word) || prism::otherModelTypes.contains(word);
    if (word == "endmodule")
      return true;
  }
  return false;
}

Machine importPrism(uint32_t file, const CompileOptions &options, Sources &sources,
                    Diagnostics &diagnostics) {
  Machine machine;
  machine.loopsInDeadlock = true;
  prism::Reader(machine, options, sources, diagnostics).run(file);
  return machine;
}

} // namespace reknit
