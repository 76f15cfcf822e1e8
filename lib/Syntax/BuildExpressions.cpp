// Gives the parser's flat lists of operands and operators their precedence.

#include "Support/Text.h"
#include "Syntax/Builder.h"

#include "llvm/ADT/STLExtras.h"

namespace reknit {
namespace {

using ast::Expr;
using ast::ExprKind;

enum Level : uint8_t {
  Ternary,
  Implication,
  Or,
  And,
  BitOr,
  BitXor,
  BitAnd,
  Equality,
  Order,
  Shift,
  Sum,
  Product,
  Prefix,
};

Level levelOf(const std::string &op) {
  static const std::map<std::string, Level> levels = {
      {"?", Ternary},   {"=>", Implication}, {"leadsto", Implication},
      {"||", Or},       {"&&", And},         {"|", BitOr},
      {"^", BitXor},    {"&", BitAnd},       {"==", Equality},
      {"!=", Equality}, {"<", Order},        {"<=", Order},
      {">", Order},     {">=", Order},       {"<<", Shift},
      {">>", Shift},    {"+", Sum},          {"-", Sum},
      {"*", Product},   {"/", Product},      {"div", Product},
      {"%", Product}};
  return levels.at(op);
}

Expr wrap(ExprKind kind, Expr first, ast::Word word = {}) {
  Expr node{.kind = kind, .loc = first.loc, .word = std::move(word)};
  node.operands.push_back(std::move(first));
  return node;
}

void append(Expr &node, Expr operand) {
  node.loc = node.loc.through(operand.loc);
  node.operands.push_back(std::move(operand));
}

bool isComparison(const Expr &expr) {
  return expr.kind == ExprKind::Chain && !expr.bracketed &&
         (levelOf(expr.operators[0].text) == Order || levelOf(expr.operators[0].text) == Equality);
}

/// Whether `expr` begins with a temporal prefix that no bracket holds in.
bool isOpenTemporal(const Expr &expr) {
  if (expr.bracketed)
    return false;
  if (expr.kind == ExprKind::Unary)
    return isOpenTemporal(expr.operands[0]);
  return expr.kind == ExprKind::Temporal && expr.operands.size() == 1;
}

bool isClosedTemporal(const Expr &expr) {
  return expr.kind == ExprKind::Unary ? isClosedTemporal(expr.operands[0])
                                      : expr.kind == ExprKind::Temporal;
}

} // namespace

class Builder::Climber {
public:
  Climber(Builder &builder, P::ExpressionContext *context)
      : builder(builder), operands(context->operand()), infixes(context->infix()),
        prefixes(operands[0]->prefix()) {}

  /// Reads an expression whose operators all bind at least as tightly as `least`.
  Expr climb(int least) {
    Expr left = operand();
    while (position < infixes.size() && nextLevel() >= least) {
      Level level = nextLevel();
      left = level <= Implication ? rightAssociative(std::move(left), level)
                                  : chain(std::move(left), level);
    }
    return left;
  }

private:
  Level nextLevel() const { return levelOf(infixes[position]->op->getText()); }

  P::InfixContext *takeInfix() {
    prefixes = operands[position + 1]->prefix();
    prefixesTaken = 0;
    return infixes[position++];
  }

  Expr nested(int least, Loc opener) {
    if (++builder.depth > maxNesting)
      refuseNesting(opener);
    Expr inner = climb(least);
    --builder.depth;
    return inner;
  }

  Expr chain(Expr first, Level level) {
    Expr node = wrap(ExprKind::Chain, std::move(first));
    while (position < infixes.size() && nextLevel() == level) {
      node.operators.push_back(builder.word(takeInfix()->op));
      append(node, climb(level + 1));
    }
    if (isComparison(node) && (node.operands.size() > 2 || isComparison(node.operands[0]) ||
                               isComparison(node.operands[1]))) {
      builder.diagnostics.report(Code::ChainedComparison, node.loc, "comparisons do not chain")
          .note({}, "join them with `&&`, or put one in brackets");
      return {.loc = node.loc};
    }
    return node;
  }

