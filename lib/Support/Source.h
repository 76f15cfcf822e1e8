// Source texts and positions in them.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace reknit {

/// A range of bytes in one source text. File 0 means "nowhere".
struct Loc {
  uint32_t file = 0;
  uint32_t begin = 0;
  uint32_t end = 0;

  explicit operator bool() const { return file != 0; }
  Loc through(Loc last) const { return {file, begin, last.end}; }
  auto operator<=>(const Loc &) const = default;
};

/// Both count from 1; columns count characters.
struct LineColumn {
  uint32_t line = 0;
  uint32_t column = 0;
};

class Sources {
public:
  /// Keeps `text`, which is clean UTF-8, and returns its file number.
  uint32_t add(std::string name, std::string text);

  uint32_t count() const { return files.size(); }
  const std::string &name(uint32_t file) const { return files[file - 1].name; }
  std::string_view text(uint32_t file) const { return files[file - 1].text; }
  std::string_view text(Loc loc) const;
  LineColumn position(Loc loc) const;
  /// The whole line on which `loc` begins, without its line break.
  Loc line(Loc loc) const;

private:
  struct File {
    std::string name;
    std::string text;
    mutable std::vector<uint32_t> lineStarts;
  };
  size_t lineIndex(Loc loc) const;

  std::deque<File> files;
};

} // namespace reknit
