#include "Syntax/Pieces.h"

#include "Syntax/Antlr.h"

#include "RknLexer.h"
#include "RknParser.h"

#include "llvm/ADT/STLExtras.h"

namespace reknit::format {
namespace {

using P = RknParser;
using antlr4::ParserRuleContext;

bool isOneOf(std::string_view text, std::initializer_list<std::string_view> words) {
  return llvm::is_contained(words, text);
}

ParserRuleContext *parentOf(antlr4::tree::ParseTree *node) {
  return static_cast<ParserRuleContext *>(node->parent);
}

bool isIn(antlr4::tree::ParseTree *node, std::initializer_list<size_t> rules) {
  return node->parent && llvm::is_contained(rules, parentOf(node)->getRuleIndex());
}

/// As in `1..N-1`, which would read badly with spaces.
bool isEndOfRange(antlr4::tree::ParseTree *expression) {
  return isIn(expression, {P::RuleDimension, P::RuleBinder, P::RuleType}) &&
         parentOf(expression)->getRuleContexts<P::ExpressionContext>().size() == 2;
}

Piece::Seam seamOf(std::string_view text, antlr4::tree::ParseTree *leaf) {
  if (isIn(leaf, {P::RuleGuard, P::RuleAction, P::RuleTrigger, P::RuleUses, P::RuleExpectation,
                  P::RuleEdgeDecl, P::RuleOver, P::RuleForbids, P::RuleHandling}) &&
      isOneOf(text, {"when", "do", "on", "uses", "expect", "send", "recv", "over", "forbids",
                     "fires", "transforms"}))
    return Piece::Clause;
  if (!isIn(leaf, {P::RuleInfix, P::RuleSide, P::RuleTransitionDecl}))
    return Piece::None;
  return isOneOf(text, {"=>", "leadsto", "?", "->"}) || (text == ":" && isIn(leaf, {P::RuleInfix}))
             ? Piece::Implication
         : text == "||"                                      ? Piece::Or
         : text == "&&"                                      ? Piece::And
         : isOneOf(text, {"==", "!=", "<", "<=", ">", ">="}) ? Piece::Comparison
         : isOneOf(text, {"+", "-"})                         ? Piece::Sum
         : isIn(leaf, {P::RuleInfix})                        ? Piece::Product
                                                             : Piece::None;
}

class Collector {
public:
  Collector(std::string_view source, antlr4::BufferedTokenStream &tokens)
      : source(source), tokens(tokens) {}

  void walk(antlr4::tree::ParseTree *node) {
    if (auto *leaf = dynamic_cast<antlr4::tree::TerminalNode *>(node)) {
      add(leaf);
      return;
    }
    size_t rule = static_cast<ParserRuleContext *>(node)->getRuleIndex();
    beginsItem |=
        llvm::is_contained(std::initializer_list<size_t>{P::RuleStatement, P::RuleSetting,
                                                         P::RuleMember, P::RuleEarning,
                                                         P::RuleOutcome, P::RuleRewritePart,
                                                         P::RulePatternItem, P::RuleField},
                           rule) ||
        (rule == P::RuleDeclaration && !isIn(node, {P::RuleMember})) ||
        (rule == P::RuleName && isIn(node, {P::RuleEnumDecl}) && !open.empty() &&
         open.back() + 1 == pieces.size());
    for (antlr4::tree::ParseTree *child : node->children)
      walk(child);
  }

  std::vector<Piece> pieces;

private:
  Piece &push(antlr4::Token *token) {
    size_t start = token->getStartIndex();
    auto breaks = unsigned(std::count(source.begin() + end, source.begin() + start, '\n'));
    end = token->getStopIndex() + 1;
    return pieces.emplace_back(Piece{.text = source.substr(start, end - start),
                                     .isComment = token->getChannel() != 0,
                                     .breaks = std::min(breaks, 2U)});
  }

