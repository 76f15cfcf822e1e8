// How much work the incremental methods did, and how much they saved.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace reknit::incremental {

/// Of the states of one graph.
struct Reuse {
  /// Another structure had them first.
  uint64_t common = 0;
  /// Their edges were taken over.
  uint64_t reused = 0;
  uint64_t computed = 0;

  double redundancy() const { return common == 0 ? 0 : double(common) / double(reused + computed); }
};

struct Layer {
  std::vector<std::string> units;
  /// Those whose content or environment no earlier structure had, and the states that they took.
  std::vector<std::string> checked;
  uint64_t states = 0;
};

} // namespace reknit::incremental
