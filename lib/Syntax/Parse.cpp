#include "Syntax/Parse.h"

#include "Syntax/Builder.h"

#include "RknLexer.h"

namespace reknit {
namespace {

constexpr const char *clauseOrder = "the clauses come in the order `on`, `when`, `uses`, `do`";

const Dialect &dialect() {
  static const Dialect rkn = {
      .nameToken = RknLexer::NAME,
      .numberToken = RknLexer::NUMBER,
      .strayToken = RknLexer::STRAY,
      .items = {{RknParser::RuleDeclaration, "a declaration"},
                {RknParser::RuleStatement, "a statement"}},
      .lists = {{RknParser::RuleFile, RknParser::RuleDeclaration},
                {RknParser::RuleBlock, RknParser::RuleDeclaration},
                {RknParser::RuleBody, RknParser::RuleStatement}},
      .starters =
          {"absent",    "add",       "condition", "configuration", "const",     "def",
           "enum",      "event",     "fn",        "for",           "if",        "import",
           "in",        "inhibit",   "initial",   "instance",      "let",       "net",
           "optional",  "out",       "place",     "property",      "remove",    "retime",
           "return",    "rule",      "semantics", "transition",    "var",       "choice",
           "automaton", "broadcast", "chan",      "clock",         "committed", "edge",
           "location",  "urgent",    "resource",  "reward",        "while",     "coordinator",
           "allow",     "critical",  "request",   "unstable",      "rewrite",   "tool",
           "machine",   "operation"},
      .closers = {"}"},
      .reserved = {"true", "false", "inf", "none", "any", "all", "forall", "exists", "sum", "int",
                   "bool", "real", "place", "AX", "AF", "AG", "EX", "EF", "EG"},
      .quote = "`",
      .hints = {{"=", {RknParser::RulePropertyDecl, "`==` compares two values"}},
                {"->", {RknParser::RulePropertyDecl, "an implication is written `=>`"}},
                {"and", {RknParser::RuleDeclaration, "write `&&`"}},
                {"or", {RknParser::RuleDeclaration, "write `||`"}},
                {",", {RknParser::RuleTransitionDecl, "the places of one side are joined by `+`"}},
                {"on", {RknParser::RuleTransitionDecl, clauseOrder}},
                {"when", {RknParser::RuleTransitionDecl, clauseOrder}},
                {"uses", {RknParser::RuleTransitionDecl, clauseOrder}}}};
  return rkn;
}

using Session = ParsedText<RknLexer, RknParser>;

} // namespace

ast::File parseFile(uint32_t file, const Sources &sources, Diagnostics &diagnostics) {
  ast::File tree;
  try {
    Session session(dialect(), file, sources, diagnostics);
    RknParser::FileContext *parsed = session.parser.file();
    Builder builder(file, sources, diagnostics);
    tree.declarations = builder.declarations(parsed->declaration());
    tree.mentionedNames = std::move(builder.mentionedNames);
    tree.skippedNames = std::move(session.recovery->skippedWords);
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  }
  return tree;
}

ast::Expr parseExpression(uint32_t file, const Sources &sources, Diagnostics &diagnostics) {
  try {
    Session session(dialect(), file, sources, diagnostics);
    RknParser::LoneExpressionContext *parsed = session.parser.loneExpression();
    if (!parsed->exception)
      return Builder(file, sources, diagnostics).initializer(parsed->initializer());
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  }
  return {};
}

} // namespace reknit
