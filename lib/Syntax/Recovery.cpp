// Words a syntax error for the user, and finds the place to go on from.

#include "Support/Text.h"
#include "Syntax/Antlr.h"

namespace reknit {
namespace {

using antlr4::Token;
using antlr4::misc::IntervalSet;

std::string describeStray(const std::string &text) {
  static const std::map<std::string, std::pair<const char *, const char *>> lookalikes = {
      {"“", {"a typographic quote", "\""}},
      {"”", {"a typographic quote", "\""}},
      {"„", {"a typographic quote", "\""}},
      {"‘", {"a typographic quote", "`"}},
      {"’", {"a typographic quote", "`"}},
      {"´", {"an acute accent", "`"}},
      {"–", {"an en dash", "-"}},
      {"—", {"an em dash", "-"}},
      {"−", {"a minus sign", "-"}},
      {"‑", {"a no-break hyphen", "-"}},
      {"→", {"an arrow", "->"}},
      {"≤", {"a mathematical sign", "<="}},
      {"≥", {"a mathematical sign", ">="}},
      {"≠", {"a mathematical sign", "!="}},
      {"×", {"a multiplication sign", "*"}},
      {"…", {"an ellipsis", ".."}}};
  if (auto known = lookalikes.find(text); known != lookalikes.end())
    return fmt::format("{} is {}; write {} in its place", text, known->second.first,
                       known->second.second);
  if (text == "`" || text == "\"")
    return fmt::format("this {} is not closed on its line, or encloses nothing", text);
  size_t codePoint = Utf8Stream(text).LA(1);
  if (codePoint < ' ' || codePoint > '~')
    return fmt::format("the character U+{:04X} cannot stand here", codePoint);
  return fmt::format("the character `{}` cannot stand here", text);
}

/// The token before `token`, comments aside.
Token *previous(antlr4::Parser *parser, Token *token) {
  for (size_t i = token->getTokenIndex(); i-- > 0;)
    if (Token *candidate = parser->getTokenStream()->get(i); candidate->getChannel() == 0)
      return candidate;
  return nullptr;
}

bool beginsLine(antlr4::Parser *parser, Token *token) {
  Token *before = previous(parser, token);
  return !before || before->getLine() < token->getLine();
}

bool isInside(antlr4::tree::ParseTree *node, size_t rule) {
  for (; node; node = node->parent)
    if (static_cast<antlr4::RuleContext *>(node)->getRuleIndex() == rule)
      return true;
  return false;
}

/// Prediction gave up at a token beyond the one it started from. The tokens that would have let
/// it go on are found in the alternatives that it still had.
IntervalSet wantedAtDeadEnd(antlr4::Parser *parser, const antlr4::NoViableAltException &error) {
  if (error.getStartToken() == error.getOffendingToken() || !error.getDeadEndConfigs())
    return parser->getExpectedTokens();
  IntervalSet wanted;
  for (const auto &config : error.getDeadEndConfigs()->configs)
    wanted.addAll(parser->getATN().nextTokens(config->state));
  return wanted;
}

} // namespace

std::string Recovery::describe(antlr4::Parser *parser, const IntervalSet &wanted) const {
  std::set<std::string> words;
  for (ssize_t type : wanted.toList())
    if (type > 0)
      if (std::string text = parser->getVocabulary().getLiteralName(type); !text.empty())
        words.insert(text.substr(1, text.size() - 2));
  if (wanted.contains(dialect.numberToken))
    return words.contains("none") ? "a place or `none`" : "a value";
  if (wanted.contains(dialect.nameToken))
    return "a name";
  // After a complete operand, operators and suffixes are possible but seldom what is missing.
  bool followsOperand = words.contains("*");
  std::vector<std::string> options;
  for (const std::string &word : words) {
    static const std::set<std::string> closing = {";", ")", "]", "}", "{", ",", ":", "->", ".."};
    if (!followsOperand || closing.contains(word))
      options.push_back(ticked(word));
  }
  if (options.size() > 4 && words.contains(";"))
    return "`;`";
  return options.empty() ? "the end of the text" : listed(options, "or");
}

void Recovery::report(antlr4::Parser *parser, Token *found, const IntervalSet &wanted) {
  if (found->getTokenIndex() == lastReported)
    return;
  lastReported = found->getTokenIndex();
  Loc loc = locate(file, found);
  std::string text = found->getText();
  if (found->getType() == dialect.strayToken) {
    diagnostics.report(Code::BadCharacter, loc, "{}", describeStray(text));
    return;
  }
  if (text.starts_with("/*")) {
    diagnostics.report(Code::Syntax, {file, loc.begin, loc.begin + 2}, "this comment never ends");
    return;
  }
  size_t rule = parser->getContext()->getRuleIndex();
  if (auto list = dialect.lists.find(rule); list != dialect.lists.end())
    rule = list->second;
  Token *before = previous(parser, found);
  bool beginsItem =
      dialect.items.contains(rule) && found->getType() != Token::EOF &&
      (rule != parser->getContext()->getRuleIndex() || parser->getContext()->start == found);
  if (!beginsItem && dialect.reserved.contains(text) && wanted.contains(dialect.nameToken) &&
      !(dialect.starters.contains(text) && beginsLine(parser, found))) {
    Diagnostic &error =
        diagnostics.report(Code::ReservedWord, loc, "`{}` is a reserved word", text);
    if (!dialect.quote.empty())
      error.note({}, fmt::format("to use it as a name, put it between backticks: {0}{1}{0}",
                                 dialect.quote, text));
    return;
  }
  std::string expected = beginsItem ? dialect.items.at(rule) : describe(parser, wanted);
  if (found->getType() == Token::EOF && rule != parser->getContext()->getRuleIndex())
    expected = ticked(*dialect.closers.begin());
  if (!beginsItem && before && (found->getType() == Token::EOF || beginsLine(parser, found))) {
    uint32_t end = locate(file, before).end;
    diagnostics.report(Code::Syntax, {file, end, end}, "expected {} after {}", expected,
                       ticked(before->getText()));
    return;
  }
  Diagnostic &error = diagnostics.report(
      Code::Syntax, loc, "expected {}, found {}", expected,
      found->getType() == Token::EOF ? "nothing" : ticked(abbreviated(text, 40)));
  if (beginsItem) {
    Suggester suggester(text);
    for (const std::string &starter : dialect.starters)
      if (starter != text)
        suggester.consider(starter);
    error.suggest(suggester.best());
  } else if (auto hint = dialect.hints.find(text);
             hint != dialect.hints.end() && isInside(parser->getContext(), hint->second.first)) {
    error.note({}, hint->second.second);
  }
}

void Recovery::reportError(antlr4::Parser *parser, const antlr4::RecognitionException &error) {
  if (std::exchange(isUnwinding, true))
    return;
  const auto *deadEnd = dynamic_cast<const antlr4::NoViableAltException *>(&error);
  report(parser, error.getOffendingToken(),
         deadEnd ? wantedAtDeadEnd(parser, *deadEnd) : parser->getExpectedTokens());
}

Token *Recovery::recoverInline(antlr4::Parser *parser) {
  throw antlr4::InputMismatchException(parser);
}

void Recovery::recover(antlr4::Parser *parser, std::exception_ptr error) {
  antlr4::ParserRuleContext *context = parser->getContext();
  if (!context->parent)
    return;
  if (!dialect.items.contains(context->getRuleIndex()))
    std::rethrow_exception(error);
  isUnwinding = false;
  skipItem(parser, context->start->getTokenIndex());
}

void Recovery::sync(antlr4::Parser *parser) {
  if (!dialect.lists.contains(parser->getContext()->getRuleIndex()))
    return;
  // Text that cannot begin an item would end the list, and with it the search for errors.
  while (parser->getCurrentToken()->getType() != Token::EOF &&
         !parser->isExpectedToken(parser->getCurrentToken()->getType())) {
    report(parser, parser->getCurrentToken(), {});
    skipItem(parser, parser->getCurrentToken()->getTokenIndex());
  }
}

void Recovery::skipItem(antlr4::Parser *parser, size_t firstToken) {
  antlr4::TokenStream *tokens = parser->getTokenStream();
  size_t faulty = std::max(tokens->index(), lastReported);
  tokens->seek(firstToken);
  for (int depth = 0; tokens->LA(1) != Token::EOF;) {
    Token *token = tokens->LT(1);
    std::string text = token->getText();
    bool mayStop = token->getTokenIndex() >= faulty && token->getTokenIndex() > firstToken;
    if (mayStop && depth == 0 &&
        (dialect.closers.contains(text) ||
         (dialect.starters.contains(text) && beginsLine(parser, token))))
      return;
    skippedWords.insert(text.starts_with('`') ? text.substr(1, text.size() - 2) : text);
    tokens->consume();
    depth += (text == "{") - (text == "}");
    bool endsItem =
        text == ";" || (text == "}" && (depth < 0 || beginsLine(parser, tokens->LT(1))));
    if (depth <= 0 && endsItem && token->getTokenIndex() >= faulty)
      return;
  }
}

} // namespace reknit
