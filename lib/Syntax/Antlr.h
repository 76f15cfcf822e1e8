// What all of our ANTLR parsers share: their input, their limits and their error messages.
#pragma once

#include "Support/Diagnostic.h"
#include "Support/Files.h"

#include <antlr4-runtime.h>

namespace reknit {

/// Feeds a lexer from UTF-8 in place, so that token positions are byte offsets.
class Utf8Stream final : public antlr4::CharStream {
public:
  /// It reads from `offset` on. In XML, it reads the predefined entities as their characters.
  explicit Utf8Stream(std::string_view text, size_t offset = 0, bool isXml = false)
      : text(text), offset(offset), isXml(isXml) {}

  void consume() override;
  size_t LA(ssize_t ahead) override;
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  size_t index() override { return offset; }
  void seek(size_t index) override { offset = std::min(index, text.size()); }
  size_t size() override { return text.size(); }
  std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval &interval) override;
  std::string toString() const override { return std::string(text); }

private:
  /// The character and the length of an entity at `position`; the length is 0 if there is none.
  std::pair<char, size_t> entityAt(size_t position) const;

  std::string_view text;
  size_t offset;
  bool isXml;
};

Loc locate(uint32_t file, antlr4::Token *token);
Loc locate(uint32_t file, antlr4::ParserRuleContext *context);

[[noreturn]] void refuseNesting(Loc loc);

/// Throws a Fault if brackets nest too deeply. Prediction recurses on them before any rule does.
void checkBrackets(uint32_t file, antlr4::BufferedTokenStream &tokens);

/// Throws a Fault before recursion without brackets, as in `a ? b ? c ...`, exhausts the stack.
template <class Generated> class BoundedParser final : public Generated {
public:
  BoundedParser(uint32_t file, antlr4::TokenStream *tokens) : Generated(tokens), source(file) {
    this->removeErrorListeners();
  }

  void enterRule(antlr4::ParserRuleContext *context, size_t state, size_t rule) override {
    constexpr size_t rulesPerLevel = 7;
    while (!open.empty() && open.back() != context->parent)
      open.pop_back();
    open.push_back(context);
    if (open.size() > maxNesting * rulesPerLevel)
      refuseNesting(locate(source, this->getCurrentToken()));
    Generated::enterRule(context, state, rule);
  }

private:
  uint32_t source;
  std::vector<antlr4::tree::ParseTree *> open;
};

/// What the error messages need to know about a grammar.
struct Dialect {
  size_t nameToken;
  size_t numberToken;
  size_t strayToken;
  /// The rules that are skipped as a whole after an error, with what to call them.
  std::map<size_t, std::string> items;
  /// The rules that hold lists of such items, with the item's rule.
  std::map<size_t, size_t> lists;
  /// Words that end skipping where they begin a line, and words that close a list.
  std::set<std::string> starters;
  std::set<std::string> closers;
  std::set<std::string> reserved;
  /// How to offer a reserved word as a name; empty if the language has no way.
  std::string quote;
  /// By unexpected word: the rule inside which it is a common slip, and what to say then.
  std::map<std::string, std::pair<size_t, const char *>> hints;
};

/// Reports a syntax error in the user's words, then skips to the next declaration or statement.
class Recovery final : public antlr4::DefaultErrorStrategy {
public:
  Recovery(const Dialect &dialect, uint32_t file, Diagnostics &diagnostics)
      : dialect(dialect), file(file), diagnostics(diagnostics) {}

  void reportError(antlr4::Parser *parser, const antlr4::RecognitionException &error) override;
  void recover(antlr4::Parser *parser, std::exception_ptr error) override;
  antlr4::Token *recoverInline(antlr4::Parser *parser) override;
  void sync(antlr4::Parser *parser) override;

  /// The text of every token that was part of something skipped.
  std::set<std::string> skippedWords;

private:
  void report(antlr4::Parser *parser, antlr4::Token *found,
              const antlr4::misc::IntervalSet &wanted);
  std::string describe(antlr4::Parser *parser, const antlr4::misc::IntervalSet &wanted) const;
  void skipItem(antlr4::Parser *parser, size_t firstToken);

  const Dialect &dialect;
  uint32_t file;
  Diagnostics &diagnostics;
  bool isUnwinding = false;
  size_t lastReported = SIZE_MAX;
};

/// One run of a parser. It owns the parse tree.
template <class Lexer, class Parser> struct ParsedText {
  ParsedText(const Dialect &dialect, uint32_t file, const Sources &sources,
             Diagnostics &diagnostics)
      : ParsedText(dialect, file, Utf8Stream(sources.text(file)), diagnostics) {}

  ParsedText(const Dialect &dialect, uint32_t file, const Utf8Stream &stream,
             Diagnostics &diagnostics)
      : input(stream), lexer(&input), tokens(&lexer), parser(file, &tokens),
        recovery(std::make_shared<Recovery>(dialect, file, diagnostics)) {
    checkBrackets(file, tokens);
    parser.setErrorHandler(recovery);
  }

  Utf8Stream input;
  Lexer lexer;
  antlr4::CommonTokenStream tokens;
  BoundedParser<Parser> parser;
  std::shared_ptr<Recovery> recovery;
};

} // namespace reknit
