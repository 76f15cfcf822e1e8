#include "Driver/Table.h"

#include "Support/Rational.h"
#include "Support/Text.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringRef.h"

namespace reknit {
namespace {

/// A spreadsheet would run a name that begins like a formula.
std::string csvField(std::string text) {
  if (text.find_first_of("=+-@\t") == 0 && !parseDecimal(text.substr(1)))
    text.insert(text.begin(), '\'');
  if (text.find_first_of(",\"\n") == std::string::npos)
    return text;
  for (size_t at = 0; (at = text.find('"', at)) != std::string::npos; at += 2)
    text.insert(at, 1, '"');
  return '"' + text + '"';
}

} // namespace

std::string tableOf(const Rows &rows) {
  std::vector<size_t> widths(rows[0].size());
  for (const std::vector<std::string> &row : rows)
    for (auto [width, cell] : llvm::zip(widths, row))
      width = std::max(width, characterCount(cell));
  std::string text;
  for (const std::vector<std::string> &row : rows) {
    for (auto [width, cell] : llvm::zip(widths, row))
      text += padded(cell, width + 2);
    text.erase(text.find_last_not_of(' ') + 1);
    text += "\n";
  }
  return text;
}

std::string csvOf(Rows rows) {
  std::string text;
  for (std::vector<std::string> &row : rows) {
    for (std::string &field : row)
      field = csvField(field);
    text += joined(row, ",") + "\n";
  }
  return text;
}

Rows parseCsv(std::string_view text) {
  Rows rows = {{""}};
  bool isQuoted = false;
  size_t first = text.find_first_of(";\t");
  char separator = first < text.find_first_of(",\n") ? text[first] : ',';
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"' && !(isQuoted && text.substr(at, 2) == "\"\""))
      isQuoted = !isQuoted;
    else if (text[at] == separator && !isQuoted)
      rows.back().emplace_back();
    else if (text[at] == '\n' && !isQuoted)
      rows.emplace_back(1);
    else
      rows.back().back() += text[at += size_t(text[at] == '"')];
  }
  for (std::vector<std::string> &row : rows)
    for (std::string &cell : row)
      cell = llvm::StringRef(cell).trim().str();
  std::erase_if(rows, [](const std::vector<std::string> &row) { return joined(row, "").empty(); });
  return rows;
}

} // namespace reknit
