// Reads the queries of a model, of a .q file, or of the command line.

#include "Import/Uppaal/Reader.h"
#include "Support/Text.h"

namespace reknit::uppaal {
namespace {

bool isEverAssigned(const Ir &ir, ExprId clock) {
  auto names = [&](auto &self, ExprId target) -> bool {
    return target == clock ||
           (ir[target].op == Op::Select &&
            llvm::any_of(ir[target].operands, [&](ExprId item) { return self(self, item); }));
  };
  return llvm::any_of(ir.stmts, [&](const Stmt &stmt) {
    return stmt.kind == StmtKind::Assign && names(names, stmt.target);
  });
}

/// What a query is, if its first words show that it is of a kind that is not checked.
const char *otherKindOf(const std::vector<antlr4::Token *> &tokens) {
  std::string first = tokens[0]->getText();
  std::string second = tokens[1]->getText();
  auto isSecondEstimate = [&](antlr4::Token *token) {
    return token != tokens[0] && token->getText() == "Pr";
  };
  auto opens = llvm::find_if(tokens, [](antlr4::Token *token) { return token->getText() == "("; });
  if ((first == "Pr" || first == "E") && second == "[" && tokens[2]->getText() == "<=" &&
      llvm::none_of(tokens, isSecondEstimate) && opens != tokens.end() &&
      llvm::none_of(tokens, [](antlr4::Token *token) {
        return token->getText() == "U" || token->getText() == "under";
      }))
    return nullptr;
  if (first == "simulate" ||
      ((first == "Pr" || first == "E" || first == "minE" || first == "maxE") &&
       (second == "[" || second == "(")))
    return "statistical queries other than `Pr` and `E` with a bound on time";
  if (first.starts_with("control") || first == "strategy" || first.ends_with("Strategy") ||
      llvm::any_of(tokens, [](antlr4::Token *token) { return token->getText() == "under"; }))
    return "queries about games and strategies";
  if (first == "sat" || first == "bounds")
    return first == "sat" ? "queries about sequence charts" : "`bounds` queries";
  return nullptr;
}

} // namespace

/// The number of runs is left to `--epsilon`.
ExprId Reader::estimate(P::QueryContext *context) {
  std::vector<P::ExpressionContext *> parts = context->expression();
  P::ExpressionContext *subject = parts[parts.size() - 1 - (context->relation != nullptr)];
  Loc loc = at(context->estimate);
  int64_t bound = constant(parts[0], processes);
  std::string path = context->path->getText();
  bool isMean = context->estimate->getText() == "E";
  if (isMean != (path == "max" || path == "min") || (isMean && context->relation) || bound < 0 ||
      bound >= INT32_MAX)
    throw Fault(Code::Syntax, loc,
                "an estimate is `Pr[<=k](<> f)`, `Pr[<=k]([] f)` or `E[<=k; n](max: e)`, with a "
                "bound from 0 to 2^31 - 2");
  if (isMean) {
    ExprId value = without(HasEffect, number(expression(subject, processes)), at(subject));
    if (ir[value].has(IsClock | TestsClock))
      refuse(at(subject), "means of clocks");
    auto signedBy = [&](ExprId id) { return path == "min" ? ir.make(Op::Negate, {id}, loc) : id; };
    return signedBy(ir.make(Op::PeakWithin, {signedBy(value), ir.integer(bound)}, loc,
                            Measure{Direction::Sampled}.encoded()));
  }
  ExprId goal = without(HasEffect, truth(expression(subject, processes)), at(subject));
  ExprId chance =
      path == "<>" ? ir.chanceOfUntil(ir.boolean(true), goal, bound, Direction::Sampled, loc)
                   : ir.chanceOfWeakUntil(goal, ir.boolean(false), bound, Direction::Sampled, loc);
  if (!context->relation)
    return chance;
  ExprId limit = number(expression(parts.back(), processes));
  if (!ir.isConstant(limit) || ir.number(limit) < 0 || ir.number(limit) > 1)
    throw Fault(Code::OutOfRange, at(parts.back()), "a probability is a constant between 0 and 1");
  return ir.threshold(chance, comparisonNamed(context->relation->getText()), limit);
}

ExprId Reader::formula(P::QueryContext *context) {
  auto condition = [&](P::ExpressionContext *part) {
    return without(HasEffect, truth(expression(part, processes)), at(part));
  };
  ExprId anything = ir.boolean(true);
  if (context->estimate)
    return estimate(context);
  if (antlr4::tree::TerminalNode *quantifier = context->QUANTIFIER()) {
    std::string text = quantifier->getText();
    return text.back() == ']'
               ? ir.globally(text[0] == 'A', condition(context->expression(0)))
               : ir.until(text[0] == 'A', anything, condition(context->expression(0)));
  }
  if (!context->extreme)
    return ir.globally(true,
                       ir.implies(condition(context->expression(0)),
                                  ir.until(true, anything, condition(context->expression(1)))));

  if (context->more)
    refuse(at(context->more), "lists after `sup` and `inf`");
  std::string word = context->extreme->getText();
  Loc loc = at(context->expression().back());
  ExprId value = without(HasEffect | TestsClock,
                         number(expression(context->expression().back(), processes)), loc);
  if (word != "sup" && word != "inf")
    throw Fault(Code::Syntax, at(context->extreme),
                "a query begins with `A[]`, `E<>`, `A<>`, `E[]`, `sup` or `inf`, or has `-->`");
  if (word == "inf" && ir[value].op == Op::Clock && !isEverAssigned(ir, value))
    return ir.make(Op::MinTime, {context->condition ? condition(context->condition) : anything},
                   loc);
  if (ir[value].has(IsClock) || context->condition)
    refuse(loc, "`sup` and `inf` of a clock or under a condition, but for `inf` of a clock that is "
                "never set,");
  return word == "sup"
             ? ir.make(Op::Bound, {value}, loc)
             : ir.make(Op::Negate, {ir.make(Op::Bound, {ir.make(Op::Negate, {value}, loc)}, loc)},
                       loc);
}

void Reader::addQuery(Loc loc, bool isXml) {
  size_t errors = diagnostics.errors();
  Text &text = parse(loc, isXml, diagnostics);
  std::vector<antlr4::Token *> tokens = text.tokens.getTokens();
  if (tokens.size() == 1)
    return;
  loc = at(tokens[0]).through(at(tokens[tokens.size() - 2]));
  Property property{fmt::format("q{}", model.properties.size() + 1),
                    abbreviated(text.input.getText(
                                    antlr4::misc::Interval(size_t(loc.begin), size_t(loc.end) - 1)),
                                SIZE_MAX),
                    loc};
  guarded([&] {
    try {
      if (const char *kind = otherKindOf(tokens))
        refuse(at(tokens[0]), kind);
      if (P::QueryContext *query = text.parser.query(); diagnostics.errors() == errors)
        property.formula = formula(query);
    } catch (const Fault &fault) {
      if (fault.code != Code::Unsupported)
        throw;
      property.refusal = {fault.loc, fault.what()};
    }
    model.properties.push_back(std::move(property));
  });
}

void Reader::addQueries(pugi::xml_node root) {
  isInQuery = true;
  // In a file, a query ends with its line unless a comment or a backslash goes on.
  for (uint32_t file : options.propertyFiles) {
    std::string_view text = sources.text(file);
    for (size_t begin = 0, end = 0; begin < text.size(); begin = ++end) {
      for (; end < text.size() && text[end] != '\n'; ++end)
        if (std::string_view rest = text.substr(end); rest.starts_with("/*"))
          end = std::min(text.find("*/", end + 2), text.size() - 2) + 1;
        else if (rest.starts_with("//"))
          end = std::min(text.find('\n', end), text.size()) - 1;
        else
          end += rest.starts_with("\\\n");
      addQuery({file, uint32_t(begin), uint32_t(end)}, false);
    }
  }
  for (uint32_t file : options.formulas)
    addQuery({file, 0, uint32_t(sources.text(file).size())}, false);
  if (options.propertyFiles.empty() && options.formulas.empty())
    for (pugi::xml_node query : childOf(root, "queries").children("query")) {
      auto [loc, isXml] = rangeOf(childOf(query, "formula"));
      addQuery(loc, isXml);
    }
}

} // namespace reknit::uppaal
