// The tokens of a .rkn text, for tools that keep its comments.
#pragma once

#include "Support/Source.h"

namespace reknit {

struct Token {
  enum class Kind : uint8_t { Name, Keyword, Number, String, Comment, Sign };

  Kind kind;
  Loc loc;
};

/// It takes any text. A word that may be a keyword is one here, even where it stands as a name.
std::vector<Token> tokenize(uint32_t file, const Sources &sources);

/// Every word of the grammar.
const std::vector<std::string> &keywords();

} // namespace reknit
