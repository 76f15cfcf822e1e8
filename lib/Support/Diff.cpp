#include "Support/Diff.h"

#include "llvm/ADT/StringRef.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

namespace reknit {
namespace {

using Lines = std::vector<std::string_view>;
using Script = std::vector<std::pair<char, std::string_view>>;

Lines linesOf(std::string_view text) {
  Lines lines;
  for (; !text.empty(); text.remove_prefix(lines.back().size()))
    lines.push_back(text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1));
  return lines;
}

/// Myers's search for the fewest changes. Where they are too many, all lines count as changed.
Script scriptOf(const Lines &before, const Lines &after) {
  constexpr ptrdiff_t mostChanges = 3000;
  auto ends = std::pair(std::ssize(before), std::ssize(after));
  // By number of changes and by diagonal, how far into `before` a script gets.
  std::vector<std::vector<ptrdiff_t>> reach;
  auto at = [&](ptrdiff_t changes, ptrdiff_t diagonal) {
    return std::abs(diagonal) > changes ? -1 : reach[changes][(diagonal + changes) / 2];
  };
  auto inserts = [&](ptrdiff_t changes, ptrdiff_t diagonal) {
    return at(changes - 1, diagonal - 1) < at(changes - 1, diagonal + 1);
  };
  auto startOf = [&](ptrdiff_t changes, ptrdiff_t diagonal) {
    return changes == 0                 ? 0
           : inserts(changes, diagonal) ? at(changes - 1, diagonal + 1)
                                        : at(changes - 1, diagonal - 1) + 1;
  };
  Script script;
  for (ptrdiff_t changes = 0; changes <= mostChanges; ++changes) {
    reach.emplace_back();
    for (ptrdiff_t diagonal = -changes; diagonal <= changes; diagonal += 2) {
      ptrdiff_t x = startOf(changes, diagonal);
      while (x < ends.first && x - diagonal < ends.second && before[x] == after[x - diagonal])
        ++x;
      reach.back().push_back(x);
      if (std::pair(x, x - diagonal) != ends)
        continue;
      for (;; --changes) {
        for (; x > startOf(changes, diagonal); --x)
          script.emplace_back(' ', before[x - 1]);
        if (changes == 0)
          return {script.rbegin(), script.rend()};
        if (inserts(changes, diagonal))
          script.emplace_back('+', after[x - ++diagonal]);
        else
          script.emplace_back('-', before[--x]), --diagonal;
      }
    }
  }
  for (auto [sign, lines] : {std::pair('-', &before), {'+', &after}})
    for (std::string_view line : *lines)
      script.emplace_back(sign, line);
  return script;
}

} // namespace

std::string unifiedDiff(const std::string &before, const std::string &after,
                        const std::string &nameBefore, const std::string &nameAfter) {
  constexpr size_t context = 3;
  Script script = scriptOf(linesOf(before), linesOf(after));
  auto isShown = [&](size_t at) {
    return std::any_of(script.begin() + ptrdiff_t(at - std::min(at, context)),
                       script.begin() + ptrdiff_t(std::min(at + context + 1, script.size())),
                       [](auto line) { return line.first != ' '; });
  };
  std::string text = before == after ? "" : "--- " + nameBefore + "\n+++ " + nameAfter + "\n";
  std::array<size_t, 2> passed{};
  for (size_t at = 0; at < script.size();) {
    std::array<size_t, 2> start = passed;
    std::string hunk;
    do {
      auto [sign, line] = script[at];
      passed = {passed[0] + (sign != '+'), passed[1] + (sign != '-')};
      hunk += isShown(at) ? sign + std::string(line) +
                                (line.ends_with('\n') ? "" : "\n\\ No newline at end of file\n")
                          : "";
      ++at;
    } while (at < script.size() && !hunk.empty() && isShown(at));
    auto range = [&](size_t side) {
      return fmt::format("{},{}", start[side] + (passed[side] > start[side]),
                         passed[side] - start[side]);
    };
    text += hunk.empty() ? "" : fmt::format("@@ -{} +{} @@\n{}", range(0), range(1), hunk);
  }
  return text;
}

} // namespace reknit
