#include "Zones/Dbm.h"

#include <llvm/Support/Compiler.h>

#include <algorithm>
#include <cstring>

// The choice of a clone runs before the thread sanitizer has started, and would crash.
#if defined(__x86_64__) && !LLVM_THREAD_SANITIZER_BUILD
#define REKNIT_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define REKNIT_VECTORISED
#endif

namespace reknit::zones {
namespace {

constexpr unsigned lanes = 8;
// Clang takes the alignment only from an attribute of the name.
using Vector [[gnu::vector_size(lanes * sizeof(Bound)), gnu::aligned(4), gnu::may_alias]] = Bound;

/// Tightens `row` by the paths that take `first` and then go on as in `via`.
[[gnu::always_inline]] inline void relax(Bound *row, Bound first, const Bound *via,
                                         unsigned stride) {
  for (unsigned at = 0; at < stride; at += lanes) {
    Vector second = *reinterpret_cast<const Vector *>(via + at);
    Vector &own = *reinterpret_cast<Vector *>(row + at);
    Vector sum = first + second - ((first | second) & 1);
    own = ((second != unbounded) & (sum < own)) ? sum : own;
  }
}

/// Floyd and Warshall's algorithm. It stops at a negative cycle, before the sums can overflow.
REKNIT_VECTORISED bool closeAll(Bound *bounds, unsigned count, unsigned stride) {
  for (unsigned pivot = 0; pivot < count; ++pivot)
    for (unsigned row = 0; row < count; ++row)
      if (Bound first = bounds[row * stride + pivot]; first != unbounded && row != pivot) {
        relax(bounds + row * stride, first, bounds + pivot * stride, stride);
        if (bounds[row * stride + row] < atMost(0))
          return false;
      }
  return true;
}

REKNIT_VECTORISED void tighten(Bound *bounds, unsigned count, unsigned stride,
                               Constraint constraint) {
  for (unsigned row = 0; row < count; ++row) {
    Bound *own = bounds + row * stride;
    if (own[constraint.left] == unbounded)
      continue;
    if (Bound first = sumOf(own[constraint.left], constraint.bound); first < own[constraint.right])
      relax(own, first, bounds + constraint.right * stride, stride);
  }
}

REKNIT_VECTORISED bool isNowhereLess(const Bound *one, const Bound *other, unsigned total) {
  Vector less = {};
  for (unsigned at = 0; at < total; at += lanes)
    less |=
        *reinterpret_cast<const Vector *>(one + at) < *reinterpret_cast<const Vector *>(other + at);
  Bound any = 0;
  for (unsigned lane = 0; lane < lanes; ++lane)
    any |= less[lane];
  return any == 0;
}

} // namespace

Dbm::Dbm(unsigned size, Bound fill)
    : count(size), stride((size + lanes - 1) / lanes * lanes), bounds(count * stride, unbounded) {
  for (Clock left = 0; left < count; ++left)
    std::fill_n(&at(left, 0), count, fill);
}

Dbm Dbm::universe(unsigned size) {
  Dbm zone(size, unbounded);
  for (Clock clock = 0; clock < zone.size(); ++clock)
    zone.at(0, clock) = zone.at(clock, clock) = atMost(0);
  return zone;
}

void Dbm::close() {
  if (!closeAll(bounds.data(), count, stride))
    bounds[0] = below(0);
}

bool Dbm::includes(const Dbm &other) const {
  return isNowhereLess(bounds.data(), other.bounds.data(), bounds.size());
}

bool Dbm::constrain(Constraint constraint) {
  if (isEmpty() || !admits(constraint)) {
    bounds[0] = below(0);
    return false;
  }
  if (!satisfies(constraint))
    tighten(bounds.data(), count, stride, constraint);
  return true;
}

bool Dbm::constrain(llvm::ArrayRef<Constraint> constraints) {
  for (Constraint constraint : constraints)
    constrain(constraint);
  return !isEmpty();
}

bool Dbm::intersect(const Dbm &other) {
  if (other.includes(*this))
    return !isEmpty();
  for (size_t at = 0; at < bounds.size(); ++at)
    bounds[at] = std::min(bounds[at], other.bounds[at]);
  if (!isEmpty())
    close();
  return !isEmpty();
}

void Dbm::up() {
  for (Clock clock = 1; clock < count; ++clock)
    at(clock, 0) = unbounded;
}

void Dbm::down() {
  for (Clock clock = 1; clock < count; ++clock) {
    at(0, clock) = atMost(0);
    for (Clock other = 1; other < count; ++other)
      at(0, clock) = std::min(at(0, clock), at(other, clock));
  }
}

void Dbm::reset(Clock clock, int32_t value) {
  for (Clock other = 0; other < count; ++other) {
    at(clock, other) = at(0, other) + 2 * value;
    at(other, clock) = at(other, 0) == unbounded ? unbounded : at(other, 0) - 2 * value;
  }
  at(clock, clock) = atMost(0);
}

void Dbm::free(Clock clock) {
  for (Clock other = 0; other < count; ++other) {
    at(clock, other) = unbounded;
    at(other, clock) = at(other, 0);
  }
  at(clock, clock) = atMost(0);
}

void Dbm::enclose(const Dbm &other) {
  for (size_t at = 0; at < bounds.size(); ++at)
    bounds[at] = std::max(bounds[at], other.bounds[at]);
}

void Dbm::extrapolate(const Ceilings &ceilings) {
  llvm::SmallVector<Bound, 32> keeps(count, unbounded);
  for (Clock clock = 1; clock < count; ++clock)
    if (-constantOf(at(0, clock)) > ceilings.upper[clock])
      keeps[clock] = INT32_MIN;
  for (Clock left = 1; left < count; ++left) {
    Bound *row = &at(left, 0);
    Bound most =
        -constantOf(at(0, left)) > ceilings.lower[left] ? INT32_MIN : atMost(ceilings.lower[left]);
    for (Clock right = 0; right < count; ++right)
      row[right] = row[right] > std::min(most, keeps[right]) ? unbounded : row[right];
    row[left] = atMost(0);
  }
  for (Clock clock = 1; clock < count; ++clock)
    if (keeps[clock] == INT32_MIN)
      at(0, clock) = std::min(below(-ceilings.upper[clock]), atMost(0));
  close();
}

Dbm Dbm::widened() const {
  Dbm wider = universe(count + 1);
  for (Clock left = 0; left < count; ++left) {
    std::copy_n(&bounds[left * stride], count, &wider.at(left, 0));
    wider.at(left, count) = at(left, 0);
  }
  return wider;
}

} // namespace reknit::zones
