// Functions: the built-in ones, the user's, and calls of both.

#include "Sema/Elaborator.h"

namespace reknit::sema {
namespace {

using Kind = Entity::Kind;

struct Builtin {
  Op op;
  size_t leastArguments;
  size_t mostArguments;
};

const std::map<std::string, Builtin> &builtins() {
  static const std::map<std::string, Builtin> all = {
      {"min", {Op::Min, 1, SIZE_MAX}},   {"max", {Op::Max, 1, SIZE_MAX}},
      {"abs", {Op::Abs, 1, 1}},          {"pow", {Op::Pow, 2, 2}},
      {"floor", {Op::Floor, 1, 1}},      {"ceil", {Op::Ceil, 1, 1}},
      {"old", {Op::Old, 1, 1}},          {"present", {Op::Live, 1, 1}},
      {"enabled", {Op::Enabled, 1, 1}},  {"count", {Op::Count, 1, 1}},
      {"bound", {Op::Bound, 1, 1}},      {"min_time", {Op::MinTime, 1, 1}},
      {"max_time", {Op::MaxTime, 1, 1}}, {"deadlock", {Op::Deadlock, 0, 0}},
      {"stuck", {Op::Stuck, 0, 0}},      {"copies", {Op::Live, 1, 1}}};
  return all;
}

} // namespace

bool Elaborator::isBuiltin(const std::string &name) { return builtins().contains(name); }

void Elaborator::suggestBuiltins(Suggester &suggester) {
  for (const auto &entry : builtins())
    suggester.consider(entry.first);
}

bool Elaborator::checkArity(const ast::Word &callee, size_t given, size_t least, size_t most,
                            Loc loc) {
  if (given >= least && given <= most)
    return true;
  const char *bound = least == most ? "" : given < least ? "at least " : "at most ";
  diagnostics.report(Code::WrongArguments, loc, "`{}` takes {}{}, but is given {}", callee.text,
                     bound, counted(given < least ? least : most, "argument"), given);
  return false;
}

Operand Elaborator::call(const ast::Expr &expr, Context context, bool needsValue) {
  const ast::Expr &callee = expr.operands[0];
  if (callee.kind == ast::ExprKind::Name && isBuiltin(callee.word.text) &&
      !find(context.scope, callee.word.text))
    return callBuiltin(expr, context);
  Entity entity = resolve(callee, context);
  if (entity.kind != Kind::Function) {
    reportKind(entity, callee.loc, "function");
    return {};
  }
  FunctionId id(entity.index);
  std::vector<ValueType> types = parameterTypes[id];
  if (!checkArity(callee.word, expr.operands.size() - 1, types.size(), types.size(), expr.loc))
    return {};
  if (needsValue && !ir.functions[id].result) {
    diagnostics.report(Code::TypeMismatch, expr.loc, "`{}` returns no value", callee.word.text);
    return {};
  }
  std::vector<ExprId> arguments;
  for (auto [argument, type] : llvm::zip(llvm::drop_begin(expr.operands), types))
    arguments.push_back(
        convert(value(argument, context), {type.type, type.enumeration}, argument.loc).id);
  return {make(Op::Call, arguments, expr.loc, context, id.index).id, entity.value.enumeration};
}

Operand Elaborator::inspect(Op op, Type type, const Entity &entity, Loc loc) {
  if (entity.kind == Kind::Pick)
    return select(entity, loc, [&](const Entity &item) { return inspect(op, type, item, loc); });
  if (op == Op::Live && entity.kind != Kind::Element) {
    reportKind(entity, loc, "instance, place or transition");
    return {};
  }
  if (op == Op::Enabled &&
      !element(entity, loc, {ElementKind::Transition, ElementKind::Rule, ElementKind::Edge},
               "transition or rule"))
    return {};
  return {ir.leaf(op, type, entity.index)};
}

Operand Elaborator::callBuiltin(const ast::Expr &expr, Context context) {
  const ast::Word &name = expr.operands[0].word;
  auto [op, least, most] = builtins().at(name.text);
  llvm::ArrayRef<ast::Expr> arguments = llvm::ArrayRef<ast::Expr>(expr.operands).drop_front();
  if (!checkArity(name, arguments.size(), least, most, expr.loc))
    return {};
  switch (op) {
  case Op::Deadlock:
  case Op::Stuck:
    return {ir.leaf(op, Type::Bool)};
  case Op::Live:
  case Op::Enabled:
    return inspect(op, name.text == "copies" ? Type::Int : Type::Bool,
                   resolve(arguments[0], context), arguments[0].loc);
  case Op::Old: {
    Operand operand = value(arguments[0], context.allowing(context.allowed & ~HasEffect));
    operand.id = make(op, {operand.id}, expr.loc, context).id;
    return operand;
  }
  case Op::Bound: {
    Operand operand = value(arguments[0], context.allowing(ReadsState | Observes));
    return make(op, {toNumber(operand, arguments[0].loc).id}, expr.loc, context);
  }
  case Op::MinTime:
  case Op::MaxTime:
  case Op::Count:
    (op == Op::Count ? countsOfStates : questionsOfTime).push_back(name.loc);
    return make(op, {condition(arguments[0], context.allowing(inStateFormula)).id}, expr.loc,
                context);
  default:
    break;
  }
  std::vector<ExprId> operands;
  for (const ast::Expr &argument : arguments)
    operands.push_back(toNumber(value(argument, context), argument.loc).id);
  if (op == Op::Pow && operands[0] && operands[1] && ir.isConstant(operands[1]) &&
      ir.number(operands[1]) < 0)
    operands[1] = ir.real(ir.number(operands[1]));
  return make(op, operands, expr.loc, context);
}

Entity Elaborator::createFunction(Symbol &symbol) {
  const ast::Function &node = *symbol.decl->as<ast::Function>();
  const ast::Declarator &declarator = *symbol.declarator;
  Scope *scope = newScope(symbol.site.scope);
  size_t errorsBefore = diagnostics.errors();
  Function function{fullName(declarator.name, scope)};

  std::vector<ValueType> types;
  for (const ast::Declarator &parameter : node.parameters) {
    std::optional<ValueType> type;
    if (parameter.type && parameter.dimensions.empty() && !parameter.value)
      type = valueType(*parameter.type, scope);
    else
      diagnostics.report(Code::TypeMismatch, parameter.name.loc,
                         "a function's parameter is one value with a type, as in `{}: int`",
                         parameter.name.text);
    Entity local = type ? newLocal(parameter.name.text, *type) : Entity();
    function.parameters.emplace_back(local.index);
    types.push_back(type.value_or(ValueType()));
    bind(scope, parameter.name, local);
  }
  Owner owner;
  if (declarator.type) {
    owner.result = valueType(*declarator.type, scope).value_or(ValueType());
    function.result = LocalId(newLocal(function.name + "()", owner.result).index);
  }
  owner.function = ir.functions.add(function);
  parameterTypes.resize(ir.functions.size());
  parameterTypes[owner.function] = std::move(types);

  StmtId body = statements(node.body, {scope, inGuard | HasEffect}, owner);
  if (function.result)
    body =
        ir.block({body, ir.require(ir.boolean(false), Code::MissingReturn,
                                   ticked(function.name) + " ended without `return`", symbol.loc)});
  Function &stored = ir.functions[owner.function];
  stored.body = body;
  ir.walk(body, [&](const Expr &expr) { stored.traits |= expr.traits & (ReadsState | HasEffect); });
  bool isWhole =
      llvm::none_of(files, [](const ast::File &file) { return !file.skippedNames.empty(); });
  if (diagnostics.errors() != errorsBefore || !isWhole)
    return {};
  return {Kind::Function, owner.function.index, {{}, owner.result.enumeration}};
}

} // namespace reknit::sema

std::vector<std::string> reknit::builtinNames() {
  std::vector<std::string> names;
  for (const auto &entry : sema::builtins())
    names.push_back(entry.first);
  return names;
}
