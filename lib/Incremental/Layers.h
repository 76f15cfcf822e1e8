// Checks a net layer by layer, each against a timed abstraction of what lies upstream.
#pragma once

#include "Incremental/Counts.h"
#include "Incremental/Excerpt.h"
#include "Support/Budget.h"

namespace reknit::incremental {

class Layers {
public:
  struct Verdict {
    enum class Kind : uint8_t {
      Holds,
      Doubtful, ///< only the real net can tell
      Declined,
    };

    Kind kind = Kind::Declined;
    std::string reason;
  };

  struct Outcome {
    /// The net in this structure, without rules or properties.
    Machine net;
    std::vector<Layer> layers;
    /// For each formula, its form in `net` and what the layers say of it.
    std::vector<ExprId> formulas;
    std::vector<Verdict> verdicts;
  };

  /// `machine` is the lowered `model`.
  Layers(const Model &model, const Machine &machine, const Budget &budget);

  /// With the structure and from the marking of `start`.
  Outcome check(llvm::ArrayRef<int64_t> start, llvm::ArrayRef<ExprId> formulas);

private:
  /// What is known of one excerpt.
  struct Summary {
    bool isExplored = false;
    bool hasZeroTimeCycle = false;
    std::map<std::vector<CommandId>, Rhythm> rhythms;
    std::map<std::pair<ExprId, Signature>, bool> truths;
  };

  void run(Outcome &outcome);
  /// Returns whether the units have a cycle that takes no time.
  bool checkGroup(const Chains &chains, const std::vector<size_t> &units,
                  llvm::ArrayRef<size_t> questions, Excerpt::Rhythms &rhythms, Outcome &outcome);

  const Budget &budget;
  /// Its Ir gets the expressions of all structures and all excerpts.
  Machine whole;
  Machine excerpt;
  IdVector<CommandId, std::string> instances;
  std::map<std::pair<std::string, Signature>, Summary> summaries;
};

} // namespace reknit::incremental
