// A parsed file as a row of tokens and comments, each with what its place in the grammar says
// about the space around it.
#pragma once

#include "Support/Diagnostic.h"

namespace reknit::format {

struct Piece {
  /// How good a place for a line break lies before it; less is better.
  enum Seam : uint8_t { Clause, Item, Implication, Or, And, Comparison, Sum, Product, None };
  enum Brace : uint8_t { NoBrace, Opens, Closes };

  std::string_view text;
  bool isComment = false;
  bool hasSpaceBefore = true;
  /// The line breaks before it.
  unsigned breaks = 0;
  /// It begins a declaration, a statement or the like.
  bool beginsItem = false;
  /// A later member of an enum, which lines up with the first.
  bool isListed = false;
  /// It stays on the line of the token before it.
  bool clings = false;
  /// Only the braces of a block count. Each knows the index of the other.
  Brace brace = NoBrace;
  size_t partner = 0;
  /// The round and square brackets around it.
  unsigned depth = 0;
  Seam seam = None;
};

/// The file must have no syntax error.
std::vector<Piece> piecesOf(uint32_t file, const Sources &sources);

} // namespace reknit::format
