// Small random networks of timed automata, with a net beside them, as .rkn text.
#pragma once

#include <string>
#include <vector>

namespace reknit::test {

/// Every time in the text is a multiple of the constant `U`, which the text does not declare. The
/// clocks are `x`, `a.y` and `b.y`.
struct RandomAutomata {
  /// Open models have strict constraints, and may have diagonal ones.
  static RandomAutomata generate(bool isOpen);

  /// Over locations, the variable and the net.
  std::string drawPredicate() const;
  std::string drawClockTest(bool isInside) const;

  bool isOpen = false;
  bool hasDiagonals = false;
  bool hasNet = false;
  std::string text;
};

} // namespace reknit::test
