// Copies declarations and statements from the parse tree into the AST.

#include "Syntax/Builder.h"

namespace reknit {

ast::Block Builder::declarations(const std::vector<P::DeclarationContext *> &contexts) {
  ast::Block block;
  for (P::DeclarationContext *context : contexts) {
    if (context->exception)
      continue;
    ast::Decl &decl = block.emplace_back();
    decl.loc = at(context);
    decl.isAbsent = context->absent != nullptr;
    decl.keyword = word(context->getRuleContext<antlr4::ParserRuleContext>(0)->start);
    decl.node = std::make_unique<ast::Decl::Node>(declaration(context, decl.names));
  }
  return block;
}

ast::Block Builder::block(P::BlockContext *context) {
  return context ? declarations(context->declaration()) : ast::Block();
}

ast::Decl::Node Builder::declaration(P::DeclarationContext *context,
                                     std::vector<ast::Declarator> &names) {
  if (auto *decl = context->importDecl())
    return importDecl(decl);
  if (auto *decl = context->semanticsDecl()) {
    ast::Semantics semantics;
    for (P::SettingContext *setting : decl->setting()) {
      auto *any = dynamic_cast<antlr4::tree::TerminalNode *>(setting->children[2]);
      semantics.settings.emplace_back(name(setting->name(0)),
                                      any ? word(any->getSymbol()) : name(setting->name(1)));
    }
    return semantics;
  }
  if (auto *decl = context->constDecl()) {
    names = each(decl->declarator(), &Builder::declarator);
    return ast::Const{};
  }
  if (auto *decl = context->enumDecl()) {
    for (P::NameContext *member : decl->name())
      names.push_back(named(member));
    return ast::Enum{};
  }
  if (auto *decl = context->defDecl()) {
    names.emplace_back(named(decl->name())).value = expression(decl->expression());
    return ast::Def{};
  }
  if (auto *decl = context->functionDecl()) {
    names.push_back(named(decl->name()));
    if (decl->type())
      names[0].type = type(decl->type());
    return ast::Function{parameters(decl->parameters()), body(decl->body())};
  }
  if (auto *decl = context->netDecl()) {
    names.push_back(named(decl->name()));
    return ast::Net{parameters(decl->parameters()), block(decl->block()),
                    decl->kind->getText() == "automaton"};
  }
  if (auto *decl = context->forDecl())
    return ast::For<ast::Decl>{binder(decl->binder()), block(decl->block())};
  if (auto *decl = context->ifDecl())
    return ifDecl(decl);
  if (auto *decl = context->configurationDecl()) {
    names.push_back(named(decl->name(0)));
    return ast::Configuration{
        decl->initial != nullptr, decl->name(1) ? std::optional(name(decl->name(1))) : std::nullopt,
        block(decl->block()), decl->STRING() ? std::optional(path(decl->STRING())) : std::nullopt};
  }
  if (context->coordinatorDecl() || context->allowDecl() || context->requestDecl())
    return coordinatorPart(context, names);
  if (auto *decl = context->rewriteDecl()) {
    names.push_back(named(decl->name(), decl->dimensions()));
    return rewrite(decl);
  }
  if (auto *decl = context->holderDecl())
    return holder(decl, names);
  if (auto *decl = context->recordDecl()) {
    names.push_back(named(decl->name(), decl->dimensions()));
    ast::Record record;
    for (P::FieldContext *field : decl->field())
      record.fields.emplace_back(declaredName(field->name()), initializer(field->initializer()));
    return record;
  }
  if (auto *decl = context->propertyDecl()) {
    names.push_back(named(decl->name(), decl->dimensions()));
    return property(decl);
  }
  if (auto *decl = context->choiceDecl()) {
    names.push_back(named(decl->name()));
    return choice(decl);
  }
  if (auto *decl = context->rewardDecl()) {
    names.push_back(named(decl->name()));
    return ast::Reward{each(decl->earning(), &Builder::earning)};
  }
  if (auto *decl = context->edit())
    return edit(decl);
  if (context->clockDecl() || context->channelDecl() || context->locationDecl() ||
      context->edgeDecl())
    return automatonPart(context, names);
  return element(context, names);
}

ast::Decl::Node Builder::element(P::DeclarationContext *context,
                                 std::vector<ast::Declarator> &names) {
  if (auto *decl = context->placeDecl()) {
    names = each(decl->placeItem(), &Builder::placeItem);
    return ast::Place{};
  }
  if (auto *decl = context->resourceDecl()) {
    names.emplace_back(named(decl->name(), decl->dimensions())).value =
        initializer(decl->initializer());
    return ast::Resource{decl->expression() ? std::optional(expression(decl->expression()))
                                            : std::nullopt,
                         decl->onRule != nullptr};
  }
  if (auto *decl = context->varDecl()) {
    names = each(decl->declarator(), &Builder::declarator);
    return ast::Var{};
  }
  if (auto *decl = context->transitionDecl()) {
    names.push_back(named(decl->name(), decl->dimensions()));
    return transition(decl);
  }
  if (auto *decl = context->portDecl()) {
    for (P::PortContext *port : decl->port())
      names.push_back(named(port->name(), port->dimensions()));
    return ast::Port{decl->direction->getText() == "in", decl->kind->getText() == "event"};
  }
  if (auto *decl = context->instanceDecl()) {
    names.push_back(named(decl->name(0), decl->dimensions()));
    return ast::Instance{name(decl->name(1)), arguments(decl->arguments()),
                         decl->unstable != nullptr};
  }
  if (auto *decl = context->ruleDecl()) {
    names.push_back(named(decl->name(), decl->dimensions()));
    return rule(decl);
  }
  return signal(context->signalDecl()->signal());
}

ast::Decl::Node Builder::automatonPart(P::DeclarationContext *context,
                                       std::vector<ast::Declarator> &names) {
  auto has = [](const std::vector<antlr4::Token *> &traits, const char *text) {
    return std::ranges::any_of(traits,
                               [&](antlr4::Token *trait) { return trait->getText() == text; });
  };
  if (auto *decl = context->locationDecl()) {
    for (P::LocationItemContext *item : decl->locationItem()) {
      ast::Declarator &location = names.emplace_back(named(item->name(), item->dimensions()));
      location.invariant = optional(item->invariant);
      location.rate = optional(item->rate);
    }
    return ast::Location{has(decl->traits, "initial"), has(decl->traits, "urgent"),
                         has(decl->traits, "committed")};
  }
  if (auto *decl = context->edgeDecl()) {
    if (decl->name())
      names.push_back(named(decl->name(), decl->dimensions()));
    ast::Edge edge{postfix(decl->source),
                   {},
                   guard(decl->guard()),
                   decl->channel ? std::optional(postfix(decl->channel)) : std::nullopt,
                   decl->direction && decl->direction->getText() == "send",
                   action(decl->action())};
    if (decl->target)
      edge.outcomes.push_back({std::nullopt, postfix(decl->target), {}});
    for (P::OutcomeContext *outcome : decl->outcome())
      edge.outcomes.push_back({expression(outcome->expression()), postfix(outcome->postfix()),
                               action(outcome->action())});
    return edge;
  }
  auto *channel = context->channelDecl();
  for (P::PortContext *item : channel ? channel->port() : context->clockDecl()->port())
    names.push_back(named(item->name(), item->dimensions()));
  if (channel)
    return ast::Channel{has(channel->traits, "urgent"), has(channel->traits, "broadcast")};
  return ast::Clock{};
}

ast::Decl::Node Builder::coordinatorPart(P::DeclarationContext *context,
                                         std::vector<ast::Declarator> &names) {
  if (auto *decl = context->coordinatorDecl()) {
    names.push_back(named(decl->name()));
    return ast::Coordinator{block(decl->block())};
  }
  if (auto *decl = context->allowDecl())
    return ast::Allow{each(decl->sources(), &Builder::postfixes<P::SourcesContext>),
                      guard(decl->guard())};
  P::RequestDeclContext *decl = context->requestDecl();
  names.push_back(named(decl->name(), decl->dimensions()));
  ast::Request node{
      decl->critical != nullptr, postfix(decl->postfix()), {.guard = guard(decl->guard())}};
  addTrigger(decl->trigger(), node.sending);
  return node;
}

ast::Word Builder::path(antlr4::tree::TerminalNode *string) const {
  ast::Word quoted = word(string->getSymbol());
  return {quoted.text.substr(1, quoted.text.size() - 2), quoted.loc};
}

std::optional<ast::Expr> Builder::optional(P::ExpressionContext *context) {
  return context ? std::optional(expression(context)) : std::nullopt;
}

ast::Declarator Builder::named(P::NameContext *name,
                               const std::vector<P::DimensionsContext *> &shape) {
  ast::Declarator declarator{.name = declaredName(name)};
  for (P::DimensionsContext *group : shape)
    for (P::DimensionContext *dimension : group->dimension())
      declarator.dimensions.push_back(dimension->binder() ? binder(dimension->binder())
                                                          : range(dimension->expression()));
  return declarator;
}

ast::Declarator Builder::declarator(P::DeclaratorContext *context) {
  ast::Declarator declarator = named(context->name(), context->dimensions());
  if (context->type())
    declarator.type = type(context->type());
  if (context->initializer())
    declarator.value = initializer(context->initializer());
  return declarator;
}

ast::Declarator Builder::placeItem(P::PlaceItemContext *context) {
  ast::Declarator declarator = named(context->name(), context->dimensions());
  if (context->capacity())
    declarator.capacity = expression(context->capacity()->expression());
  if (context->initializer())
    declarator.value = initializer(context->initializer());
  return declarator;
}

std::vector<ast::Declarator> Builder::parameters(P::ParametersContext *context) {
  return context ? each(context->declarator(), &Builder::declarator)
                 : std::vector<ast::Declarator>();
}

ast::Type Builder::type(P::TypeContext *context) {
  if (context->builtin)
    return {.builtin = word(context->builtin)};
  return {.range = range(context->expression())};
}

ast::Import Builder::importDecl(P::ImportDeclContext *context) {
  if (context->STRING())
    return {path(context->STRING()), true};
  ast::Word dotted{.loc = at(context->name(0)).through(at(context->name().back()))};
  for (P::NameContext *part : context->name())
    dotted.text += (dotted.text.empty() ? "" : ".") + name(part).text;
  return {dotted, false};
}

ast::If<ast::Decl> Builder::ifDecl(P::IfDeclContext *context) {
  ast::If<ast::Decl> node{expression(context->expression()), block(context->block(0)),
                          block(context->block(1))};
  if (P::IfDeclContext *next = context->ifDecl())
    node.otherwise.push_back(
        {.keyword = word(next->start), .node = std::make_unique<ast::Decl::Node>(ifDecl(next))});
  return node;
}

std::optional<ast::Expr> Builder::guard(P::GuardContext *context) {
  return context ? std::optional(expression(context->expression())) : std::nullopt;
}

ast::Transition Builder::transition(P::TransitionDeclContext *context) {
  ast::Transition node{.inputs = each(context->side(0)->arc(), &Builder::arc),
                       .outputs = each(context->side(1)->arc(), &Builder::arc),
                       .guard = guard(context->guard()),
                       .action = action(context->action()),
                       .uses = uses(context->uses())};
  addTrigger(context->trigger(), node);
  if (P::HandlingContext *handling = context->handling())
    node.handling = {word(handling->verb), postfixes(handling)};
  return node;
}

void Builder::addTrigger(P::TriggerContext *trigger, ast::Transition &node) {
  if (!trigger)
    return;
  node.hasTrigger = true;
  node.needsAll = !trigger->quorum || trigger->quorum->getText() == "all";
  node.senders = arguments(trigger->arguments());
  if (trigger->postfix())
    node.senders.push_back(postfix(trigger->postfix()));
}

ast::Rule Builder::rule(P::RuleDeclContext *context) {
  return {context->optional != nullptr,
          postfixes(context->sources()),
          context->target ? std::optional(postfix(context->target)) : std::nullopt,
          guard(context->guard()),
          body(context->body()),
          uses(context->uses()),
          postfixes(context->over()),
          postfixes(context->forbids())};
}

ast::Property Builder::property(P::PropertyDeclContext *context) {
  ast::Property node{.formula = expression(context->expression())};
  if (P::ExpectationContext *expectation = context->expectation()) {
    node.expected = expression(expectation->expression(0));
    if (expectation->expression(1))
      node.tolerance = expression(expectation->expression(1));
  }
  return node;
}

ast::Choice Builder::choice(P::ChoiceDeclContext *context) {
  ast::Choice node;
  for (P::MemberContext *member : context->member())
    for (ast::Decl &decl : declarations({member->declaration()})) {
      node.weights.push_back(expression(member->expression()));
      node.members.push_back(std::move(decl));
    }
  return node;
}

ast::Earning Builder::earning(P::EarningContext *context) {
  return {expression(context->expression(0)), word(context->unit),
          context->step ? std::optional(expression(context->step)) : std::nullopt,
          guard(context->guard())};
}

std::vector<ast::Use> Builder::uses(P::UsesContext *context) {
  std::vector<ast::Use> all;
  if (context)
    for (P::UseContext *use : context->use())
      all.push_back({postfix(use->postfix()), expression(use->expression())});
  return all;
}

ast::Window Builder::window(P::WindowContext *context) {
  return {expression(context->expression(0)), expression(context->expression(1)), at(context)};
}

ast::Arc Builder::arc(P::ArcContext *context) {
  ast::Arc node{.factors = each(context->postfix(), &Builder::postfix)};
  node.node = std::move(node.factors.back());
  node.factors.pop_back();
  if (context->window())
    node.window = window(context->window());
  return node;
}

ast::Signal Builder::signal(P::SignalContext *context) {
  std::vector<ast::Expr> ends = each(context->postfix(), &Builder::postfix);
  ast::Signal node{word(context->kind), std::move(ends[0]), {}};
  ends.erase(ends.begin());
  node.to = std::move(ends);
  return node;
}

ast::Edit Builder::edit(P::EditContext *context) {
  ast::Edit node{.verb = word(context->verb)};
  if (context->window()) {
    node.arc.push_back({.node = postfix(context->postfix(0)), .window = window(context->window())});
    node.arc.push_back({.node = postfix(context->postfix(1))});
  } else if (context->signal()) {
    node.signal = signal(context->signal());
  } else {
    node.arc = each(context->arc(), &Builder::arc);
    node.elements = each(context->postfix(), &Builder::postfix);
  }
  return node;
}

ast::Body Builder::body(P::BodyContext *context) {
  return context ? each(context->statement(), &Builder::statement) : ast::Body();
}

ast::Body Builder::action(P::ActionContext *context) {
  if (!context)
    return {};
  return context->body() ? body(context->body())
                         : each(context->assignment(), &Builder::assignment);
}

ast::Stmt Builder::statement(P::StatementContext *context) {
  Loc loc = at(context);
  if (context->exception)
    return {loc, ast::Skipped{}};
  if (context->declarator())
    return {loc, ast::Let{declarator(context->declarator())}};
  if (context->ifStatement())
    return ifStatement(context->ifStatement());
  if (context->binder())
    return {loc, ast::For<ast::Stmt>{binder(context->binder()), body(context->body())}};
  if (context->loop)
    return {loc, ast::While{expression(context->expression()), body(context->body())}};
  if (context->result)
    return {loc,
            context->expression() ? ast::Return{expression(context->expression())} : ast::Return{}};
  if (context->edit())
    return {loc, edit(context->edit())};
  return assignment(context->assignment());
}

ast::Stmt Builder::ifStatement(P::IfStatementContext *context) {
  ast::If<ast::Stmt> node{expression(context->expression()), body(context->body(0)),
                          body(context->body(1))};
  if (context->ifStatement())
    node.otherwise.push_back(ifStatement(context->ifStatement()));
  return {at(context), std::move(node)};
}

ast::Stmt Builder::assignment(P::AssignmentContext *context) {
  ast::Assignment node{.target = postfix(context->postfix())};
  if (context->op) {
    node.op = word(context->op);
    node.value = expression(context->expression());
  }
  return {at(context), std::move(node)};
}

} // namespace reknit
