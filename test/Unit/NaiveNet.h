// A deliberately naive reading of the language reference. It shares no code with the product.
#pragma once

#include "RandomNet.h"

#include <set>

namespace reknit::test {

struct NaiveState {
  std::vector<int> tokens;
  std::vector<int> timers;
  int variable = 0;
  Combination configuration{};
  Structure structure;
  /// The coordinator's requests that wait, and its answer until that is given.
  std::set<int> pending;
  std::set<int> granted;
  std::set<int> rejected;
  int messages = 0;
  bool hasFailed = false;
  auto operator<=>(const NaiveState &) const = default;

  bool passes(const Test &test) const {
    return ((test.subject < 0 ? variable : tokens[test.subject]) > test.limit) == test.isAbove;
  }
};

struct NaiveEdge {
  std::set<std::string> fired;
  int delay = 0;
  size_t target = 0;
};

struct NaiveGraph {
  std::vector<NaiveState> states;
  std::vector<std::vector<NaiveEdge>> edges;
  std::vector<bool> isStuck;
  bool isTimed = false;
};

/// Nothing if the net has more than `most` states.
std::optional<NaiveGraph> exploreNaively(const RandomNet &net, size_t most);

} // namespace reknit::test
