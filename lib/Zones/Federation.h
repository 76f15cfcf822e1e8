// Any set of clock values that constraints can describe, as a union of zones.
#pragma once

#include "Zones/Dbm.h"

#include <vector>

namespace reknit::zones {

/// No zone of it is empty or lies within another.
class Federation {
public:
  Federation() = default;
  explicit Federation(Dbm zone) { add(std::move(zone)); }

  bool isEmpty() const { return zones.empty(); }
  size_t size() const { return zones.size(); }
  auto begin() const { return zones.begin(); }
  auto end() const { return zones.end(); }

  void add(Dbm zone);
  void add(const Federation &other);
  Federation within(const Dbm &zone) const;
  Federation within(const Federation &other) const;
  Federation within(llvm::ArrayRef<Constraint> constraints) const;
  Federation without(const Dbm &zone) const;
  Federation without(const Federation &other) const;
  bool includes(const Federation &other) const { return other.without(*this).isEmpty(); }
  /// Joins pairs of zones whose union is convex.
  void merge();

private:
  std::vector<Dbm> zones;
};

} // namespace reknit::zones
