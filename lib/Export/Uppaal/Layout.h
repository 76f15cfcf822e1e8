// Places the locations, the bends and the labels of an automaton.
#pragma once

#include "Export/Uppaal/Network.h"

namespace reknit::exporting::uppaal {

struct Point {
  int x = 0;
  int y = 0;
};

/// The nodes stand on a circle. Loops go outwards in rows, and other arrows bend to their right.
class Layout {
public:
  struct Route {
    std::vector<Point> nails;
    /// Of the first label; the others go below it.
    Point labels;
  };

  explicit Layout(const Graph &graph);

  Point at(uint32_t node) const { return points[node]; }
  /// Each call gives a new one, which keeps clear of those before.
  Route route(Point from, Point to);

private:
  std::vector<Point> points;
  std::map<std::array<int, 4>, int> uses;
};

} // namespace reknit::exporting::uppaal
