// Reads assignments, statements and functions. A function that takes references, arrays or structs
// is compiled anew for each call.

#include "Import/Uppaal/Reader.h"
#include "Support/Text.h"

#include "llvm/ADT/ScopeExit.h"

namespace reknit::uppaal {
namespace {

using Kind = Object::Kind;

const Shape anyInteger{Shape::Kind::Int, INT64_MIN, infinity};

uint16_t readsOf(const Ir &ir, StmtId body) {
  uint16_t traits = 0;
  ir.walk(body, [&](const Expr &expr) { traits |= expr.traits & ReadsState; });
  return traits;
}

} // namespace

ExprId Reader::newLocal(const Shape &shape, const std::string &name) {
  return ir.local(ir.locals.add(
      {{name, shape.kind == Shape::Kind::Bool ? Type::Bool : Type::Int, shape.low, shape.high}}));
}

/// An expression that does `work` and then has the value of `result`. Locals have registers of
/// their own, so the function that this makes can reach those around it.
ExprId Reader::effectful(StmtId work, ExprId result, Loc loc) {
  ExprId stored = newLocal(
      ir[result].type == Type::Bool ? Shape{Shape::Kind::Bool, 0, 1} : anyInteger, "result");
  StmtId body = ir.stmts.add({.children = {work, ir.assign(stored, result, loc)}});
  FunctionId id = ir.functions.add({"effect",
                                    {},
                                    LocalId(ir[stored].value),
                                    body,
                                    uint16_t(HasEffect | readsOf(ir, body)),
                                    true});
  return ir.make(Op::Call, {}, loc, id.index);
}

void Reader::forEachLeaf(const Object &target, const Operand &source,
                         llvm::function_ref<void(const Object &, const Operand &)> visit) {
  if (target.kind != source.kind || (target.parts && target.parts->size() != source.parts->size()))
    throw Fault(Code::TypeMismatch, source.loc,
                ticked(abbreviated(sources.text(source.loc), 60)) +
                    " does not have the type that is needed here");
  if (!target.parts)
    visit(target, source);
  else
    for (auto [one, other] : llvm::zip(*target.parts, *source.parts))
      forEachLeaf(one, {other, source.loc}, visit);
}

StmtId Reader::assign(const Operand &target, const Operand &source, Loc loc) {
  std::vector<StmtId> reads;
  std::vector<StmtId> writes;
  forEachLeaf(target, source, [&](const Object &leaf, const Operand &given) {
    if (leaf.id && ir[leaf.id].op == Op::If)
      refuse(target.loc, "assignments to a `?:`");
    if (!leaf.isAssignable)
      throw Fault(Code::WrongKind, target.loc,
                  ticked(abbreviated(sources.text(target.loc), 60)) +
                      " is not a variable, so it cannot be assigned");
    ExprId value =
        without(IsClock | TestsClock | (target.parts ? HasEffect : 0),
                ir[leaf.id].type == Type::Bool ? truth(given) : number(given), given.loc);
    if (ir[value].type == Type::Real)
      throw Fault(Code::TypeMismatch, given.loc, "an integer must stand here");
    if (target.parts) {
      ExprId copy = newLocal(
          ir[value].type == Type::Bool ? Shape{Shape::Kind::Bool, 0, 1} : anyInteger, "copy");
      reads.push_back(ir.assign(copy, std::exchange(value, copy), loc));
    }
    writes.push_back(ir.assign(leaf.id, value, loc));
    const Expr *root = &ir[leaf.id];
    while (root->op == Op::Select)
      root = &ir[root->operands[1]];
    firstAssigned = std::min(firstAssigned, root->op == Op::Local ? root->value : -1);
  });
  llvm::append_range(reads, writes);
  return ir.block(std::move(reads));
}

/// Where the value of an assignment is not used, its statement stands alone.
StmtId Reader::effects(const std::vector<P::ExpressionContext *> &contexts, Scope *scope) {
  std::vector<StmtId> parts;
  for (P::ExpressionContext *context : contexts) {
    Operand operand = expression(context, scope);
    ExprId id = without(IsClock | TestsClock,
                        operand.kind == Kind::Nothing ? operand.id : number(operand), at(context));
    const Function *callee =
        ir[id].op == Op::Call ? &ir.functions[FunctionId(ir[id].value)] : nullptr;
    if (callee && callee->isInline)
      parts.push_back(ir.stmts[callee->body].children[0]);
    else if (callee)
      parts.push_back(ir.stmts.add({.kind = StmtKind::Call, .loc = at(context), .value = id}));
    else
      parts.push_back(ir.branch(ir.compare(Op::NotEqual, id, 0), {}));
  }
  return ir.block(std::move(parts));
}

/// The same place, with each index in a local, so that it stays the same place whatever changes.
Object Reader::pinned(const Object &reference, std::map<ExprId, ExprId> &indices) {
  Object result = reference;
  if (reference.parts) {
    std::vector<Object> parts;
    for (const Object &part : *reference.parts)
      parts.push_back(pinned(part, indices));
    result.parts = std::make_shared<std::vector<Object>>(std::move(parts));
  } else if (reference.id && ir[reference.id].op == Op::Select) {
    const Expr &select = ir[reference.id];
    ExprId &local = indices[select.operands[0]];
    local = local ? local : newLocal(anyInteger, "index");
    std::vector<ExprId> operands = {local};
    for (ExprId one : llvm::drop_begin(select.operands))
      operands.push_back(pinned(Object::of(one), indices).id);
    result.id = ir.make(Op::Select, operands, select.loc, select.value);
  }
  return result;
}

Reader::Operand Reader::pinned(const Operand &target, std::vector<StmtId> &work) {
  std::map<ExprId, ExprId> indices;
  Operand result{pinned(target, indices), target.loc};
  for (auto [index, local] : indices)
    work.push_back(ir.assign(local, index, target.loc));
  return result;
}

void Reader::checkReference(const Shape &shape, const Object &object, Loc loc) const {
  bool fits = false;
  if (shape.kind == Shape::Kind::Array || shape.kind == Shape::Kind::Struct) {
    bool isArray = shape.kind == Shape::Kind::Array;
    fits =
        object.kind == (isArray ? Kind::Array : Kind::Struct) &&
        object.parts->size() == (isArray ? size_t(shape.high - shape.low + 1) : shape.parts.size());
    for (size_t i = 0; fits && i < shape.parts.size(); ++i)
      checkReference(shape.parts[i], (*object.parts)[i], loc);
  } else if (shape.kind == Shape::Kind::Channel) {
    fits = object.kind == Kind::Channel;
  } else {
    fits = object.kind == Kind::Value && (object.isAssignable || shape.isConstant) &&
           ir[object.id].has(IsClock) == (shape.kind == Shape::Kind::Clock);
  }
  if (!fits)
    throw Fault(Code::TypeMismatch, loc,
                ticked(abbreviated(sources.text(loc), 60)) +
                    " is not a variable of the parameter's type");
}

Object Reader::call(const Operand &callee, P::ArgumentsContext *context, Scope *scope) {
  Loc loc = callee.loc.through(at(context));
  if (callee.kind != Kind::Function)
    throw Fault(Code::WrongKind, callee.loc,
                ticked(sources.text(callee.loc)) + " is not a function");
  P::FunctionDeclarationContext *node = callee.function;
  std::string name = node->NAME()->getText();
  std::vector<P::ParameterContext *> parameters = node->parameters()->parameter();
  std::vector<P::ExpressionContext *> written = context->expression();
  if (written.size() != parameters.size())
    throw Fault(Code::WrongArguments, loc,
                fmt::format("`{}` takes {}, but is given {}", name,
                            counted(parameters.size(), "argument"), written.size()));
  std::vector<Operand> given;
  given.reserve(written.size());
  for (P::ExpressionContext *argument : written)
    given.push_back(expression(argument, scope));

  auto firstLocal = int64_t(ir.locals.size());
  Scope *inner = newScope(callee.scope);
  Function function{name};
  std::vector<ExprId> arguments;
  bool isShared = true;
  for (auto [parameter, argument] : llvm::zip(parameters, given)) {
    Shape shape = shapeOf(shapeOf(parameter->type(), inner), parameter->declarator(), inner);
    bool isReference =
        parameter->byReference && !(shape.isConstant && shape.isScalar() && !argument.isAssignable);
    if (isReference)
      checkReference(shape, argument, argument.loc);
    std::map<ExprId, ExprId> indices;
    bind(inner, parameter->declarator()->NAME(),
         isReference
             ? pinned(argument, indices)
             : build(shape, parameter->declarator()->NAME()->getText(), nullptr, &argument, scope,
                     loc, [&](const Shape &leaf, const std::string &own, ExprId value, Loc where) {
                       if (!leaf.isScalar() || ir[value].type == Type::Real)
                         throw Fault(Code::TypeMismatch, where,
                                     "only integers and Booleans are passed by value");
                       ExprId local = newLocal(leaf.isConstant && !leaf.hasRange &&
                                                       leaf.kind == Shape::Kind::Int
                                                   ? anyInteger
                                                   : leaf,
                                               own);
                       function.parameters.emplace_back(ir[local].value);
                       arguments.push_back(value);
                       return Object{Kind::Value, local, !leaf.isConstant};
                     }));
    for (auto [index, local] : indices) {
      function.parameters.emplace_back(ir[local].value);
      arguments.push_back(index);
    }
    isShared &= !isReference;
  }

  auto known = functions.find({node, callee.scope});
  std::pair<FunctionId, int64_t> compiled =
      known == functions.end() ? std::pair<FunctionId, int64_t>() : known->second;
  if (!compiled.first) {
    if (!callers.insert(node).second)
      throw Fault(Code::CyclicDefinition, loc, fmt::format("`{}` calls itself", name));
    int64_t outer = std::exchange(firstAssigned, infinity);
    auto leave = llvm::make_scope_exit([&] {
      callers.erase(node);
      firstAssigned = outer;
    });
    spend(16, loc);
    Shape returned = shapeOf(node->type(), callee.scope);
    if (!returned.isScalar() && returned.kind != Shape::Kind::Void)
      refuse(at(node->type()), "functions that return a struct");
    ExprId result = returned.isScalar() ? newLocal(returned, name + "()") : ExprId();
    std::vector<StmtId> parts;
    for (P::StatementContext *part : node->block()->statement())
      parts.push_back(statement(part, inner, result));
    if (result) {
      function.result = LocalId(ir[result].value);
      parts.push_back(ir.require(ir.boolean(false), Code::MissingReturn,
                                 ticked(name) + " ended without `return`", at(node->NAME())));
    }
    function.body = ir.block(std::move(parts));
    function.traits = readsOf(ir, function.body) |
                      (firstAssigned < firstLocal ? HasEffect | ReadsState : 0) |
                      (isShared ? 0 : ReadsLocal);
    compiled = {ir.functions.add(function), firstAssigned < firstLocal ? firstAssigned : infinity};
    if (isShared)
      functions[{node, callee.scope}] = compiled;
  }
  firstAssigned = std::min(firstAssigned, compiled.second);
  return {ir.functions[compiled.first].result ? Kind::Value : Kind::Nothing,
          ir.make(Op::Call, arguments, loc, compiled.first.index)};
}

StmtId Reader::loop(P::StatementContext *context, Scope *scope, ExprId result) {
  Loc loc = at(context->keyword);
  scope = newScope(scope);
  ExprId test = ir.boolean(true);
  StmtId first;
  StmtId next;
  if (P::BinderContext *binder = context->binder()) {
    Shape range = boundedShapeOf(binder->type(), scope);
    ExprId index = newLocal(anyInteger, binder->NAME()->getText());
    bind(scope, binder->NAME(), Object::of(index));
    first = ir.assign(index, ir.integer(range.low), loc);
    test = ir.compare(Op::LessEqual, index, range.high);
    next = ir.assign(index, ir.make(Op::Add, {index, ir.integer(1)}, loc), loc);
  } else if (context->first) {
    first = effects(context->first->expression(), scope);
    next = effects(context->next->expression(), scope);
  }
  if (context->expression())
    test = without(TestsClock, truth(expression(context->expression(), scope)), loc);
  StmtId body = statement(context->statement(0), scope, result);
  return ir.block({context->keyword->getText() == "do" ? body : first,
                   ir.stmts.add({StmtKind::While, loc, {}, test, {ir.block({body, next})}})});
}

StmtId Reader::statement(P::StatementContext *context, Scope *scope, ExprId result) {
  std::string keyword = context->keyword ? context->keyword->getText() : "";
  Loc loc = at(context);
  std::vector<StmtId> parts;
  if (keyword == "for" || keyword == "while" || keyword == "do")
    return loop(context, scope, result);
  if (keyword == "if")
    return ir.branch(without(TestsClock, truth(expression(context->expression(), scope)),
                             at(context->expression())),
                     statement(context->statement(0), newScope(scope), result),
                     context->statement(1)
                         ? statement(context->statement(1), newScope(scope), result)
                         : StmtId());
  if (keyword == "return") {
    if (bool(result) != (context->expression() != nullptr))
      throw Fault(Code::TypeMismatch, loc,
                  result ? "this `return` needs a value" : "a `void` function returns no value");
    if (result)
      parts.push_back(assign({{Kind::Value, result, true}, loc},
                             expression(context->expression(), scope), loc));
    parts.push_back(ir.stmts.add({.kind = StmtKind::Return, .loc = loc}));
  } else if (keyword == "typedef") {
    declareTypes(context->type(), context->declarator(), scope);
  } else if (context->block()) {
    scope = newScope(scope);
    for (P::StatementContext *part : context->block()->statement())
      parts.push_back(statement(part, scope, result));
  } else if (context->first) {
    return effects(context->first->expression(), scope);
  } else {
    auto makeLocal = [&](const Shape &leaf, const std::string &name, ExprId value, Loc where) {
      if (!leaf.isScalar() || (value && ir[value].type == Type::Real))
        throw Fault(Code::TypeMismatch, where, "a function's variables are integers and Booleans");
      if (leaf.isConstant && value && ir.isConstant(value))
        return Object::of(value);
      ExprId local = newLocal(leaf, name);
      parts.push_back(ir.assign(
          local, value ? value : ir.integer(std::clamp<int64_t>(0, leaf.low, leaf.high)), where));
      return Object{Kind::Value, local, !leaf.isConstant};
    };
    for (P::DeclaratorContext *declarator : context->declarator())
      bind(scope, declarator->NAME(),
           build(shapeOf(shapeOf(context->type(), scope), declarator, scope),
                 declarator->NAME()->getText(), declarator->initializer(), nullptr, scope, loc,
                 makeLocal));
  }
  return ir.block(std::move(parts));
}

} // namespace reknit::uppaal
