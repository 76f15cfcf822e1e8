// The explicit engine, as one that can take turns with another.
#pragma once

#include "Driver/Engine.h"

namespace reknit {

/// What the plain search does alone before anything else is tried: about a tenth of a second.
constexpr uint64_t headStart = 1 << 24;

enum class Reduction : uint8_t { Auto, On, Off };

struct SearchOptions {
  /// Otherwise it only counts, and keeps nothing for traces.
  bool isChecking = true;
  Reduction reduction = Reduction::Auto;
  /// Whether the trace of a question is worth a search of its own. Null says yes.
  std::function<bool(ExprId)> wantsTrace;
  /// If given, it makes the searches that keep no edges.
  ExplorerMaker partitioned;
};

/// A question that a search can answer as the states go by.
std::optional<Goal> asGoal(const Ir &ir, ExprId id);
/// Whether the engines that search states answer `id` as a whole.
bool isQuestion(const Ir &ir, ExprId id);
/// Whether a graph must say what happens along its edges to answer `id`.
bool needsLabels(const Machine &machine, ExprId id);

class Contestant : public Engine {
public:
  enum class Standing : uint8_t { Running, Settled, OutOfMemory, GaveUp };

  /// Does about this much more of the search, as Explorer counts it. `search` does the rest.
  virtual Standing advance(uint64_t work) = 0;
  virtual bool knows(ExprId id) const = 0;
  /// It is not worth searching on for.
  virtual void dismiss(ExprId id) = 0;
  /// Ends the search, and keeps only the answers that it has.
  virtual void abandon(const std::string &reason) = 0;
};

/// One search serves all questions, and keeps edges only if one of them needs edges.
std::unique_ptr<Contestant> makeExplicitEngine(const Machine &machine, const Budget &budget,
                                               const SearchOptions &options);

/// With a `rival`, whichever of the two gets there first answers.
std::unique_ptr<Engine> makeSymbolicEngine(const Machine &machine, const Budget &budget,
                                           const SearchOptions &options,
                                           std::unique_ptr<Contestant> rival = nullptr);

} // namespace reknit
