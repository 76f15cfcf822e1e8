// Finds the uses of names.

#include "Server/Index.h"

#include "llvm/ADT/STLExtras.h"

namespace reknit::server {

const Symbol *Index::use(const ast::Word &name, const Symbol *symbol) {
  occurrences.push_back({name.loc, symbol, false});
  return symbol;
}

const Symbol *Index::walk(const ast::Expr &expr, Scope *scope) {
  if (expr.kind == ast::ExprKind::Name)
    return use(expr.word, find(scope, expr.word.text));
  if (expr.kind == ast::ExprKind::Query && expr.operators[2].loc)
    use(expr.operators[2], find(scope, expr.operators[2].text));
  for (const ast::Dimension &binder : expr.binders)
    walk(binder, scope = newScope(scope, expr.loc));
  walk(expr.qualifiers, scope);
  std::vector<const Symbol *> named;
  named.reserve(expr.operands.size());
  for (const ast::Expr &operand : expr.operands)
    named.push_back(walk(operand, scope));
  if (expr.kind == ast::ExprKind::Member) {
    const Scope *members = membersOf(named[0]);
    return use(expr.word, members && members->names.contains(expr.word.text)
                              ? members->names.at(expr.word.text)
                              : nullptr);
  }
  return expr.kind == ast::ExprKind::Index         ? named[0]
         : expr.kind == ast::ExprKind::Conditional ? named[1]
                                                   : nullptr;
}

void Index::walk(const ast::Dimension &dimension, Scope *scope) {
  walk(dimension.first, scope);
  walk(dimension.last, scope);
  if (dimension.index.loc)
    declare(scope, dimension.index, "index");
}

void Index::walk(const ast::Declarator &declarator, Scope *scope) {
  walk(declarator.dimensions, scope);
  if (declarator.type)
    walk(declarator.type->range, scope);
  for (const auto *part :
       {&declarator.value, &declarator.capacity, &declarator.invariant, &declarator.rate})
    walk(*part, scope);
}

void Index::walk(const ast::Arc &arc, Scope *scope) {
  walk(arc.factors, scope);
  walk(arc.node, scope);
  if (arc.window) {
    walk(arc.window->low, scope);
    walk(arc.window->high, scope);
  }
}

void Index::walk(const ast::Signal &signal, Scope *scope) {
  walk(signal.from, scope);
  walk(signal.to, scope);
}

void Index::walk(const ast::Edit &edit, Scope *scope) {
  walk(edit.elements, scope);
  walk(edit.signal, scope);
  walk(edit.arc, scope);
}

void Index::walk(const ast::Use &use, Scope *scope) {
  walk(use.resource, scope);
  walk(use.amount, scope);
}

void Index::walk(const ast::Body &body, Scope *scope) {
  scope = newScope(scope, scope->range);
  for (const ast::Stmt &stmt : body)
    walk(stmt, scope);
}

void Index::walk(const ast::Stmt &stmt, Scope *scope) {
  if (const auto *node = std::get_if<ast::Let>(&stmt.node)) {
    walk(node->local, scope);
    // A later `let` of the same name hides the earlier one.
    scope->names.erase(node->local.name.text);
    declare(scope, node->local.name, "local", &node->local);
  } else if (const auto *node = std::get_if<ast::Assignment>(&stmt.node)) {
    walk(node->target, scope);
    walk(node->value, scope);
  } else if (const auto *node = std::get_if<ast::If<ast::Stmt>>(&stmt.node)) {
    walk(node->condition, scope = newScope(scope, stmt.loc));
    walk(node->body, scope);
    walk(node->otherwise, scope);
  } else if (const auto *node = std::get_if<ast::For<ast::Stmt>>(&stmt.node)) {
    walk(node->binder, scope = newScope(scope, stmt.loc));
    walk(node->body, scope);
  } else if (const auto *node = std::get_if<ast::While>(&stmt.node)) {
    walk(node->condition, scope = newScope(scope, stmt.loc));
    walk(node->body, scope);
  } else if (const auto *node = std::get_if<ast::Return>(&stmt.node)) {
    walk(node->value, scope);
  } else if (const auto *node = std::get_if<ast::Edit>(&stmt.node)) {
    walk(*node, scope);
  }
}

/// A node without `as` is a use of its label.
void Index::walk(const ast::Rewrite &rewrite, Scope *outer) {
  Scope *scope = newScope(outer, outer->range);
  for (const ast::Pattern &pattern : rewrite.patterns)
    for (const ast::PatternNode &node : pattern.nodes)
      if (node.label || node.takesAny)
        declare(scope, node.name, node.isPlace ? "place" : "transition");
      else
        use(node.name, find(outer, node.name.text));
  for (const ast::Pattern &pattern : rewrite.patterns) {
    for (const ast::PatternNode &node : pattern.nodes) {
      walk(node.label, pattern.side.text == "add" ? scope : outer);
      walk(node.tokens, scope);
    }
    for (const auto &[from, to] : pattern.arcs)
      for (const ast::Arc *end : {&from, &to})
        if (llvm::none_of(pattern.nodes,
                          [&](auto &node) { return node.name.loc == end->node.loc; }))
          walk(*end, scope);
  }
  walk(rewrite.guards, scope);
  walk(rewrite.action, scope);
}

void Index::walk(const ast::Decl &decl, Scope *outer) {
  Scope *scope = outer;
  for (const ast::Declarator &declarator : decl.names)
    walk(declarator, scope = newScope(outer, decl.loc));
  if (decl.names.empty())
    scope = newScope(outer, decl.loc);
  auto each = [&](const auto &...parts) { (walk(parts, scope), ...); };
  auto named = [&](const ast::Word &name) { use(name, find(scope, name.text)); };
  if (const auto *node = decl.as<ast::Function>()) {
    for (const ast::Declarator &parameter : node->parameters) {
      walk(parameter, scope);
      declare(scope, parameter.name, "parameter", &parameter);
    }
    each(node->body);
  } else if (const auto *node = decl.as<ast::Net>()) {
    for (const ast::Declarator &parameter : node->parameters)
      walk(parameter, newScope(bodies[&decl], {}));
    walk(node->body, bodies[&decl]);
  } else if (const auto *node = decl.as<ast::Instance>()) {
    named(node->net);
    each(node->arguments);
  } else if (const auto *node = decl.as<ast::Transition>()) {
    each(node->inputs, node->outputs, node->senders, node->guard, node->uses, node->action);
    if (node->handling)
      each(node->handling->fired);
  } else if (const auto *node = decl.as<ast::Rewrite>()) {
    walk(*node, scope);
  } else if (const auto *node = decl.as<ast::Holder>()) {
    each(node->contents);
  } else if (const auto *node = decl.as<ast::Record>()) {
    for (const auto &field : node->fields)
      each(field.second);
  } else if (const auto *node = decl.as<ast::Signal>()) {
    each(*node);
  } else if (const auto *node = decl.as<ast::Edit>()) {
    each(*node);
  } else if (const auto *node = decl.as<ast::Configuration>()) {
    if (node->base)
      named(*node->base);
    each(node->body);
  } else if (const auto *node = decl.as<ast::Rule>()) {
    each(node->sources, node->target, node->guard, node->uses, node->over, node->forbids,
         node->body);
  } else if (const auto *node = decl.as<ast::Coordinator>()) {
    walk(node->body, bodies[&decl]);
  } else if (const auto *node = decl.as<ast::Allow>()) {
    each(node->cells, node->guard);
  } else if (const auto *node = decl.as<ast::Request>()) {
    each(node->target, node->sending.senders, node->sending.guard);
  } else if (const auto *node = decl.as<ast::Property>()) {
    each(node->formula, node->expected, node->tolerance);
  } else if (const auto *node = decl.as<ast::Choice>()) {
    each(node->weights, node->members);
  } else if (const auto *node = decl.as<ast::Resource>()) {
    each(node->period);
  } else if (const auto *node = decl.as<ast::Reward>()) {
    for (const ast::Earning &earning : node->earnings)
      each(earning.amount, earning.step, earning.guard);
  } else if (const auto *node = decl.as<ast::Edge>()) {
    each(node->source, node->guard, node->channel, node->action);
    for (const ast::Outcome &outcome : node->outcomes)
      each(outcome.weight, outcome.target, outcome.action);
  } else if (const auto *node = decl.as<ast::For<ast::Decl>>()) {
    walk(node->binder, bodies[&decl]);
    walk(node->body, bodies[&decl]);
  } else if (const auto *node = decl.as<ast::If<ast::Decl>>()) {
    each(node->condition, node->body, node->otherwise);
  }
}

} // namespace reknit::server
