#include "Optimize/Front.h"

#include "llvm/ADT/STLExtras.h"

#include <cmath>
#include <numeric>

namespace reknit::optimize {

bool dominates(const Point &one, const Point &other) {
  bool isBetter = false;
  for (size_t at = 0; at < one.size(); ++at) {
    if (one[at] > other[at])
      return false;
    isBetter |= one[at] < other[at];
  }
  return isBetter;
}

std::vector<size_t> frontOf(llvm::ArrayRef<Point> points) {
  std::vector<size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order,
                           [&](size_t one, size_t other) { return points[one] < points[other]; });
  std::vector<size_t> front;
  for (size_t at : order)
    if (llvm::none_of(llvm::reverse(front), [&](size_t kept) {
          return points[kept] == points[at] || dominates(points[kept], points[at]);
        }))
      front.push_back(at);
  return front;
}

/// In slices along the last objective.
double hypervolume(std::vector<Point> points, const Point &reference) {
  if (reference.empty())
    return points.empty() ? 0 : 1;
  std::ranges::sort(points, {}, [](const Point &point) { return point.back(); });
  Point rest(reference.begin(), reference.end() - 1);
  std::vector<Point> slice;
  double volume = 0;
  for (size_t at = 0; at < points.size() && points[at].back() < reference.back(); ++at) {
    slice.emplace_back(points[at].begin(), points[at].end() - 1);
    double end = at + 1 < points.size() ? std::min(points[at + 1].back(), reference.back())
                                        : reference.back();
    if (end > points[at].back())
      volume += (end - points[at].back()) * hypervolume(slice, rest);
  }
  return volume;
}

double spacing(llvm::ArrayRef<Point> front) {
  if (front.size() < 2)
    return 0;
  std::vector<double> nearest(front.size(), HUGE_VAL);
  for (size_t one = 0; one < front.size(); ++one)
    for (size_t other = 0; other < front.size(); ++other) {
      double distance = 0;
      for (auto [its, others] : llvm::zip(front[one], front[other]))
        distance += std::abs(its - others);
      nearest[one] = one == other ? nearest[one] : std::min(nearest[one], distance);
    }
  double mean = std::reduce(nearest.begin(), nearest.end()) / double(front.size());
  double squares = 0;
  for (double distance : nearest)
    squares += (distance - mean) * (distance - mean);
  return std::sqrt(squares / double(front.size()));
}

double coverage(llvm::ArrayRef<Point> front, llvm::ArrayRef<Point> other) {
  auto standing = llvm::count_if(front, [&](const Point &own) {
    return llvm::none_of(other, [&](const Point &rival) { return dominates(rival, own); });
  });
  return front.empty() ? 0 : double(standing) / double(front.size());
}

} // namespace reknit::optimize
