// Rows of cells, aligned for people or as CSV.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace reknit {

/// The first is the heading.
using Rows = std::vector<std::vector<std::string>>;

std::string tableOf(const Rows &rows);
std::string csvOf(Rows rows);
/// Without empty lines.
Rows parseCsv(std::string_view text);

} // namespace reknit
