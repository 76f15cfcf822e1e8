// Copies rewrites and the places that hold nets from the parse tree into the AST.

#include "Syntax/Builder.h"

namespace reknit {

ast::PatternNode Builder::patternNode(P::NameContext *own, P::LabelContext *label, bool isPlace) {
  return {name(own), isPlace, label && !label->postfix(),
          label && label->postfix() ? std::optional(postfix(label->postfix())) : std::nullopt};
}

ast::Pattern Builder::pattern(P::RewritePartContext *context) {
  ast::Pattern node{word(context->kind), {}, {}};
  for (P::PatternItemContext *item : context->patternItem()) {
    for (P::PatternPlaceContext *place : item->patternPlace())
      node.nodes.emplace_back(patternNode(place->name(), place->label(), true)).tokens =
          optional(place->expression());
    if (item->arc(0))
      node.arcs.emplace_back(arc(item->arc(0)), arc(item->arc(1)));
    if (!item->name())
      continue;
    ast::Word own = node.nodes.emplace_back(patternNode(item->name(), item->label(), false)).name;
    ast::Arc self{.node = {.kind = ast::ExprKind::Name, .loc = own.loc, .word = own}};
    for (P::SideContext *side : item->side())
      for (P::ArcContext *end : side->arc())
        node.arcs.push_back(side == item->side(0) ? std::pair(arc(end), self)
                                                  : std::pair(self, arc(end)));
  }
  return node;
}

ast::Rewrite Builder::rewrite(P::RewriteDeclContext *context) {
  ast::Rewrite node{.file =
                        context->STRING() ? std::optional(path(context->STRING())) : std::nullopt};
  for (P::RewritePartContext *part : context->rewritePart()) {
    if (part->kind)
      node.patterns.push_back(pattern(part));
    if (part->guard())
      node.guards.push_back(*guard(part->guard()));
    for (ast::Stmt &stmt : action(part->action()))
      node.action.push_back(std::move(stmt));
  }
  return node;
}

ast::Holder Builder::holder(P::HolderDeclContext *context, std::vector<ast::Declarator> &names) {
  ast::Holder node{context->kind->getText() == "rule", {}};
  for (P::HolderContext *item : context->holder()) {
    names.push_back(named(item->name(), item->dimensions()));
    node.contents.push_back(postfixes(item));
  }
  return node;
}

} // namespace reknit
