// Which rules conflict, and which transitions each forbids, under `rules: concurrent`.
#pragma once

#include "Machine/Machine.h"

namespace reknit {

/// Makes the commands of the pre-empting rules concurrent. The draws must be there.
void addExclusions(const Model &model, const IdVector<ElementId, CommandId> &commandOf,
                   Machine &machine);

} // namespace reknit
