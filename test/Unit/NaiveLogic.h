// Random formulas, and their meaning by plain fixed points over states paired with times.
#pragma once

#include "NaiveNet.h"

namespace reknit::test {

struct Formula {
  enum class Kind : uint8_t { Test, Stuck, Deadlock, True, Not, And, Next, Until };

  Kind kind = Kind::True;
  Test test;
  bool onAllRuns = false;
  /// For `Next`: if not empty, only edges that fire this count.
  std::string label;
  int low = 0;
  int high = unlimited;
  std::vector<Formula> operands;

  static Formula generate(const RandomNet &net, bool isTimed, int depth, bool isUntil = false);
  std::string text(const RandomNet &net) const;
  bool admits(int time) const { return time >= low && (high == unlimited || time <= high); }
};

std::vector<bool> naiveStates(const NaiveGraph &graph, const Formula &formula);

/// The least or greatest time to `goal` from the first state; none for infinity.
std::optional<int> naiveTime(const NaiveGraph &graph, const std::vector<bool> &goal, bool greatest);

/// Whether some state can reach neither a wait nor the end of a run.
bool hasNaiveTimelock(const NaiveGraph &graph);

} // namespace reknit::test
