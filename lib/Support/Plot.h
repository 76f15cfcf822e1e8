// Line charts as SVG.
#pragma once

#include <string>
#include <vector>

namespace reknit {

struct Chart {
  struct Point {
    double x;
    /// Not finite for a gap in the curve.
    double y;
    /// A band around it, if they differ.
    double low = 0;
    double high = 0;
  };
  struct Curve {
    std::string name;
    std::vector<Point> points;
  };

  std::string title;
  std::string xLabel;
  std::vector<Curve> curves;
  /// If given, the names of x = 0, 1, ...
  std::vector<std::string> categories;
};

/// The charts one below the other, each with its own scales.
std::string renderSvg(const std::vector<Chart> &charts);

} // namespace reknit
