#include "Support/Diff.h"

#include "llvm/ADT/StringExtras.h"

#include <dtl/dtl.hpp>

#include <sstream>

namespace reknit {

std::string unifiedDiff(const std::string &before, const std::string &after,
                        const std::string &nameBefore, const std::string &nameAfter) {
  if (before == after)
    return {};
  auto linesOf = [](llvm::StringRef text) {
    std::vector<std::string> lines;
    for (; !text.empty(); text = text.split('\n').second)
      lines.push_back(text.split('\n').first.str() +
                      (text.contains('\n') ? "" : "\n\\ No newline at end of file"));
    return lines;
  };
  dtl::Diff<std::string> diff(linesOf(before), linesOf(after));
  diff.compose();
  diff.composeUnifiedHunks();
  std::ostringstream text;
  text << "--- " << nameBefore << "\n+++ " << nameAfter << '\n';
  diff.printUnifiedFormat(text);
  return text.str();
}

} // namespace reknit
