// Which slot lies at which level. The size of a diagram depends on little else.
#pragma once

#include "Machine/Program.h"
#include "Support/Budget.h"

namespace reknit::symbolic {

/// Levels count up from 1 at the bottom.
using Level = uint32_t;

struct Order {
  /// The topmost comes first.
  explicit Order(std::vector<SlotId> slots);

  Level top() const { return slots.size(); }
  SlotId slotAt(Level level) const { return slots[top() - level]; }

  std::vector<SlotId> slots;
  IdVector<SlotId, Level> levels;
};

/// Slots whose values depend on each other, as those of an invariant do.
using Group = std::vector<SlotId>;

/// Orders that keep related slots close, the most promising first. A timer lies just below its
/// place.
std::vector<Order> proposeOrders(const Program &program, llvm::ArrayRef<Group> invariants,
                                 const Budget &budget);

} // namespace reknit::symbolic
