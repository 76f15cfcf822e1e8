// Fixed points over sets of timed states, computed backwards. They are exact for reachable states.
#pragma once

#include "Zones/Forward.h"
#include "Zones/Runner.h"

namespace reknit::zones {

/// By discrete state. Its zones have one clock more than the model, the stopwatch.
using Sets = std::vector<Federation>;

/// The states from which a run gets to a goal without touching `bad`, and how.
struct Reach {
  /// Waiting in `zone` leads to a goal, or by `arrow` to the piece `next`.
  struct Piece {
    State state;
    Dbm zone;
    Arrow arrow{};
    uint32_t next = UINT32_MAX;
    bool isCovered = false;
  };

  Sets sets() const;

  Sets bad;
  Sets goal;
  std::deque<Piece> pieces;
  std::vector<std::vector<uint32_t>> piecesOfState;
};

/// The states from which a run never touches `bad`.
struct Stay {
  Sets bad;
  Sets sets;
  /// Where such a run can end, or wait for ever.
  Sets ends;
};

class Backward {
public:
  /// The search must be complete. Sets are cut down to the hull of each state's zones.
  Backward(Skeleton &skeleton, const Forward &forward);

  Clock stopwatch() const { return skeleton.conditions.clockCount(); }
  /// Of the part of each reached state's domain that `part` gives.
  Sets build(llvm::function_ref<Federation(State, const Dbm &domain)> part) const;
  Sets complement(const Sets &sets) const;
  /// The states that are in `sets` once the stopwatch is set to 0.
  Sets started(const Sets &sets) const;

  Reach reach(Sets bad, Sets goal) const;
  /// With a `leastLap`, a run counts only if it ends or lets time pass for ever. Any value above 0
  /// gives the same sets, which must not depend on the stopwatch, and a large one does so sooner.
  Stay stay(Sets bad, int32_t leastLap) const;

  /// The runner must be in the sets.
  void follow(const Reach &reach, Runner &runner) const;
  void follow(const Stay &stay, Runner &runner) const;
  /// Takes an edge into `target` without a wait, if there is one.
  void stepInto(const Sets &target, Runner &runner) const;

private:
  Federation before(State state, Arrow arrow, const Federation &target) const;
  void shrink(Stay &stay) const;

  Skeleton &skeleton;
  /// None for a state that was not reached.
  std::vector<std::optional<Dbm>> domains;
  /// By target: the source and the effect.
  std::vector<std::vector<Arrow>> incoming;
};

} // namespace reknit::zones
