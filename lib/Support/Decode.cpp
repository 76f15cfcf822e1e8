// Turns the bytes of a text file, however it was saved, into clean UTF-8.

#include "Support/Files.h"

#include "llvm/Support/ConvertUTF.h"

#include <array>
#include <cstdint>
#include <tuple>

namespace reknit {
namespace {

void append(std::string &text, unsigned codePoint) {
  std::array<char, 4> bytes{};
  char *end = bytes.data();
  if (llvm::ConvertCodePointToUTF8(codePoint, end))
    text.append(bytes.data(), end);
  else
    text += "\uFFFD";
}

std::string fromUtf16(std::string_view bytes, bool bigEndian) {
  auto unit = [&](size_t at) {
    return unsigned(uint8_t(bytes[at + !bigEndian])) << 8 | uint8_t(bytes[at + bigEndian]);
  };
  std::string text;
  for (size_t at = 0; at + 1 < bytes.size(); at += 2) {
    unsigned codePoint = unit(at);
    if ((codePoint & 0xFC00) == 0xD800 && at + 3 < bytes.size() &&
        (unit(at + 2) & 0xFC00) == 0xDC00) {
      at += 2;
      codePoint = 0x10000 + ((codePoint & 0x3FF) << 10) + (unit(at) & 0x3FF);
    }
    append(text, codePoint);
  }
  return text;
}

/// Keeps valid UTF-8 and reads every other byte as Windows-1252, so that a file which two
/// editors have touched still opens.
std::string fromUtf8OrWindows(std::string_view bytes) {
  static constexpr std::u16string_view row0x80 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD"
                                                 u"\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  const auto *at = reinterpret_cast<const llvm::UTF8 *>(bytes.data());
  const auto *end = at + bytes.size();
  std::string text;
  while (at != end) {
    const llvm::UTF8 *start = at;
    bool isClean = llvm::isLegalUTF8String(&at, end);
    text.append(reinterpret_cast<const char *>(start), at - start);
    if (isClean)
      break;
    append(text, *at < 0xA0 ? row0x80[*at - 0x80] : *at);
    ++at;
  }
  return text;
}

std::string toUtf8(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() >= 2 && bytes[0] && !bytes[1]))
    return fromUtf16(bytes, false);
  if (bytes.starts_with("\xFE\xFF") || (bytes.size() >= 2 && !bytes[0] && bytes[1]))
    return fromUtf16(bytes, true);
  return fromUtf8OrWindows(bytes);
}

} // namespace

std::string decode(std::string_view bytes) {
  static constexpr std::pair<std::string_view, std::string_view> replacements[] = {
      {"\r\n", "\n"},  {"\r", "\n"},    {"\u0085", "\n"}, {"\u2028", "\n"}, {"\u2029", "\n"},
      {"\u00A0", " "}, {"\u2007", " "}, {"\u202F", " "},  {"\uFEFF", ""},   {"\x1A", ""}};
  std::string utf8 = toUtf8(bytes);
  std::string text;
  text.reserve(utf8.size());
  for (std::string_view rest = utf8; !rest.empty();) {
    std::string_view from = rest.substr(0, 1);
    std::string_view to = from;
    if (uint8_t(rest[0]) < ' ' || uint8_t(rest[0]) >= 0xC2)
      for (const auto &replacement : replacements)
        if (rest.starts_with(replacement.first)) {
          std::tie(from, to) = replacement;
          break;
        }
    text += to;
    rest.remove_prefix(from.size());
  }
  return text;
}

} // namespace reknit
