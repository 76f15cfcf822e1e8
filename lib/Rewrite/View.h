// What properties and traces see of a net without a fixed structure: totals by label.
#pragma once

#include "Machine/Machine.h"

namespace reknit::rewrite {

struct View {
  explicit View(const Model &model);

  /// Its commands are only names. It cannot be run.
  Machine machine;
  /// By label: the tokens on its places, the number of its nodes, and whether one can fire.
  IdVector<ElementId, SlotId> tokens;
  IdVector<ElementId, SlotId> copies;
  IdVector<ElementId, SlotId> enabled;
  IdVector<ElementId, CommandId> commands;
  /// Traces show only the slots before this one.
  size_t shownSlots = 0;
};

bool startsLive(const Model &model, ElementId element);

} // namespace reknit::rewrite
