// The writer's line breaks within a declaration are kept, and more are added where a line is long.

#include "Syntax/Format.h"

#include "Support/Text.h"
#include "Syntax/Parse.h"
#include "Syntax/Pieces.h"
#include "Syntax/Tokens.h"

#include "llvm/ADT/StringRef.h"

namespace reknit::format {
namespace {

constexpr size_t widest = 100;

class Printer {
public:
  explicit Printer(std::vector<Piece> given) : pieces(std::move(given)), indents(pieces.size()) {}

  std::string print() {
    for (size_t at = 0; at < pieces.size(); ++at) {
      Piece &piece = pieces[at];
      bool isEmpty = piece.brace == Piece::Closes && piece.partner + 1 == at;
      if (at == 0 || ((piece.clings || isEmpty) && !pieces[at - 1].isComment))
        piece.breaks = 0;
    }
    do
      settleBlocks();
    while (breakLongLines());
    return text();
  }

private:
  bool isLineComment(size_t at) const { return pieces[at].text.starts_with("//"); }
  bool isTrailing(size_t at) const {
    return at > 0 && pieces[at].isComment && pieces[at].breaks == 0;
  }

  /// A block is on one line, or has a line for each item. Also finds the indents.
  void settleBlocks() {
    std::vector<size_t> breaksBefore = {0};
    for (const Piece &piece : pieces)
      breaksBefore.push_back(breaksBefore.back() + (piece.breaks > 0));
    std::vector<bool> isSpread = {true};
    for (size_t at = 0; at < pieces.size(); ++at) {
      Piece &piece = pieces[at];
      if (at > 0 && isSpread.back() && (piece.beginsItem || piece.brace == Piece::Closes) &&
          !(piece.beginsItem && pieces[at - 1].isComment && !isLineComment(at - 1) &&
            !isTrailing(at - 1)))
        piece.breaks = std::max(piece.breaks, 1U);
      if (piece.brace == Piece::Closes || (at > 0 && pieces[at - 1].brace == Piece::Opens))
        piece.breaks = std::min(piece.breaks, 1U);
      if (piece.brace == Piece::Closes)
        isSpread.pop_back();
      bool continues = !piece.beginsItem && !piece.isListed && piece.brace == Piece::NoBrace &&
                       !(piece.depth == 0 && (piece.text == ")" || piece.text == "]"));
      indents[at] = 2 * (isSpread.size() - 1 + continues);
      if (piece.brace == Piece::Opens)
        isSpread.push_back(breaksBefore[piece.partner + 1] > breaksBefore[at + 1]);
    }
    for (size_t at = pieces.size(); at-- > 0;)
      if (pieces[at].isComment)
        indents[at] = at + 1 == pieces.size()
                          ? 0
                          : indents[at + 1] + (pieces[at + 1].brace == Piece::Closes ? 2 : 0);
  }

  size_t widthOf(size_t at) const {
    return characterCount(pieces[at].text) +
           (pieces[at].breaks == 0 && pieces[at].hasSpaceBefore && at > 0);
  }

  /// Returns the piece that is to begin the next line, or `end`.
  size_t bestBreak(size_t begin, size_t end, size_t indent) const {
    size_t best = end;
    size_t column = indent;
    auto rank = [&](size_t at) { return std::pair(pieces[at].depth, pieces[at].seam); };
    size_t at = begin;
    for (; at < end && column <= widest && !isLineComment(at); column += widthOf(at++))
      if (at > begin && pieces[at].seam != Piece::None && column > indent + 16 &&
          (best == end || rank(at) <= rank(best)))
        best = at;
    return column > widest ? best : end;
  }

  bool breakLongLines() {
    bool changed = false;
    for (size_t begin = 0, end = 0; begin < pieces.size(); begin = end) {
      for (end = begin + 1; end < pieces.size() && pieces[end].breaks == 0;)
        ++end;
      size_t width = indents[begin];
      size_t block = end;
      for (size_t at = begin; at < end; ++at) {
        width += isLineComment(at) ? 0 : widthOf(at);
        if (block == end && pieces[at].brace == Piece::Opens && pieces[at].partner < end &&
            pieces[at].partner > at + 1)
          block = at;
      }
      if (width > widest && block < end) {
        pieces[pieces[block].partner].breaks = 1;
        changed = true;
        continue;
      }
      for (size_t at = begin; (at = bestBreak(at, end, indents[at])) < end; changed = true)
        pieces[at].breaks = 1;
    }
    return changed;
  }

  std::string text() const {
    // The code of each line, and the comment at its end.
    std::vector<std::pair<std::string, std::string_view>> lines;
    for (size_t at = 0; at < pieces.size(); ++at) {
      const Piece &piece = pieces[at];
      lines.resize(lines.size() + (at == 0 ? 1 : piece.breaks));
      if (at == 0 || piece.breaks > 0)
        lines.back().first = std::string(indents[at], ' ') + std::string(piece.text);
      else if (isLineComment(at))
        lines.back().second = piece.text;
      else
        (lines.back().first += piece.hasSpaceBefore ? " " : "") += piece.text;
    }
    std::string result;
    size_t column = 0;
    for (size_t at = 0; at < lines.size(); ++at) {
      auto &[code, comment] = lines[at];
      if (at == 0 || lines[at - 1].second.empty()) {
        column = 0;
        for (size_t other = at; other < lines.size() && !lines[other].second.empty(); ++other)
          column = std::max(column, characterCount(lines[other].first));
      }
      result += (comment.empty() ? code : padded(code, column + 1) + std::string(comment)) + "\n";
    }
    return result;
  }

  std::vector<Piece> pieces;
  std::vector<size_t> indents;
};

std::vector<std::string_view> wordsOf(uint32_t file, const Sources &sources) {
  std::vector<std::string_view> words;
  for (Token token : tokenize(file, sources))
    words.push_back(llvm::StringRef(sources.text(token.loc)).rtrim(" \t"));
  return words;
}

} // namespace
} // namespace reknit::format

namespace reknit {

std::optional<std::string> formatted(uint32_t file, const Sources &sources,
                                     Diagnostics &diagnostics) {
  size_t errors = diagnostics.errors();
  parseFile(file, sources, diagnostics);
  if (diagnostics.errors() > errors)
    return std::nullopt;
  Sources result;
  result.add({}, format::Printer(format::piecesOf(file, sources)).print());
  if (format::wordsOf(1, result) == format::wordsOf(file, sources))
    return std::string(result.text(1));
  diagnostics.report(Code::Unsupported, {file, 0, 0},
                     "formatting would join two tokens of this file, so it is left as it is");
  return std::nullopt;
}

} // namespace reknit
