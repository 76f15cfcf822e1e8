// Reads `-D`, which may give a constant several values to go through.
#pragma once

#include "Model/CompileOptions.h"

namespace reknit {

class Sweep {
public:
  struct Axis {
    std::string name;
    std::vector<std::string> values;
    /// It was written as a list or a range, even if that has one value.
    bool isSwept = false;
  };

  /// Takes `N=4`, `N=2..10`, `p=0..1:0.25`, `p=0.1,0.2` or `N=16,MAX=2`. Throws a Fault otherwise.
  void add(const std::string &text);

  bool isSwept() const;
  /// The number of combinations, in which the last constant changes fastest.
  size_t size() const;
  /// The number of values of each constant.
  std::vector<size_t> sizes() const;
  std::vector<Definition> definitions(size_t combination, bool onlySwept) const;

private:
  std::vector<Axis> axes;
};

} // namespace reknit
