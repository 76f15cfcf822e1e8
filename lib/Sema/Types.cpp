// Turns entities into values, converts between types, and checks what may stand where.

#include "Sema/Elaborator.h"

namespace reknit::sema {
namespace {

using Kind = Entity::Kind;

/// Whether the checker can evaluate `op` on the truth of a temporal formula.
bool takesFormulas(Op op) {
  return op == Op::And || op == Op::Or || op == Op::Not || op >= Op::ExistsNext;
}

} // namespace

Operand Elaborator::select(const Entity &pick, Loc loc,
                           llvm::function_ref<Operand(const Entity &)> convert) {
  std::vector<ExprId> operands = {pick.value.id};
  Operand result;
  for (const Entity &entity : pick.items->entities) {
    result = entity.kind == Kind::Pick ? select(entity, loc, convert) : convert(entity);
    if (!result)
      return {};
    operands.push_back(result.id);
  }
  if (ir[pick.value.id].has(IsClock | TestsClock) &&
      !checkUseOfClocks({.op = Op::Select, .traits = IsClock}, loc))
    return {};
  result.id = ir.make(Op::Select, operands, loc, pick.items->extent.low);
  return result;
}

Operand Elaborator::toValue(const Entity &entity, Loc loc, Context context) {
  Operand result;
  if (entity.kind == Kind::Value || entity.kind == Kind::Local) {
    result = entity.value;
  } else if (entity.kind == Kind::Pick) {
    result = select(entity, loc, [&](const Entity &item) { return toValue(item, loc, context); });
    if (result && ir[result.id].has(IsInfinite | IsTemporal))
      return mismatch(result, loc, "a number");
  } else if (entity.kind == Kind::Configuration) {
    const Configuration &own = model.configurations[ConfigurationId(entity.index)];
    const Subsystem &subsystem = model.subsystems[own.subsystem];
    result = {ir.all(
        {subsystem.owner ? ir.leaf(Op::Live, Type::Bool, subsystem.owner.index) : ir.boolean(true),
         ir.compare(Op::Equal, ir.leaf(Op::Feature, Type::Int, subsystem.current.index),
                    own.position)})};
  } else if (entity.kind == Kind::Element) {
    const Element &element = model.elements[ElementId(entity.index)];
    if (element.kind == ElementKind::Place) {
      result = {model.tokens(PlaceId(element.index)), {}, true};
    } else if (element.kind == ElementKind::Variable) {
      const Variable &variable = model.variables[VariableId(element.index)];
      result = {ir.leaf(variable.isClock ? Op::Clock : Op::Variable, variable.type, element.index),
                variable.enumeration};
    } else if (element.kind == ElementKind::Location) {
      result = {ir.leaf(Op::At, Type::Bool, element.index)};
    } else if (element.kind == ElementKind::ConditionPort) {
      result = {ir.leaf(Op::Port, Type::Bool, entity.index)};
    } else if (element.kind == ElementKind::Transition || element.kind == ElementKind::Rule ||
               element.kind == ElementKind::Edge) {
      result = {ir.leaf(Op::Fired, Type::Bool, entity.index)};
    }
  }
  if (!result && entity.kind != Kind::Pick)
    reportKind(entity, loc, "value");
  return admit(result, loc, context);
}

Operand Elaborator::admit(Operand operand, Loc loc, Context context) {
  if (!operand)
    return {};
  const Expr &expr = ir[operand.id];
  unsigned excess = expr.traits & ~(context.allowed | MayFail | IsInfinite);
  if (expr.depth > 4000 || expr.size > 20'000'000)
    throw Fault(Code::InputLimit, loc,
                "written out, this is past the limit of 4,000 levels or 20 million operators");
  if (excess == 0)
    return operand;
  std::string text = written(loc);
  if (excess & ReadsLabel)
    diagnostics
        .report(Code::WrongKind, loc, "{} is a transition or a rule, which has no value here", text)
        .note({}, fmt::format("a property can ask `enabled({0})` or `EX{{{0}}} true`",
                              sources.text(loc)));
  else if (context.allowed == ReadsLabel)
    diagnostics.report(Code::Misplaced, loc,
                       "a step formula names transitions and rules, and {} is neither", text);
  else if ((excess & IsQuery) && (context.allowed & Observes))
    diagnostics
        .report(Code::Misplaced, loc,
                "{} describes all runs from the start, so it cannot stand inside an operator", text)
        .note({}, "what holds in each state is written `AF[0, 10] f` or `P>=0.9 [F f]`");
  else if ((excess & IsTemporal) && (context.allowed & Observes))
    diagnostics.report(Code::Misplaced, loc, "a temporal formula cannot stand here");
  else if ((excess & (Observes | IsTemporal | IsQuery)) && context.allowed != 0)
    diagnostics.report(Code::Misplaced, loc, "{} can stand only in a property", text);
  else if ((excess & (IsClock | TestsClock)) && context.allowed != 0)
    diagnostics.report(Code::BadClock, loc,
                       "{} reads a clock, which only invariants, properties and the guards of "
                       "edges and transitions may",
                       text);
  else if (excess & ReadsOld)
    diagnostics.report(Code::Misplaced, loc, "{} can stand only in the body of a rule", text);
  else if (excess & HasEffect)
    diagnostics.report(Code::Misplaced, loc,
                       "{} assigns to variables, which only `do` and rules may", text);
  else
    diagnostics.report(Code::NotConstant, loc,
                       "{} changes as the model runs, but a constant must stand here", text);
  return {};
}

Operand Elaborator::make(Op op, llvm::ArrayRef<ExprId> operands, Loc loc, Context context,
                         int64_t value) {
  if (llvm::is_contained(operands, ExprId()))
    return {};
  ExprId id = ir.make(op, operands, loc, value);
  const Expr &expr = ir[id];
  if (expr.has(IsTemporal) && !takesFormulas(expr.op)) {
    diagnostics.report(Code::TypeMismatch, loc, "a temporal formula cannot be used as a number");
    return {};
  }
  if (!checkUseOfClocks(expr, loc))
    return {};
  if (ir.isConstant(id) || expr.has(~MayFail))
    return {id};
  // What is constant and did not fold is a call, or else it fails.
  try {
    if (options.budget)
      options.budget->poll();
    bool isReal = expr.type == Type::Real;
    Routine routine = isReal ? bytecode.compileReal(id) : bytecode.compile(id);
    evaluator.refresh();
    return {isReal ? ir.real(evaluator.real(routine))
                   : ir.leaf(Op::Integer, expr.type, evaluator.value(routine))};
  } catch (const Fault &fault) {
    if (context.mayBeSkipped)
      return {id};
    Diagnostic &error = diagnostics.add(fault.diagnostic());
    if (op == Op::Call && fault.loc != loc)
      error.note(loc, "in this call");
    return {};
  }
}

std::string Elaborator::describe(Operand operand) const {
  if (operand.enumeration)
    return "a member of " + ticked(model.enums[operand.enumeration].name);
  if (operand.isPlace)
    return "a place";
  if (ir[operand.id].has(IsClock))
    return "a clock";
  static constexpr const char *names[] = {"a Boolean", "an integer", "a fraction"};
  return ir[operand.id].has(IsInfinite) ? "infinite" : names[size_t(ir[operand.id].type)];
}

Operand Elaborator::mismatch(Operand operand, Loc loc, const std::string &wanted) {
  Diagnostic &error =
      diagnostics.report(Code::TypeMismatch, loc, "{} is {}, but {} must stand here", written(loc),
                         describe(operand), wanted);
  Type type = ir[operand.id].type;
  if (wanted == "a Boolean" && !operand.enumeration)
    error.note({}, fmt::format("compare it, as in `{} > 0`", abbreviated(sources.text(loc), 60)));
  else if (wanted == "an integer" && type == Type::Real)
    error.note({}, "`/` is exact; `div`, `floor` and `ceil` give integers");
  return {};
}

Operand Elaborator::toCondition(Operand operand, Loc loc) {
  if (!operand || ir[operand.id].type == Type::Bool)
    return {operand.id};
  if (operand.isPlace)
    return {ir.compare(Op::Greater, operand.id, 0)};
  return mismatch(operand, loc, "a Boolean");
}

Operand Elaborator::toNumber(Operand operand, Loc loc) {
  if (operand && (operand.enumeration || ir[operand.id].op == Op::Infinity))
    return mismatch(operand, loc, operand.enumeration ? "a number" : "a finite number");
  return {operand.id};
}

Operand Elaborator::toInteger(Operand operand, Loc loc) {
  operand = toNumber(operand, loc);
  if (!operand || ir[operand.id].type != Type::Real)
    return operand;
  if (ir.isConstant(operand.id))
    if (std::optional<int64_t> whole = reknit::toInteger(ir.number(operand.id)))
      return {ir.integer(*whole)};
  return mismatch(operand, loc, "an integer");
}

ValueType Elaborator::typeOf(Operand operand) const {
  if (operand.enumeration)
    return {Type::Int, operand.enumeration, 0,
            int64_t(model.enums[operand.enumeration].members.size()) - 1};
  Type type = ir[operand.id].type;
  return type == Type::Bool ? ValueType{type, {}, 0, 1} : ValueType{type};
}

Operand Elaborator::convert(Operand operand, const ValueType &type, Loc loc) {
  if (!operand)
    return {};
  if (type.enumeration)
    return operand.enumeration == type.enumeration
               ? operand
               : mismatch(operand, loc, describe(Operand{operand.id, type.enumeration}));
  if (type.type == Type::Bool)
    return toCondition(operand, loc);
  operand = type.type == Type::Real ? toNumber(operand, loc) : toInteger(operand, loc);
  if (!operand || !ir.isConstant(operand.id))
    return operand;
  if (type.type == Type::Real)
    return {ir.real(ir.number(operand.id))};
  int64_t number = ir[operand.id].value;
  if (number >= type.low && number <= type.high)
    return {ir.integer(number)};
  if (type.high == infinity)
    diagnostics.report(Code::OutOfRange, loc, "this is {}, but must be at least {}", number,
                       type.low);
  else
    diagnostics.report(Code::OutOfRange, loc, "{} is outside {}..{}", number, type.low, type.high);
  return {};
}

Operand Elaborator::value(const ast::Expr &expr, Context context) {
  return toValue(resolve(expr, context), expr.loc, context);
}

Operand Elaborator::condition(const ast::Expr &expr, Context context) {
  return toCondition(value(expr, context), expr.loc);
}

Operand Elaborator::integer(const ast::Expr &expr, Context context) {
  return toInteger(value(expr, context), expr.loc);
}

std::optional<int64_t> Elaborator::constantInteger(const ast::Expr &expr, Context context,
                                                   int64_t least) {
  Operand operand = convert(value(expr, {context.scope}), {.low = least}, expr.loc);
  return operand ? std::optional(ir[operand.id].value) : std::nullopt;
}

std::optional<Window> Elaborator::window(const ast::Expr &low, const ast::Expr &high, Loc loc,
                                         Context context) {
  // Far enough below 2^63 that times can be added along any run.
  constexpr int64_t latest = INT32_MAX - 1;
  Operand first = convert(value(low, {context.scope}), {.low = 0}, low.loc);
  Operand last = value(high, {context.scope});
  bool isOpen = last && ir[last.id].op == Op::Infinity;
  if (!isOpen)
    last = toInteger(last, high.loc);
  if (!first || !last)
    return std::nullopt;
  Window result{ir[first.id].value, isOpen ? infinity : ir[last.id].value};
  if (result.high < result.low)
    diagnostics.report(
        Code::EmptyWindow, loc, "window `[{}, {}]` ends before it starts{}", result.low,
        result.high,
        context.scope->owner ? " in " + ticked(model.elements[context.scope->owner].name) : "");
  else if ((isOpen ? result.low : result.high) > latest)
    diagnostics.report(Code::OutOfRange, loc, "a time cannot be above {}", withCommas(latest));
  else
    return result;
  return std::nullopt;
}

} // namespace reknit::sema
