// Pareto fronts, and the measures of their quality. Every objective is minimised.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"

#include <vector>

namespace reknit::optimize {

using Point = llvm::SmallVector<double, 2>;

bool dominates(const Point &one, const Point &other);
/// The positions of the points that none dominates, in the order of the points' values. Of equal
/// ones it has the first.
std::vector<size_t> frontOf(llvm::ArrayRef<Point> points);

/// The size of what the points dominate, short of `reference`.
double hypervolume(std::vector<Point> points, const Point &reference);
/// Schott's: the standard deviation of the distances to the nearest neighbour, as sums of
/// differences. Lower is more even.
double spacing(llvm::ArrayRef<Point> front);
/// The share of `front` that no point of `other` dominates.
double coverage(llvm::ArrayRef<Point> front, llvm::ArrayRef<Point> other);

} // namespace reknit::optimize
