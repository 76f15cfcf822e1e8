// Reads expressions, with PRISM's precedence and types.

#include "Import/Prism/Reader.h"
#include "Model/Bytecode.h"
#include "Support/Files.h"
#include "Support/Limits.h"
#include "Support/Text.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/SaveAndRestore.h"

namespace reknit::prism {
namespace {

enum Level : uint8_t {
  Ternary,
  Implication,
  Equivalence,
  Or,
  And,
  Not,
  Equality,
  Order,
  Sum,
  Product,
  Power,
  Minus
};

Level levelOf(const std::string &op) {
  static const std::map<std::string, Level> levels = {
      {"?", Ternary}, {"=>", Implication}, {"<=>", Equivalence}, {"|", Or},
      {"&", And},     {"=", Equality},     {"!=", Equality},     {"<", Order},
      {"<=", Order},  {">", Order},        {">=", Order},        {"+", Sum},
      {"-", Sum},     {"*", Product},      {"/", Product},       {"^", Power}};
  return levels.at(op);
}

} // namespace

class Reader::Climber {
public:
  Climber(Reader &reader, P::ExpressionContext *context)
      : reader(reader), ir(reader.ir), operands(context->operand()), infixes(context->infix()) {}

  struct Part {
    ExprId id;
    Loc loc;
  };

  Part climb(int least) {
    constexpr unsigned maxDepth = 4000;
    auto leave = llvm::make_scope_exit([&] { --reader.depth; });
    if (++reader.depth > maxDepth)
      throw Fault(Code::InputLimit, reader.at(operands[position]),
                  "with its formulas written out, this is nested more than 4,000 deep");
    Part left = operand();
    while (position < infixes.size() && nextLevel() >= least) {
      Level level = nextLevel();
      left = level == Or || level == And || level == Sum ? chain(left, level) : binary(left, level);
    }
    return left;
  }

private:
  Level nextLevel() const { return levelOf(infixes[position]->op->getText()); }
  ExprId as(Type type, Part part) const { return reader.require(part.id, type, part.loc); }

  P::InfixContext *takeInfix() {
    prefixesTaken = 0;
    return infixes[position++];
  }

  Part operand() {
    P::OperandContext *context = operands[position];
    if (prefixesTaken == context->prefixes.size())
      return {reader.primary(context->primary()), reader.at(context->primary())};
    antlr4::Token *prefix = context->prefixes[prefixesTaken++];
    bool isNot = prefix->getText() == "!";
    Part inner = climb(isNot ? Not : Minus);
    Loc loc = reader.at(prefix).through(inner.loc);
    return {reader.make(isNot ? Op::Not : Op::Negate, {as(isNot ? Type::Bool : Type::Real, inner)},
                        loc),
            loc};
  }

  /// A run of these becomes one node, so that it does not nest.
  Part chain(Part first, Level level) {
    Type type = level == Sum ? Type::Real : Type::Bool;
    std::vector<ExprId> items = {as(type, first)};
    Loc loc = first.loc;
    while (position < infixes.size() && nextLevel() == level) {
      bool negates = takeInfix()->op->getText() == "-";
      Part next = climb(level + 1);
      loc = loc.through(next.loc);
      items.push_back(negates ? reader.make(Op::Negate, {as(type, next)}, loc) : as(type, next));
    }
    return {reader.make(level == Sum ? Op::Add : level == And ? Op::And : Op::Or, items, loc), loc};
  }

  Part binary(Part left, Level level) {
    P::InfixContext *infix = takeInfix();
    std::string op = infix->op->getText();
    ExprId middle = level == Ternary ? reader.expression(infix->expression()) : ExprId();
    Part right = climb(level <= Implication ? level : level + 1);
    Loc loc = left.loc.through(right.loc);
    auto kindOf = [&](ExprId id) { return ir[id].type == Type::Bool ? Type::Bool : Type::Real; };
    switch (level) {
    case Ternary:
      return {reader.make(Op::If, {as(Type::Bool, left), middle, as(kindOf(middle), right)}, loc),
              loc};
    case Implication:
      return {reader.make(Op::Or, {ir.negation(as(Type::Bool, left)), as(Type::Bool, right)}, loc),
              loc};
    case Equivalence:
      return {reader.compare(Op::Equal, as(Type::Bool, left), as(Type::Bool, right), loc), loc};
    case Equality:
      return {reader.compare(op == "=" ? Op::Equal : Op::NotEqual, left.id,
                             as(kindOf(left.id), right), loc),
              loc};
    case Order:
      return {reader.compare(comparisonNamed(op), as(Type::Real, left), as(Type::Real, right), loc),
              loc};
    default:
      return {reader.make(op == "*"   ? Op::Multiply
                          : op == "/" ? Op::Divide
                                      : Op::Pow,
                          {as(Type::Real, left), as(Type::Real, right)}, loc),
              loc};
    }
  }

