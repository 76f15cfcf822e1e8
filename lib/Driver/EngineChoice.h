// Which engine answers which property, from what each says that it supports.
#pragma once

#include "Driver/Contestant.h"
#include "Zones/Zones.h"

namespace reknit {

/// `Explicit` and `Digital` are one search; the second is its name on a model with clocks.
enum class EngineKind : uint8_t { Auto, Explicit, Symbolic, Zones, Digital };

class EngineChoice {
public:
  /// Throws a Fault if the model cannot start, or the `wanted` engine cannot take it.
  EngineChoice(const Machine &machine, EngineKind wanted, const Budget &budget);

  /// For a formula, or for a search without one. Throws a Fault at what stands in the way.
  EngineKind engineFor(ExprId formula);
  /// Zones have found that dense time could change the answers for a net.
  void declineZones(const Note &reason);

private:
  std::optional<Note> obstacleToZones(ExprId formula) const;
  std::optional<Note> obstacleToTicks(ExprId formula);

  const Machine &machine;
  EngineKind wanted;
  const Budget &budget;
  std::optional<Note> zonesDeclined;
  /// Empty until they have been looked for.
  std::optional<zones::Misses> misses;
};

/// Throws a Fault if the initial state breaks an invariant.
void checkStart(const Machine &machine);

} // namespace reknit
