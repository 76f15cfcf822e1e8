// A zone, which is a convex set of clock values, as a difference-bound matrix.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"

#include <cstdint>

namespace reknit::zones {

/// Twice the constant, plus 1 if it is `<=` and not `<`, so that a tighter bound is a smaller
/// number.
using Bound = int32_t;
constexpr Bound unbounded = (1 << 30) - 1;

constexpr Bound atMost(int32_t value) { return 2 * value + 1; }
constexpr Bound below(int32_t value) { return 2 * value; }
constexpr int32_t constantOf(Bound bound) { return bound >> 1; }
constexpr bool isStrict(Bound bound) { return (bound & 1) == 0; }
/// Of two finite bounds.
constexpr Bound sumOf(Bound one, Bound other) { return one + other - ((one | other) & 1); }

/// Clocks count from 1; clock 0 is always 0.
using Clock = uint16_t;

/// `left - right` is within `bound`.
struct Constraint {
  Clock left;
  Clock right;
  Bound bound;

  Constraint negated() const { return {right, left, 1 - bound}; }
  bool isUpper() const { return right == 0; }
  bool isLower() const { return left == 0; }
  auto operator<=>(const Constraint &) const = default;
};

using Conjunction = llvm::SmallVector<Constraint, 4>;

/// By clock, the greatest constant that it can still be compared with, from below and from above.
struct Ceilings {
  static constexpr int32_t none = -(1 << 28);

  bool isActive(Clock clock) const { return lower[clock] != none || upper[clock] != none; }
  bool operator==(const Ceilings &) const = default;

  llvm::SmallVector<int32_t, 16> lower;
  llvm::SmallVector<int32_t, 16> upper;
};

/// Its bounds are always the tightest, unless it is empty.
class Dbm {
public:
  /// `size` counts clock 0.
  static Dbm zero(unsigned size) { return {size, atMost(0)}; }
  static Dbm universe(unsigned size);

  Clock size() const { return count; }
  Bound at(Clock left, Clock right) const { return bounds[left * stride + right]; }
  Bound &at(Clock left, Clock right) { return bounds[left * stride + right]; }
  const Bound *row(Clock left) const { return &bounds[left * stride]; }
  bool isEmpty() const { return bounds[0] < atMost(0); }
  bool satisfies(Constraint constraint) const {
    return at(constraint.left, constraint.right) <= constraint.bound;
  }
  bool admits(Constraint constraint) const { return !satisfies(constraint.negated()); }
  bool includes(const Dbm &other) const;

  /// These return whether anything is left.
  bool constrain(Constraint constraint);
  bool constrain(llvm::ArrayRef<Constraint> constraints);
  bool intersect(const Dbm &other);

  /// Lets time pass, forwards or backwards.
  void up();
  void down();
  void reset(Clock clock, int32_t value);
  void free(Clock clock);
  /// Becomes the least zone that holds both.
  void enclose(const Dbm &other);
  /// Forgets what no test up to the ceilings can see (Extra+LU of Behrmann, Bouyer, Larsen,
  /// Pelánek).
  void extrapolate(const Ceilings &ceilings);
  /// With one more clock, which may have any value.
  Dbm widened() const;

private:
  Dbm(unsigned size, Bound fill);
  void close();

  Clock count;
  /// Rows are padded with `unbounded` to whole vectors.
  unsigned stride;
  llvm::SmallVector<Bound, 0> bounds;
};

} // namespace reknit::zones
