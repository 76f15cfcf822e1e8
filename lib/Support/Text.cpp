#include "Support/Text.h"

#include "llvm/ADT/StringRef.h"

#include <algorithm>
#include <cstring>

namespace reknit {

size_t characterCount(std::string_view utf8) {
  // Eight bytes at a time, since each message on a long line counts its column.
  constexpr uint64_t lowBits = 0x0101010101010101;
  size_t count = utf8.size();
  for (uint64_t word = 0; utf8.size() >= sizeof word; utf8.remove_prefix(sizeof word)) {
    std::memcpy(&word, utf8.data(), sizeof word);
    count -= (word >> 7 & ~(word >> 6) & lowBits) * lowBits >> 56;
  }
  return count - std::ranges::count_if(utf8, isContinuationByte);
}

std::string padded(std::string_view text, size_t width) {
  return std::string(text) + std::string(width - std::min(width, characterCount(text)), ' ');
}

std::string abbreviated(std::string_view text, size_t width) {
  std::string line;
  size_t characters = 0;
  for (char byte : text) {
    bool isSpace = byte == ' ' || byte == '\n' || byte == '\t';
    if (isSpace && (line.empty() || line.back() == ' '))
      continue;
    if (!isContinuationByte(byte) && ++characters > width)
      return line + "…";
    line += isSpace ? ' ' : byte;
  }
  return line;
}

std::string withCommas(std::string digits) {
  for (size_t at = digits.size(); at > 3; at -= 3)
    digits.insert(at - 3, 1, ',');
  return digits;
}

std::string counted(uint64_t number, std::string_view noun) {
  return withCommas(number) + " " + std::string(noun) + (number == 1 ? "" : "s");
}

std::string joined(const std::vector<std::string> &items, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < items.size(); ++i)
    text.append(i == 0 ? "" : separator).append(items[i]);
  return text;
}

std::string listed(const std::vector<std::string> &items, std::string_view conjunction) {
  if (items.size() < 2)
    return joined(items, "");
  return joined({items.begin(), items.end() - 1}, ", ") + " " + std::string(conjunction) + " " +
         items.back();
}

std::string withArticle(std::string_view noun) {
  return (noun.find_first_of("aeiou") == 0 ? "an " : "a ") + std::string(noun);
}

std::string ticked(std::string_view name) {
  return name.find('`') == std::string_view::npos ? "`" + std::string(name) + "`"
                                                  : std::string(name);
}

std::string xmlEscaped(std::string_view text) {
  std::string result;
  for (char byte : text)
    result +=
        byte == '<'   ? "&lt;"
        : byte == '>' ? "&gt;"
        : byte == '&' ? "&amp;"
        : byte == '"'
            ? "&quot;"
            : std::string(1, uint8_t(byte) < ' ' && byte != '\n' && byte != '\t' ? ' ' : byte);
  return result;
}

Suggester::Suggester(std::string_view typed)
    : typed(llvm::StringRef(typed).lower()), distance((typed.size() + 1) / 3 + 1) {}

void Suggester::consider(std::string_view candidate) {
  std::string lower = llvm::StringRef(candidate).lower();
  unsigned edits = llvm::StringRef(typed).edit_distance(lower, true, distance + 1);
  // Two letters that changed places are one slip.
  if (edits == 2 && typed.size() > 2 && std::ranges::is_permutation(typed, lower))
    edits = 1;
  if (edits < distance || (edits == distance && !closest.empty() && candidate < closest)) {
    closest = candidate;
    distance = edits;
  }
}

} // namespace reknit
