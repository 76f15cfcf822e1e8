#include "Syntax/Tokens.h"

#include "Syntax/Antlr.h"

#include "RknLexer.h"

namespace reknit {
namespace {

bool isWord(std::string_view text) { return std::isalpha(uint8_t(text[0])); }

} // namespace

std::vector<Token> tokenize(uint32_t file, const Sources &sources) {
  Utf8Stream input(sources.text(file));
  RknLexer lexer(&input);
  std::vector<Token> tokens;
  for (auto token = lexer.nextToken(); token->getType() != antlr4::Token::EOF;
       token = lexer.nextToken()) {
    size_t type = token->getType();
    Loc loc = locate(file, token.get());
    tokens.push_back({type == RknLexer::NAME || type == RknLexer::QUOTED_NAME ? Token::Kind::Name
                      : type == RknLexer::NUMBER                              ? Token::Kind::Number
                      : type == RknLexer::STRING                              ? Token::Kind::String
                      : token->getChannel() != 0 || type == RknLexer::OPEN_COMMENT
                          ? Token::Kind::Comment
                      : isWord(sources.text(loc)) ? Token::Kind::Keyword
                                                  : Token::Kind::Sign,
                      loc});
  }
  return tokens;
}

const std::vector<std::string> &keywords() {
  static const std::vector<std::string> all = [] {
    Utf8Stream input("");
    RknLexer lexer(&input);
    std::vector<std::string> words;
    for (size_t type = 1; type < RknLexer::NUMBER; ++type)
      if (std::string quoted = lexer.getVocabulary().getLiteralName(type); isWord(quoted.substr(1)))
        words.push_back(quoted.substr(1, quoted.size() - 2));
    return words;
  }();
  return all;
}

} // namespace reknit
