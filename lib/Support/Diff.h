// The difference between two texts, for people.
#pragma once

#include <string>

namespace reknit {

/// In the unified form; empty if they are equal.
std::string unifiedDiff(const std::string &before, const std::string &after,
                        const std::string &nameBefore, const std::string &nameAfter);

} // namespace reknit
