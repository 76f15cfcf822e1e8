#include "Support/Source.h"

#include "Support/Text.h"

#include <algorithm>

namespace reknit {

uint32_t Sources::add(std::string name, std::string text) {
  files.push_back({std::move(name), std::move(text), {}});
  return files.size();
}

std::string_view Sources::text(Loc loc) const {
  return text(loc.file).substr(loc.begin, loc.end - loc.begin);
}

size_t Sources::lineIndex(Loc loc) const {
  const File &file = files[loc.file - 1];
  if (file.lineStarts.empty()) {
    file.lineStarts.push_back(0);
    for (size_t at = 0; at < file.text.size(); ++at)
      if (file.text[at] == '\n')
        file.lineStarts.push_back(at + 1);
  }
  return std::ranges::upper_bound(file.lineStarts, loc.begin) - file.lineStarts.begin() - 1;
}

Loc Sources::line(Loc loc) const {
  size_t index = lineIndex(loc);
  const File &file = files[loc.file - 1];
  bool isLast = index + 1 == file.lineStarts.size();
  return {loc.file, file.lineStarts[index],
          isLast ? uint32_t(file.text.size()) : file.lineStarts[index + 1] - 1};
}

LineColumn Sources::position(Loc loc) const {
  Loc before = {loc.file, line(loc).begin, loc.begin};
  return {uint32_t(lineIndex(loc) + 1), uint32_t(characterCount(text(before)) + 1)};
}

} // namespace reknit
