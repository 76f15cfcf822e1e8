// Builds the AST from ANTLR's parse tree.
#pragma once

#include "Syntax/Antlr.h"
#include "Syntax/Ast.h"

#include "RknParser.h"

namespace reknit {

class Builder {
public:
  Builder(uint32_t file, const Sources &sources, Diagnostics &diagnostics)
      : file(file), sources(sources), diagnostics(diagnostics) {}

  ast::Block declarations(const std::vector<RknParser::DeclarationContext *> &contexts);
  ast::Expr initializer(RknParser::InitializerContext *context);

  std::set<std::string> mentionedNames;

private:
  using P = RknParser;
  class Climber;

  Loc at(antlr4::ParserRuleContext *context) const { return locate(file, context); }
  ast::Word word(antlr4::Token *token) const { return {token->getText(), locate(file, token)}; }
  ast::Word declaredName(P::NameContext *context) const;
  ast::Word name(P::NameContext *context);

  template <class Context, class Item>
  std::vector<Item> each(const std::vector<Context *> &contexts,
                         Item (Builder::*build)(Context *)) {
    std::vector<Item> items;
    items.reserve(contexts.size());
    for (Context *context : contexts)
      items.push_back((this->*build)(context));
    return items;
  }

  template <class Context> std::vector<ast::Expr> postfixes(Context *context) {
    return context ? each(context->postfix(), &Builder::postfix) : std::vector<ast::Expr>();
  }

  // BuildExpressions.cpp
  ast::Expr expression(P::ExpressionContext *context);
  ast::Expr postfix(P::PostfixContext *context);
  ast::Expr primary(P::PrimaryContext *context);
  ast::Expr query(P::QueryContext *context);
  ast::Expr limit(P::LimitContext *context);
  ast::Expr suffixed(ast::Expr base, P::SuffixContext *context);
  ast::Dimension binder(P::BinderContext *context);
  ast::Dimension range(const std::vector<P::ExpressionContext *> &ends);
  std::vector<ast::Expr> arguments(P::ArgumentsContext *context);
  std::vector<ast::Expr> windowEnds(P::WindowContext *context);

  // BuildDeclarations.cpp
  ast::Decl::Node declaration(P::DeclarationContext *context, std::vector<ast::Declarator> &names);
  ast::Decl::Node element(P::DeclarationContext *context, std::vector<ast::Declarator> &names);
  ast::Decl::Node automatonPart(P::DeclarationContext *context,
                                std::vector<ast::Declarator> &names);
  ast::Decl::Node coordinatorPart(P::DeclarationContext *context,
                                  std::vector<ast::Declarator> &names);
  ast::Word path(antlr4::tree::TerminalNode *string) const;
  void addTrigger(P::TriggerContext *trigger, ast::Transition &node);
  std::optional<ast::Expr> optional(P::ExpressionContext *context);
  ast::Declarator named(P::NameContext *name,
                        const std::vector<P::DimensionsContext *> &shape = {});
  ast::Declarator declarator(P::DeclaratorContext *context);
  ast::Declarator placeItem(P::PlaceItemContext *context);
  std::vector<ast::Declarator> parameters(P::ParametersContext *context);
  ast::Type type(P::TypeContext *context);
  ast::Import importDecl(P::ImportDeclContext *context);
  ast::If<ast::Decl> ifDecl(P::IfDeclContext *context);
  ast::Transition transition(P::TransitionDeclContext *context);
  ast::Rule rule(P::RuleDeclContext *context);
  ast::Property property(P::PropertyDeclContext *context);
  ast::Choice choice(P::ChoiceDeclContext *context);
  ast::Earning earning(P::EarningContext *context);
  std::vector<ast::Use> uses(P::UsesContext *context);
  ast::Arc arc(P::ArcContext *context);
  ast::Window window(P::WindowContext *context);
  ast::Signal signal(P::SignalContext *context);
  ast::Edit edit(P::EditContext *context);
  std::optional<ast::Expr> guard(P::GuardContext *context);
  ast::Block block(P::BlockContext *context);
  ast::Body body(P::BodyContext *context);
  ast::Body action(P::ActionContext *context);
  ast::Stmt statement(P::StatementContext *context);
  ast::Stmt ifStatement(P::IfStatementContext *context);
  ast::Stmt assignment(P::AssignmentContext *context);

  // BuildRewrites.cpp
  ast::PatternNode patternNode(P::NameContext *own, P::LabelContext *label, bool isPlace);
  ast::Pattern pattern(P::RewritePartContext *context);
  ast::Rewrite rewrite(P::RewriteDeclContext *context);
  ast::Holder holder(P::HolderDeclContext *context, std::vector<ast::Declarator> &names);

  uint32_t file;
  const Sources &sources;
  Diagnostics &diagnostics;
  unsigned depth = 0;
};

} // namespace reknit
