// Small helpers for text that people read.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace reknit {

inline bool isContinuationByte(char byte) { return (uint8_t(byte) & 0xC0) == 0x80; }

size_t characterCount(std::string_view utf8);

/// `text` followed by enough spaces to fill `width` characters.
std::string padded(std::string_view text, size_t width);

/// `text` on one line, cut to `width` characters.
std::string abbreviated(std::string_view text, size_t width);

/// 4210 as "4,210".
std::string withCommas(std::string digits);
inline std::string withCommas(uint64_t number) { return withCommas(std::to_string(number)); }

/// "1 state", "4,210 states".
std::string counted(uint64_t number, std::string_view noun);

std::string joined(const std::vector<std::string> &items, std::string_view separator);

/// "a, b or c".
std::string listed(const std::vector<std::string> &items, std::string_view conjunction);

/// "a place", "an instance".
std::string withArticle(std::string_view noun);

/// The name in backticks, unless it already has some.
std::string ticked(std::string_view name);

std::string xmlEscaped(std::string_view text);

/// Finds the candidate that a mistyped name most likely meant.
class Suggester {
public:
  explicit Suggester(std::string_view typed);
  void consider(std::string_view candidate);
  /// Empty if no candidate was close.
  const std::string &best() const { return closest; }

private:
  std::string typed;
  std::string closest;
  unsigned distance;
};

} // namespace reknit
