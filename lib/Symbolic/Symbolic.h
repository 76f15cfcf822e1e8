// The symbolic engine: all reachable states as one decision diagram, and CTL on it.
#pragma once

#include "Machine/Trace.h"
#include "Support/Budget.h"

namespace reknit::symbolic {

struct Question {
  /// A temporal formula, a `count`, a `bound` or a time.
  ExprId expr;
  bool wantsTrace = true;
};

struct Answer {
  std::optional<mpz_class> value;
  bool isInfinite = false;
  std::optional<Trace> trace;
  /// The value would be another if runs had to let time pass.
  bool restsOnZeroTimeCycle = false;
  /// The formula cannot be evaluated in a reachable state.
  std::optional<Incident> fault;
};

struct Outcome {
  /// Whether all states were found. Otherwise `states` is a lower bound, and the rest unknown.
  bool isComplete = false;
  mpz_class states = 1;
  mpz_class edges;
  mpz_class deadlocks;
  uint64_t configurations = 1;
  /// Why the work ended early, if it did.
  std::string limit;
  std::optional<Incident> error;
  std::vector<Incident> warnings;
  bool hasAllWarnings = false;
  /// One for each question.
  std::vector<Answer> answers;
};

struct Options {
  std::vector<Question> questions;
  /// Whether to look out for warnings.
  bool isChecking = false;
  /// The slots of each of some invariants, which guide the order.
  std::vector<std::vector<SlotId>> invariants;
  /// Called often with the work done since the last call. It may throw to end the search.
  std::function<void(uint64_t work, const Outcome &soFar)> onWork;
  /// Whether a question still needs an answer.
  std::function<bool(ExprId)> isOpen;
};

/// What keeps the engine from taking a model, or a formula if one is given.
std::optional<Note> whyNot(const Machine &machine, ExprId formula = {});

/// Runs on the calling thread, which needs a large stack.
Outcome search(const Machine &machine, const Options &options, const Budget &budget);

} // namespace reknit::symbolic
