// The zone engine: properties of timed models over the reals.
//
// A forward search on zones that forget what cannot matter finds all reachable states, and maybe
// more. So what it does not find is not reachable. What it finds counts once a concrete run to it
// has been made; failing that, the exact backward method decides.
#pragma once

#include "Zones/Formulas.h"

namespace reknit::zones {

/// Why zones cannot answer a question, if they cannot.
std::optional<std::string> whyNot(const Ir &ir, ExprId question);

/// Commands whose time may pass by unused, which in whole units might not happen.
struct Misses {
  /// A step or a wait is another for it.
  CommandId byMove;
  /// A run ends for it, because time runs out.
  CommandId byEnd;
};

/// Throws LimitReached.
Misses findMisses(const Machine &machine, const Budget &budget);

class Analysis {
public:
  struct Result {
    Rational value;
    bool isInfinite = false;
    std::optional<Trace> trace;
    bool restsOnZeroTimeCycle = false;
  };

  struct Sighting {
    Diagnostic diagnostic;
    std::optional<Trace> trace;
  };

  /// Each question is an until, a time, a `bound` or a state formula.
  Analysis(const Machine &machine, llvm::ArrayRef<ExprId> questions, const Budget &budget);

  /// Looks for all that the questions need, and for what deserves a warning. Unless it `visitsAll`,
  /// it may stop once each has its answer. Throws LimitReached.
  void search(bool visitsAll);
  /// May throw LimitReached or a Fault.
  Result answer(ExprId question);
  /// Whether the search found the answer, so that a limit does not matter to it.
  bool isSettled(ExprId question) const;

  const Forward &graph() const { return *forward; }
  /// The zones that hold a deadlock, and the configurations that were reached.
  std::pair<uint64_t, uint64_t> countDeadlocksAndConfigurations();

  std::vector<Sighting> warnings;
  std::optional<Sighting> error;

private:
  /// A set of timed states to look out for.
  struct Watch {
    enum class Status : uint8_t { Open, Doubtful, Found, Absent };

    std::function<Federation(State, const Dbm &)> points;
    Status status = Status::Open;
    unsigned misses = 0;
    std::optional<Runner> run;
  };

  Watch watchFor(ExprId formula);
  std::optional<ExprId> reachedBy(ExprId question) const;
  Loc timeStopper(const Runner &run);
  void addWarningWatches();
  std::optional<Runner> runTo(Forward::Node node, const Federation &points);
  void look(Watch &watch, Forward::Node node, State state, const Dbm &zone);
  void runForward(llvm::ArrayRef<Watch *> needed, llvm::ArrayRef<Watch *> others, bool visitsAll);
  const Backward &backward();
  void settle(Watch &watch);
  void reportFault();
  Result greatest(ExprId number);
  Result fixedPoint(ExprId question);

  const Machine &machine;
  const Ir &ir;
  Skeleton skeleton;
  std::vector<ExprId> questions;
  std::optional<Forward> forward;
  std::optional<Backward> exact;
  std::map<ExprId, Watch> goals;
  Watch faults;
  std::deque<std::pair<Watch, std::function<std::optional<Diagnostic>(Runner &)>>> slips;
};

} // namespace reknit::zones
