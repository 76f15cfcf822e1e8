// Elaborates the bodies of functions, `do` clauses and rules.

#include "Sema/Elaborator.h"

namespace reknit::sema {
namespace {

using Kind = Entity::Kind;

bool containsEdit(const ast::Body &body) {
  return llvm::any_of(body, [](const ast::Stmt &stmt) {
    if (const auto *node = std::get_if<ast::If<ast::Stmt>>(&stmt.node))
      return containsEdit(node->body) || containsEdit(node->otherwise);
    if (const auto *node = std::get_if<ast::For<ast::Stmt>>(&stmt.node))
      return containsEdit(node->body);
    return std::holds_alternative<ast::Edit>(stmt.node);
  });
}

} // namespace

StmtId Elaborator::statements(const ast::Body &body, Context context, Owner owner) {
  std::vector<StmtId> parts;
  parts.reserve(body.size());
  for (const ast::Stmt &stmt : body) {
    StmtId part = parts.emplace_back(statement(stmt, context, owner));
    // What follows may be guarded by an early `return`.
    if (owner.function && part && ir.stmts[part].kind != StmtKind::Assign)
      context.mayBeSkipped |= context.copies > 1 || ir.stmts[part].kind == StmtKind::Block;
  }
  return ir.block(std::move(parts));
}

StmtId Elaborator::statement(const ast::Stmt &stmt, Context &context, Owner owner) {
  if (const auto *node = std::get_if<ast::Let>(&stmt.node))
    return let(node->local, context);
  if (const auto *node = std::get_if<ast::Assignment>(&stmt.node))
    return assignment(*node, stmt.loc, context, owner);
  if (const auto *node = std::get_if<ast::For<ast::Stmt>>(&stmt.node))
    return loop(*node, stmt.loc, context, owner);
  if (const auto *node = std::get_if<ast::Return>(&stmt.node))
    return returnFrom(*node, stmt.loc, context, owner);
  if (const auto *node = std::get_if<ast::Edit>(&stmt.node))
    return editInRule(*node, stmt.loc, context, owner);
  if (const auto *node = std::get_if<ast::While>(&stmt.node)) {
    Operand test = condition(node->condition, context);
    owner.isConditional = true;
    StmtId body = statements(node->body, behind(test, true, context), owner);
    return test ? ir.stmts.add({StmtKind::While, node->condition.loc, {}, test.id, {body}})
                : StmtId();
  }
  if (const auto *node = std::get_if<ast::If<ast::Stmt>>(&stmt.node)) {
    Operand test = condition(node->condition, context);
    // As among declarations, a constant condition leaves the other branch out altogether.
    if (test && ir.isConstant(test.id))
      return statements(ir.is(test.id, 0) ? node->otherwise : node->body, context, owner);
    owner.isConditional |= bool(test);
    StmtId then = statements(node->body, behind(test, true, context), owner);
    StmtId otherwise = statements(node->otherwise, behind(test, false, context), owner);
    return test ? ir.branch(test.id, then, otherwise) : StmtId();
  }
  return {};
}

Entity Elaborator::newLocal(const std::string &name, const ValueType &type) {
  LocalId id = ir.locals.add({{name, type.type, type.low, type.high}});
  return {Kind::Local, id.index, {ir.local(id), type.enumeration}};
}

StmtId Elaborator::let(const ast::Declarator &declarator, Context &context) {
  std::vector<StmtId> parts;
  Entity entity;
  if (!declarator.value)
    diagnostics.report(Code::TypeMismatch, declarator.name.loc, "`let` needs a first value");
  else
    entity = createArray(declarator, context.scope, [&](Scope *scope, auto &suffix, auto position) {
      auto [operand, loc] = initialValue(*declarator.value, context.in(scope), position);
      if (!operand)
        return Entity();
      std::optional<ValueType> type =
          declarator.type ? valueType(*declarator.type, scope) : typeOf(operand);
      operand = type ? convert(operand, *type, loc) : Operand();
      if (!operand)
        return Entity();
      Entity local = newLocal(declarator.name.text + suffix, *type);
      parts.push_back(ir.assign(local.value.id, operand.id, loc));
      return local;
    });
  context.scope = newScope(context.scope);
  bind(context.scope, declarator.name, entity);
  return ir.block(std::move(parts));
}

Operand Elaborator::assignable(const Entity &entity, Loc loc, Owner owner) {
  if (entity.kind == Kind::Pick)
    return select(entity, loc, [&](const Entity &item) { return assignable(item, loc, owner); });
  if (entity.kind == Kind::Local)
    return entity.value;
  if (entity.kind == Kind::Value) {
    diagnostics.report(Code::WrongKind, loc, "{} is not a variable, so it cannot be assigned",
                       written(loc));
    return {};
  }
  ElementId id = element(entity, loc, {ElementKind::Variable, ElementKind::Place}, "variable");
  if (id && model.elements[id].kind == ElementKind::Place && !owner.rule) {
    diagnostics.report(Code::Misplaced, loc, "only a rule may assign to a place")
        .note({}, "a transition moves tokens with its arcs");
    return {};
  }
  if (owner.function)
    ir.functions[owner.function].traits |= HasEffect | ReadsState;
  return id ? toValue(entity, loc, {nullptr, inGuard | IsClock}) : Operand();
}

StmtId Elaborator::assignment(const ast::Assignment &node, Loc loc, Context context, Owner owner) {
  if (!node.value) {
    if (node.target.kind != ast::ExprKind::Call) {
      diagnostics.report(Code::Syntax, loc, "expected an assignment or a call, as in `{} = 1`",
                         sources.text(loc));
      return {};
    }
    Operand result = admit(call(node.target, context, false), loc, context);
    bool runs = result && ir[result.id].op == Op::Call;
    return runs ? ir.stmts.add({.kind = StmtKind::Call, .loc = loc, .value = result.id}) : StmtId();
  }
  bool isPlain = node.op.text == "=";
  // `x[f()] += 1` would call f twice.
  Context targetContext = isPlain ? context : context.allowing(context.allowed & ~HasEffect);
  Operand target =
      assignable(resolve(node.target, targetContext, "variable"), node.target.loc, owner);
  Operand source = value(*node.value, context);
  if (!target || !source)
    return {};
  if (!isPlain && ir[target.id].has(IsClock)) {
    diagnostics.report(Code::BadClock, loc, "a clock can only be set, with `=`");
    return {};
  }
  if (!isPlain) {
    ExprId change = toNumber(source, node.value->loc).id;
    if (node.op.text == "-=")
      change = make(Op::Negate, {change}, loc, context).id;
    source = make(node.op.text == "*=" ? Op::Multiply : Op::Add,
                  {toNumber(target, node.target.loc).id, change}, loc, context);
  }
  source = convert(source, typeOf(target), node.value->loc);
  return source ? ir.assign(target.id, source.id, loc) : StmtId();
}

StmtId Elaborator::loop(const ast::For<ast::Stmt> &node, Loc loc, Context context, Owner owner) {
  const ast::Dimension &binder = node.binder;
  Operand first;
  Operand last;
  if (binder.last) {
    first = integer(binder.first, context);
    last = integer(*binder.last, context);
    if (!first || !last)
      return {};
  }
  if (!binder.last || (ir.isConstant(first.id) && ir.isConstant(last.id))) {
    std::optional<Extent> indices = extent(binder, context);
    if (!indices)
      return {};
    constexpr int64_t mostCopies = 256;
    if (!binder.last || indices->count <= mostCopies / context.copies || containsEdit(node.body)) {
      spend(indices->count, binder.loc());
      Context inner = context;
      inner.copies =
          std::min<int64_t>(context.copies * std::max<int64_t>(indices->count, 2), INT32_MAX);
      std::vector<StmtId> turns;
      for (int64_t position = 0; position < indices->count; ++position) {
        inner.scope = bindIndex(context.scope, binder.index, *indices, position);
        turns.push_back(statements(node.body, inner, owner));
        inner.mayBeSkipped |= bool(owner.function);
      }
      return ir.block(std::move(turns));
    }
  }

  ExprId index = newLocal(binder.index.text, {}).value.id;
  ExprId end = newLocal("last " + binder.index.text, {}).value.id;
  context.scope = newScope(context.scope);
  bind(context.scope, binder.index, Entity::of({index}));
  owner.isConditional = true;
  StmtId turn = ir.block({statements(node.body, context, owner),
                          ir.assign(index, ir.make(Op::Add, {index, ir.integer(1)}, loc), loc)});
  StmtId repeat = ir.stmts.add(
      {StmtKind::While, binder.loc(), {}, ir.make(Op::LessEqual, {index, end}), {turn}});
  return ir.block({ir.assign(index, first.id, loc), ir.assign(end, last.id, loc), repeat});
}

StmtId Elaborator::returnFrom(const ast::Return &node, Loc loc, Context context, Owner owner) {
  if (!owner.function) {
    diagnostics.report(Code::Misplaced, loc, "`return` belongs in a function");
    return {};
  }
  LocalId result = ir.functions[owner.function].result;
  if (bool(result) != node.value.has_value()) {
    diagnostics.report(Code::TypeMismatch, loc, "{}",
                       result ? "this `return` needs a value"
                              : "to return a value, give the function a type, as in `fn f(): int`");
    return {};
  }
  StmtId store;
  if (node.value)
    if (Operand operand = convert(value(*node.value, context),
                                  {owner.result.type, owner.result.enumeration}, node.value->loc))
      store = ir.assign(ir.local(result), operand.id, loc);
  return ir.block({store, ir.stmts.add({.kind = StmtKind::Return, .loc = loc})});
}

StmtId Elaborator::editInRule(const ast::Edit &node, Loc loc, Context context, Owner owner) {
  if (!owner.rule) {
    diagnostics.report(Code::Misplaced, node.verb.loc, "`{}` belongs in a configuration or a rule",
                       node.verb.text);
    return {};
  }
  if (owner.isConditional) {
    diagnostics
        .report(Code::Misplaced, node.verb.loc,
                "whether an edit is made cannot depend on the state")
        .note({}, "write a rule for each case, with the condition after `when`");
    return {};
  }
  std::vector<StmtId> parts;
  for (auto [feature, setting] : edit(node, context)) {
    model.features[feature].isEditedByRules = true;
    model.rules[owner.rule].edits.emplace_back(feature, setting);
    parts.push_back(
        ir.stmts.add({StmtKind::Edit, loc, ir.leaf(Op::Feature, Type::Int, feature.index),
                      ir.integer(setting)}));
  }
  return ir.block(std::move(parts));
}

} // namespace reknit::sema
