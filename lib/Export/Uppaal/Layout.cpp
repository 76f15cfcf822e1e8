#include "Export/Uppaal/Layout.h"

#include <cmath>
#include <numbers>

namespace reknit::exporting::uppaal {
namespace {

/// Room for four labels.
constexpr int row = 85;

} // namespace

Layout::Layout(const Graph &graph) {
  auto count =
      double(llvm::count_if(graph.nodes, [](const Node &node) { return !node.name.empty(); }));
  double radius = count == 1 ? 0 : std::max(240.0, 75 * count);
  double angle = std::numbers::pi;
  for (const Node &node : graph.nodes) {
    points.push_back(
        {int(std::lround(radius * std::cos(angle))), int(std::lround(radius * std::sin(angle)))});
    angle += node.name.empty() ? 0 : 2 * std::numbers::pi / count;
  }
}

Layout::Route Layout::route(Point from, Point to) {
  int earlier = uses[{from.x, from.y, to.x, to.y}]++;
  double length = std::hypot(to.x - from.x, to.y - from.y);
  if (length == 0) {
    int side = from.x < 0 ? -1 : 1;
    Point bend = {from.x + side * 170, from.y + (from.y < 0 ? -1 : 1) * earlier * row};
    return {{{bend.x, bend.y - 17}, {bend.x, bend.y + 17}},
            {side < 0 ? bend.x - 420 : bend.x + 8, bend.y - 34}};
  }
  // Labels are wide, so they need a row each whichever way the arrow points.
  double across = 45 + earlier * row;
  double along = std::abs(to.y - from.y) > std::abs(to.x - from.x) ? across : 0;
  Point bend = {int((from.x + to.x) / 2.0 - across * (to.y - from.y) / length),
                int((from.y + to.y) / 2.0 + across * (to.x - from.x) / length +
                    std::copysign(along, to.y - from.y))};
  return {{bend}, {bend.x + 8, bend.y - 34}};
}

} // namespace reknit::exporting::uppaal