  Expr rightAssociative(Expr first, Level level) {
    P::InfixContext *infix = takeInfix();
    ast::Word op = builder.word(infix->op);
    Expr node = wrap(ExprKind::Chain, std::move(first));
    if (op.text == "?") {
      node.kind = ExprKind::Conditional;
      append(node, builder.expression(infix->expression()));
    } else if (op.text == "leadsto") {
      node.kind = ExprKind::Temporal;
      node.word = op;
      node.qualifiers = builder.windowEnds(infix->window());
    } else {
      node.operators.push_back(op);
    }
    append(node, nested(level, op.loc));
    return node;
  }

  Expr operand() {
    if (prefixesTaken == prefixes.size())
      return builder.postfix(operands[position]->postfix());
    P::PrefixContext *prefix = prefixes[prefixesTaken++];
    Expr node{
        .kind = ExprKind::Temporal, .loc = builder.at(prefix), .word = builder.word(prefix->op)};
    Level reach = Ternary;
    if (node.word.text.size() == 1) {
      node.kind = ExprKind::Unary;
      reach = Prefix;
    } else if (prefix->binder(0)) {
      node.kind = ExprKind::Quantifier;
      node.binders = builder.each(prefix->binder(), &Builder::binder);
      reach = node.word.text == "sum" ? Product : Ternary;
    } else if (prefix->expression()) {
      node.qualifiers.push_back(builder.expression(prefix->expression()));
    } else {
      node.qualifiers = builder.windowEnds(prefix->window());
    }
    append(node, nested(reach, node.word.loc));
    if (node.kind == ExprKind::Temporal)
      checkReach(node, node.operands[0]);
    return node;
  }

  /// `AF a && AF b` reads as two formulas but would parse as one.
  void checkReach(const Expr &temporal, const Expr &body) {
    if (body.kind != ExprKind::Chain || body.bracketed)
      return;
    const ast::Word &op = body.operators.back();
    if (op.text != "&&" && op.text != "||")
      return;
    bool isOpen = isOpenTemporal(body.operands.back());
    if (!isOpen && llvm::none_of(llvm::drop_begin(body.operands), isClosedTemporal)) {
      checkReach(temporal, body.operands.back());
      return;
    }
    auto text = [&](uint32_t begin, uint32_t end) {
      std::string written = abbreviated(builder.sources.text({op.loc.file, begin, end}), 80);
      return written.substr(0, written.find_last_not_of(' ') + 1);
    };
    uint32_t start = temporal.operands[0].loc.begin;
    std::string prefix = text(temporal.loc.begin, start);
    std::string left = text(start, op.loc.begin);
    std::string right = text(op.loc.end, body.loc.end);
    builder.diagnostics
        .report(isOpen ? Code::AmbiguousFormula : Code::WidePrefix, op.loc,
                "{}`{}` reaches past this `{}`", isOpen ? "it is unclear whether " : "",
                temporal.word.text, op.text)
        .note({}, fmt::format("write `({} {}) {} ({})` or `{} ({} {} {})`", prefix, left, op.text,
                              right, prefix, left, op.text, right));
  }