  void add(antlr4::tree::TerminalNode *leaf) {
    for (; next < leaf->getSymbol()->getTokenIndex(); ++next) {
      std::string_view &text = push(tokens.get(next)).text;
      text = text.substr(0, text.find_last_not_of(" \t") + 1);
    }
    if (tokens.get(next++)->getType() == antlr4::Token::EOF)
      return;
    bool followsComma = !pieces.empty() && pieces.back().text == ",";
    bool followsComment = !pieces.empty() && pieces.back().isComment;
    Piece &piece = push(leaf->getSymbol());
    std::string_view text = piece.text;
    bool isInline = isIn(leaf, {P::RulePrefix, P::RuleQuery, P::RuleEarning});
    bool isTight =
        isOneOf(text, {".", ".."}) ||
        (isIn(leaf, {P::RuleQuery, P::RulePath}) && isOneOf(text, {"=", "<", "<=", ">", ">="})) ||
        (isIn(leaf, {P::RuleInfix}) && isOneOf(text, {"+", "-", "*"}) &&
         isEndOfRange(parentOf(leaf)->parent));
    bool attaches =
        (text == "(" && !isIn(leaf, {P::RulePrimary, P::RuleLimit})) ||
        (text == "{" && isIn(leaf, {P::RulePrefix, P::RuleQuery})) || (text == "}" && isInline) ||
        (text == "[" &&
         (isIn(leaf, {P::RuleSuffix, P::RuleDimensions}) ||
          (isIn(leaf, {P::RuleWindow}) && !isIn(parentOf(leaf), {P::RuleArc, P::RuleEdit}))));
    bool isPunctuation = isOneOf(text, {";", ","}) || (text == ":" && !isIn(leaf, {P::RuleInfix}));
    piece.hasSpaceBefore = (followsComment || !gluesNext) && !isTight && !attaches &&
                           !isPunctuation && !isOneOf(text, {")", "]"});
    gluesNext = isTight || isOneOf(text, {"(", "["}) ||
                (isInline && isOneOf(text, {"{", "!", "-", "+", "~"}));
    piece.brace = isInline      ? Piece::NoBrace
                  : text == "{" ? Piece::Opens
                  : text == "}" ? Piece::Closes
                                : Piece::NoBrace;
    piece.clings = isPunctuation || isTight || attaches || piece.brace == Piece::Opens ||
                   (text == "else" && !isIn(leaf, {P::RuleName}));
    piece.beginsItem = std::exchange(beginsItem, false);
    piece.isListed =
        isIn(leaf, {P::RuleName}) && isIn(leaf->parent, {P::RuleEnumDecl}) && lastText == ",";
    piece.seam = followsComma ? Piece::Item : isTight ? Piece::None : seamOf(text, leaf);
    lastText = text;
    depth -= isOneOf(text, {")", "]"});
    piece.depth = depth;
    depth += isOneOf(text, {"(", "["});
    if (piece.brace == Piece::Opens)
      open.push_back(pieces.size() - 1);
    if (piece.brace == Piece::Closes) {
      piece.partner = open.back();
      pieces[open.back()].partner = pieces.size() - 1;
      piece.hasSpaceBefore = open.back() + 2 < pieces.size();
      open.pop_back();
    }
  }

  std::string_view source;
  antlr4::BufferedTokenStream &tokens;
  std::string_view lastText;
  size_t next = 0;
  size_t end = 0;
  unsigned depth = 0;
  std::vector<size_t> open;
  bool beginsItem = false;
  bool gluesNext = false;
};

} // namespace

std::vector<Piece> piecesOf(uint32_t file, const Sources &sources) {
  Utf8Stream input(sources.text(file));
  RknLexer lexer(&input);
  antlr4::CommonTokenStream tokens(&lexer);
  RknParser parser(&tokens);
  Collector collector(sources.text(file), tokens);
  collector.walk(parser.file());
  return std::move(collector.pieces);
}

} // namespace reknit::format
