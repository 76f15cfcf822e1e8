// The input side of an ANTLR parser.

#include "Syntax/Antlr.h"

#include "llvm/ADT/StringRef.h"

#include "Support/Text.h"

#include <bit>
#include <cassert>

namespace reknit {

std::pair<char, size_t> Utf8Stream::entityAt(size_t position) const {
  static const std::map<std::string_view, char> named = {
      {"lt", '<'}, {"gt", '>'}, {"amp", '&'}, {"apos", '\''}, {"quot", '"'}};
  if (!isXml || text[position] != '&')
    return {};
  llvm::StringRef name = llvm::StringRef(text.substr(position + 1, 10)).split(';').first;
  size_t length = name.size() + 2;
  if (auto found = named.find(name); found != named.end())
    return {found->second, length};
  unsigned code = 0;
  bool isCode =
      name.consume_front("#") && !(name.startswith("x") ? name.drop_front().getAsInteger(16, code)
                                                        : name.getAsInteger(10, code));
  return {char(code), isCode && code < 0x80 ? length : 0};
}

void Utf8Stream::consume() {
  offset += std::max<size_t>(entityAt(offset).second, 1) - 1;
  do
    ++offset;
  while (offset < text.size() && isContinuationByte(text[offset]));
}

size_t Utf8Stream::LA(ssize_t ahead) {
  assert(ahead == 1 && "lexers look one character ahead");
  if (offset >= text.size())
    return antlr4::IntStream::EOF;
  if (auto [entity, length] = entityAt(offset); length > 0)
    return entity;
  size_t character = uint8_t(text[offset]);
  if (character < 0x80)
    return character;
  int length = std::countl_one(uint8_t(character));
  character &= 0x7F >> length;
  for (int i = 1; i < length && offset + i < text.size(); ++i)
    character = character << 6 | (text[offset + i] & 0x3F);
  return character;
}

std::string Utf8Stream::getText(const antlr4::misc::Interval &interval) {
  if (interval.a < 0 || interval.b < interval.a || size_t(interval.a) >= text.size())
    return {};
  if (!isXml)
    return std::string(text.substr(interval.a, interval.b - interval.a + 1));
  std::string result;
  for (size_t at = interval.a; at <= size_t(interval.b) && at < text.size();) {
    auto [entity, length] = entityAt(at);
    result += length > 0 ? entity : text[at];
    at += std::max<size_t>(length, 1);
  }
  return result;
}

Loc locate(uint32_t file, antlr4::Token *token) {
  return {file, uint32_t(token->getStartIndex()), uint32_t(token->getStopIndex() + 1)};
}

Loc locate(uint32_t file, antlr4::ParserRuleContext *context) {
  Loc first = locate(file, context->start);
  bool isEmpty = !context->stop || context->stop->getTokenIndex() < context->start->getTokenIndex();
  return isEmpty ? first : first.through(locate(file, context->stop));
}

void refuseNesting(Loc loc) {
  throw Fault(Code::InputLimit, loc,
              fmt::format("this is nested deeper than the limit of {} levels", maxNesting));
}

void checkBrackets(uint32_t file, antlr4::BufferedTokenStream &tokens) {
  tokens.fill();
  unsigned depth = 0;
  for (size_t i = 0; i < tokens.size(); ++i) {
    antlr4::Token *token = tokens.get(i);
    if (token->getStartIndex() != token->getStopIndex())
      continue;
    char character = token->getText()[0];
    if (character == '(' || character == '[' || character == '{') {
      if (++depth > maxNesting)
        refuseNesting(locate(file, token));
    } else if (depth > 0 && (character == ')' || character == ']' || character == '}')) {
      --depth;
    }
  }
}

} // namespace reknit