  Builder &builder;
  std::vector<P::OperandContext *> operands;
  std::vector<P::InfixContext *> infixes;
  std::vector<P::PrefixContext *> prefixes;
  size_t position = 0;
  size_t prefixesTaken = 0;
};

Expr Builder::expression(P::ExpressionContext *context) {
  return Climber(*this, context).climb(Ternary);
}

ast::Word Builder::name(P::NameContext *context) {
  ast::Word name = declaredName(context);
  mentionedNames.insert(name.text);
  return name;
}

ast::Word Builder::declaredName(P::NameContext *context) const {
  ast::Word name = word(context->start);
  if (name.text.starts_with('`'))
    name.text = name.text.substr(1, name.text.size() - 2);
  return name;
}

Expr Builder::limit(P::LimitContext *context) {
  if (!context)
    return {};
  if (context->expression())
    return expression(context->expression());
  if (context->name())
    return {.kind = ExprKind::Name, .loc = at(context), .word = name(context->name())};
  return {.kind = ExprKind::Literal, .loc = at(context), .word = word(context->start)};
}

Expr Builder::query(P::QueryContext *context) {
  P::PathContext *path = context->path();
  return {.kind = ExprKind::Query,
          .loc = at(context),
          .word = word(context->op),
          .operands = each(path->expression(), &Builder::expression),
          .operators = {word(path->op), context->relation ? word(context->relation) : ast::Word(),
                        context->name() ? name(context->name()) : ast::Word()},
          .qualifiers = {limit(path->limit()), limit(context->limit())}};
}

Expr Builder::primary(P::PrimaryContext *context) {
  if (context->query())
    return query(context->query());
  if (context->literal)
    return {.kind = ExprKind::Literal, .loc = at(context), .word = word(context->literal)};
  if (context->name())
    return {.kind = ExprKind::Name, .loc = at(context), .word = name(context->name())};
  Expr inner = expression(context->expression());
  inner.bracketed = true;
  inner.loc = at(context);
  return inner;
}

Expr Builder::postfix(P::PostfixContext *context) {
  Expr node = primary(context->primary());
  unsigned outerDepth = depth;
  for (P::SuffixContext *suffix : context->suffix()) {
    if (++depth > maxNesting)
      refuseNesting(at(suffix));
    node = suffixed(std::move(node), suffix);
    node.loc = node.loc.through(at(suffix));
  }
  depth = outerDepth;
  return node;
}

Expr Builder::suffixed(Expr base, P::SuffixContext *context) {
  if (context->name())
    return wrap(ExprKind::Member, std::move(base), name(context->name()));
  if (context->arguments()) {
    Expr call = wrap(ExprKind::Call, std::move(base));
    for (Expr &argument : arguments(context->arguments()))
      append(call, std::move(argument));
    return call;
  }
  std::vector<Expr> inside = each(context->expression(), &Builder::expression);
  if (!context->until) {
    for (Expr &index : inside) {
      base = wrap(ExprKind::Index, std::move(base));
      append(base, std::move(index));
    }
    return base;
  }
  if (base.kind != ExprKind::Name || (base.word.text != "A" && base.word.text != "E")) {
    diagnostics.report(Code::Syntax, base.loc, "an until is written `A[f U g]` or `E[f U g]`");
    return {.loc = base.loc};
  }
  return {.kind = ExprKind::Temporal,
          .loc = base.loc,
          .word = base.word,
          .operands = std::move(inside),
          .qualifiers = windowEnds(context->window())};
}

Expr Builder::initializer(P::InitializerContext *context) {
  if (context->expression())
    return expression(context->expression());
  return {.kind = ExprKind::List,
          .loc = at(context),
          .operands = each(context->initializer(), &Builder::initializer)};
}

ast::Dimension Builder::range(const std::vector<P::ExpressionContext *> &ends) {
  ast::Dimension dimension{.first = expression(ends[0])};
  if (ends.size() > 1)
    dimension.last = expression(ends[1]);
  return dimension;
}

ast::Dimension Builder::binder(P::BinderContext *context) {
  ast::Dimension dimension = range(context->expression());
  dimension.index = name(context->name());
  return dimension;
}

std::vector<Expr> Builder::arguments(P::ArgumentsContext *context) {
  return context ? each(context->expression(), &Builder::expression) : std::vector<Expr>();
}

std::vector<Expr> Builder::windowEnds(P::WindowContext *context) {
  return context ? each(context->expression(), &Builder::expression) : std::vector<Expr>();
}

} // namespace reknit
