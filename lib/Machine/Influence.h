// Which way an expression goes as a slot grows.
#pragma once

#include "Machine/Machine.h"

namespace reknit {

/// False counts as less than true.
enum class Influence : uint8_t { Raises = 1, Lowers = 2, Either = 3 };

inline bool may(Influence influence, Influence way) { return (int(influence) & int(way)) != 0; }

/// For each slot that is read. Where it cannot tell, it says `Either`.
std::map<SlotId, Influence> influencesOn(const Machine &machine, ExprId expr);

} // namespace reknit