  Reader &reader;
  Ir &ir;
  std::vector<P::OperandContext *> operands;
  std::vector<P::InfixContext *> infixes;
  size_t position = 0;
  size_t prefixesTaken = 0;
};

ExprId Reader::expression(P::ExpressionContext *context) {
  return Climber(*this, context).climb(Ternary).id;
}

/// An integer may stand for a real.
ExprId Reader::require(ExprId id, Type type, Loc loc) const {
  static constexpr const char *names[] = {"a Boolean", "an integer", "a real"};
  Type found = ir[id].type;
  if (found == type || (found == Type::Int && type == Type::Real))
    return id;
  throw Fault(Code::TypeMismatch, loc,
              fmt::format("{} is {}, but {} must stand here",
                          ticked(abbreviated(sources.text(loc), 60)), names[size_t(found)],
                          type == Type::Real ? "a number" : names[size_t(type)]));
}

ExprId Reader::typed(P::ExpressionContext *context, Type type) {
  return require(expression(context), type, at(context));
}

ExprId Reader::withoutClocks(P::ExpressionContext *context, Type type) {
  ExprId id = typed(context, type);
  if (ir[id].has(IsClock | TestsClock))
    throw Fault(Code::BadClock, at(context),
                "only guards, invariants and properties can read clocks");
  return id;
}

ExprId Reader::constant(P::ExpressionContext *context, Type type) {
  ExprId id = typed(context, type);
  if (ir[id].has(~MayFail))
    throw Fault(Code::NotConstant, at(context),
                "this changes as the model runs, but a constant must stand here");
  if (!ir.isConstant(id)) {
    // It did not fold, so it fails; running it says why.
    Bytecode bytecode(ir, {});
    Routine routine = bytecode.compileReal(id);
    Evaluator(bytecode).run(routine);
    throw Fault(Code::Overflow, at(context), "the result does not fit in 64 bits");
  }
  return type == Type::Real ? ir.real(ir.number(id)) : id;
}

ExprId Reader::make(Op op, llvm::ArrayRef<ExprId> operands, Loc loc) {
  ExprId id = ir.make(op, operands, loc);
  const Expr &expr = ir[id];
  if (expr.depth > 4000 || expr.size > 20'000'000)
    throw Fault(Code::InputLimit, loc,
                "written out, this is past the limit of 4,000 levels or 20 million operators");
  checkClockUse(expr, loc);
  if (expr.has(IsTemporal) && expr.op == Op::If)
    throw Fault(Code::Unsupported, loc,
                "a number that depends on a temporal formula is not checked");
  return id;
}

ExprId Reader::compare(Op op, ExprId left, ExprId right, Loc loc) {
  if (ir[left].has(IsClock) || ir[right].has(IsClock))
    return ir.compareClocks(op, left, right, loc);
  if (ir[left].type == Type::Bool &&
      (ir[left].has(IsTemporal | TestsClock) || ir[right].has(IsTemporal | TestsClock))) {
    ExprId same = ir.all({ir.implies(left, right), ir.implies(right, left)});
    return op == Op::Equal ? same : ir.negation(same);
  }
  // `P=? [...] > 0.5` can then stand inside another operator.
  if (op >= Op::Less && isMeasure(ir[left].op) && ir.isConstant(right) &&
      (machine.picksUniformly || Measure::decoded(ir[left].value).direction != Direction::Unique))
    return ir.threshold(left, op, right);
  return make(op, {left, right}, loc);
}

ExprId Reader::meaning(const std::string &name, Symbol &symbol, Loc use) {
  if (symbol.kind == Symbol::Kind::Variable)
    return ir.leaf(machine.slots[symbol.slot].kind == SlotKind::Clock ? Op::Clock : Op::Slot,
                   machine.slots[symbol.slot].type, symbol.slot.index);
  bool isConstant = symbol.kind == Symbol::Kind::Constant;
  llvm::SaveAndRestore<const Module *> within(
      module, isConstant || !module || module->renaming.empty() ? nullptr : module);
  if (symbol.isInProgress)
    throw Fault(Code::CyclicDefinition, use,
                fmt::format("`{}` is defined in terms of itself", name));
  auto [entry, isNew] = symbol.meanings.try_emplace(module);
  if (!isNew && (entry->second || diagnostics.hasErrors()))
    return entry->second ? entry->second : throw AlreadyReported();
  if (!symbol.value) {
    diagnostics.report(Code::MissingConstant, symbol.loc, "`{}` has no value", name)
        .note({}, fmt::format("give it one with `-D {}=VALUE`", name));
    throw AlreadyReported();
  }
  llvm::SaveAndRestore<bool> inProgress(symbol.isInProgress, true);
  return entry->second = isConstant    ? constant(symbol.value, *symbol.type)
                         : symbol.type ? typed(symbol.value, *symbol.type)
                                       : expression(symbol.value);
}

ExprId Reader::lookUp(antlr4::Token *token) {
  std::string name = token->getText();
  bool isLabel = name[0] == '"';
  if (isLabel && !isInProperty)
    throw Fault(Code::Misplaced, at(token), "a label can stand only in a property");
  // Formulas are written out before a module is renamed.
  auto found = symbols.find(name);
  if (module && (found == symbols.end() || found->second.kind != Symbol::Kind::Formula))
    found = symbols.find(name = module->renamed(name));
  if (found != symbols.end())
    return meaning(name, found->second, at(token));
  if (ExprId builtin = builtinLabel(name, at(token)))
    return builtin;
  Suggester suggester(name);
  if (wantsSuggestions(diagnostics))
    for (const auto &entry : symbols)
      suggester.consider(entry.first);
  diagnostics
      .report(Code::UnknownName, at(token), "{} named `{}`",
              isLabel ? "there is no label" : "nothing is", name)
      .suggest(suggester.best());
  throw AlreadyReported();
}

/// Only a whole logarithm has an exact value, but under `floor` or `ceil` its neighbours suffice.
ExprId Reader::logarithm(llvm::ArrayRef<ExprId> arguments, Loc loc) {
  if (ir.isConstant(arguments[0]) && ir.isConstant(arguments[1]) && ir.number(arguments[0]) >= 1 &&
      ir.number(arguments[1]) >= 2) {
    Rational rest = ir.number(arguments[0]);
    Rational whole = 0;
    for (; rest >= ir.number(arguments[1]); ++whole)
      rest /= ir.number(arguments[1]);
    if (rest == 1 || loc == rounded)
      return ir.real(rest == 1 ? whole : Rational(whole + Rational(1, 2)));
  }
  throw Fault(
      Code::Unsupported, loc,
      "`log` has no exact value; it is read only for constants, right under `floor` or `ceil`");
}

ExprId Reader::call(P::CallContext *context) {
  std::string name = context->function()->getText();
  Loc loc = at(context);
  std::vector<ExprId> arguments;
  for (P::ExpressionContext *argument : context->expression()) {
    llvm::SaveAndRestore<Loc> within(rounded,
                                     name == "floor" || name == "ceil" ? at(argument) : Loc());
    arguments.push_back(typed(argument, name == "mod" ? Type::Int : Type::Real));
  }
  if (name == "min" || name == "max")
    return make(name == "min" ? Op::Min : Op::Max, arguments, loc);
  size_t arity = name == "pow" || name == "mod" || name == "log" ? 2 : 1;
  if (arguments.size() != arity)
    throw Fault(Code::WrongArguments, loc,
                fmt::format("`{}` takes {}, but is given {}", name, counted(arity, "argument"),
                            arguments.size()));
  if (name == "log")
    return logarithm(arguments, loc);
  if (name == "round")
    arguments[0] = make(Op::Add, {arguments[0], ir.real({1, 2})}, loc);
  return make(name == "pow"    ? Op::Pow
              : name == "mod"  ? Op::Mod
              : name == "ceil" ? Op::Ceil
                               : Op::Floor,
              arguments, loc);
}

ExprId Reader::primary(P::PrimaryContext *context) {
  if (antlr4::Token *token = context->literal) {
    std::string text = token->getText();
    if (token->getType() == PrismLexer::NAME || token->getType() == PrismLexer::STRING)
      return lookUp(token);
    if (token->getType() != PrismLexer::NUMBER)
      return ir.boolean(text == "true");
    std::optional<Rational> number = parseDecimal(text);
    if (number && text.find_first_of(".eE") != std::string::npos)
      return ir.real(*number);
    if (std::optional<int64_t> whole = number ? toInteger(*number) : std::nullopt)
      return ir.integer(*whole);
    throw Fault(Code::Overflow, at(token), "this number is too large");
  }
  if (context->call())
    return call(context->call());
  P::PathContext *inner = context->quantifier ? nullptr : context->path();
  if (inner && !inner->op && !inner->stage(0)->temporal(0))
    return expression(inner->stage(0)->expression());
  if (!isInProperty)
    throw Fault(Code::Misplaced, at(context), "this can stand only in a property");
  if (inner)
    throw Fault(Code::Unsupported, at(context),
                "LTL formulas are not checked; each path operator needs its own `P`, `E` or `A`");
  if (P::FilterContext *written = context->filter())
    return filter(written->fold->getText(), expression(written->expression(0)),
                  written->expression(1) ? stateFormula(written->expression(1)) : ir.boolean(true),
                  at(context));
  return context->query() ? query(context->query()) : quantified(context);
}

} // namespace reknit::prism
