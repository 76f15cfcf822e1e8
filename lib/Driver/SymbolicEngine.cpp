// Answers questions from decision diagrams, in a race with the explicit search and with the
// coverability graph. Turns are measured in work and not in time, so each run has the same winner.

#include "Driver/Contestant.h"
#include "Structure/Coverability.h"
#include "Structure/Invariants.h"
#include "Support/Text.h"
#include "Symbolic/Symbolic.h"

namespace reknit {
namespace {

using Standing = Contestant::Standing;

class SymbolicEngine final : public Engine {
public:
  SymbolicEngine(const Machine &machine, const Budget &budget, const SearchOptions &options,
                 std::unique_ptr<Contestant> rival)
      : machine(machine), ir(machine.ir), budget(budget), options(options),
        rival(std::move(rival)) {}

  bool takes(ExprId id) const override { return isQuestion(ir, id); }

  void plan(ExprId id) override {
    planned.push_back(id);
    if (rival)
      rival->plan(id);
    if (symbolic::whyNot(machine, id))
      needsRival = true;
    else if (ir[id].has(IsTemporal | IsQuery) && numbers.try_emplace(id, numbers.size()).second)
      wishes.questions.push_back({id, !options.wantsTrace || options.wantsTrace(id)});
  }

  void search(Report &report) override {
    if (rival)
      standing = rival->advance(headStart / 64);
    if (standing != Standing::Settled)
      tryCovering(headStart / 64);
    if (rival && !isUnbounded())
      standing = rival->advance(headStart);
    if (!isUnbounded() && (!rival || isWorthARace()))
      race();
    if (isUnbounded())
      cover();
    if (rival) {
      if (outcome.error || (!needsRival && outcome.isComplete))
        rival->abandon(outcome.limit);
      rival->search(report);
    }
    if (!rival || (standing != Standing::Settled && (outcome.isComplete || outcome.error))) {
      report.statistics = {"symbolic",
                           outcome.states,
                           outcome.edges,
                           outcome.deadlocks,
                           outcome.configurations,
                           outcome.isComplete,
                           outcome.isComplete && outcome.hasAllWarnings ? "" : outcome.limit};
      llvm::append_range(report.incidents, outcome.warnings);
      if (outcome.error)
        report.incidents.push_back(*outcome.error);
    }
    if (isUnbounded() && !report.hasErrors()) {
      report.statistics = Statistics::of(*coverability, machine);
      if (coverability->error)
        report.incidents.push_back({*coverability->error, std::nullopt});
    }
    hasError = report.hasErrors();
  }

  Finding answer(ExprId id, const markov::Accuracy &accuracy) override {
    if (rival && (standing == Standing::Settled || rival->knows(id)))
      if (Finding finding = askRival(id, accuracy); finding.value)
        return finding;
    if (hasError)
      return {.reason = "the model has an error"};
    if (!ir[id].has(IsTemporal | IsQuery))
      return {initialValueOf(id)};
    if (auto number = numbers.find(id); number != numbers.end() && !outcome.answers.empty()) {
      const symbolic::Answer &found = outcome.answers[number->second];
      if (found.fault)
        throw TracedFault{*found.fault};
      if (found.value)
        return {.value = Value{ir[id].type, *found.value, found.isInfinite},
                .trace = found.trace,
                .restsOnZeroTimeCycle = found.restsOnZeroTimeCycle};
    }
    Finding finding = rival && (needsRival || !outcome.isComplete) ? rival->answer(id, accuracy)
                                                                   : Finding{{}, outcome.limit};
    if (finding.value || !isUnbounded())
      return finding;
    if (std::optional<Value> value = fromCoverability(id))
      return {value, "",
              isReachability(id) && value->isTrue()
                  ? std::optional(Trace{.ending = {.kind = Ending::Kind::Cut}})
                  : std::nullopt};
    // After the limit comes the search's guess at what grows.
    std::string limit = finding.reason.substr(0, finding.reason.find("; "));
    return {.reason = "there are infinitely many states, as " +
                      Statistics::of(*coverability, machine).describeUnbounded() +
                      (rival && isReachability(id) ? ", and " + limit : "")};
  }

  std::optional<Scheduler> schedulerFor(ExprId measure) override {
    return rival->schedulerFor(measure);
  }

private:
  /// With steps of several transitions or with automata, a diagram is built one state at a time.
  bool isWorthARace() const {
    return (standing == Standing::Running || standing == Standing::OutOfMemory) &&
           machine.steps == StepMode::Single && !machine.hasAutomata() &&
           !symbolic::whyNot(machine) && !(needsRival && wishes.questions.empty());
  }

  Value initialValueOf(ExprId id) const {
    Bytecode bytecode(ir, machine.cells());
    Routine routine = bytecode.compileReal(id);
    Evaluator evaluator(bytecode);
    llvm::copy(machine.initialState(), evaluator.state().begin());
    if (ir[id].has(Observes)) {
      Program program(machine);
      Stepper stepper(program, &budget);
      llvm::copy(machine.initialState(), stepper.state().begin());
      Outlook outlook = stepper.forEachMove([](const Move &) {});
      evaluator.setObservations(outlook.isDeadlock, outlook.isStuck);
    }
    return {ir[id].type, evaluator.real(routine)};
  }

  void tryCovering(uint64_t work) {
    if (!coverability && llvm::any_of(machine.slots, [](const Slot &slot) {
          return slot.kind == SlotKind::Tokens && slot.high == infinity;
        }))
      coverability.emplace(machine, budget);
    if (coverability && coverability->canPump())
      coverability->advance(work);
  }

  bool isUnbounded() const { return coverability && !coverability->unbounded.empty(); }

  Finding askRival(ExprId id, const markov::Accuracy &accuracy) {
    try {
      return rival->answer(id, accuracy);
    } catch (const LimitReached &) {
      if (!outcome.isComplete)
        throw;
      return {};
    }
  }

  void race() {
    constexpr uint64_t effort = 20'000'000;
    try {
      structure::Incidence net = structure::Incidence::ofAll(machine);
      structure::Semiflows invariants = structure::placeInvariants(net, effort, budget);
      for (const structure::Vector &invariant : invariants.minimal) {
        std::vector<SlotId> &slots = wishes.invariants.emplace_back();
        for (const auto &entry : invariant)
          slots.push_back(net.places[entry.first]);
      }
      mayGrow = invariants.cover(net.places.size()) != true ||
                llvm::any_of(machine.commands, [](const Command &one) { return isRule(one.role); });
    } catch (const LimitReached &limit) {
      outcome.limit = limit.what();
      return;
    }
    wishes.isChecking = options.isChecking;
    wishes.isOpen = [this](ExprId id) { return !rival || !rival->knows(id); };
    wishes.onWork = [this](uint64_t work, const symbolic::Outcome &soFar) { share(work, soFar); };
    outcome = symbolic::search(machine, wishes, budget);
    if (mayGrow && !outcome.isComplete && !outcome.error && standing != Standing::Settled)
      tryCovering(headStart);
  }

  /// Gives the others their turns.
  void share(uint64_t work, const symbolic::Outcome &soFar) {
    // Past this many states the explicit search has no hope of catching up.
    constexpr uint64_t withinReach = 1 << 26;
    constexpr uint64_t mostForCoverability = 1 << 26;
    spent += work;
    if (mayGrow && !soFar.isComplete && spent / 16 < mostForCoverability)
      tryCovering(work / 16);
    if (isUnbounded())
      throw LimitReached("a place is unbounded");
    if (!rival || standing != Standing::Running)
      return;
    if (soFar.isComplete && soFar.states > withinReach && !needsRival) {
      rival->abandon("the symbolic engine took over");
      standing = Standing::GaveUp;
    } else {
      standing = rival->advance(work);
    }
    if (standing == Standing::Settled)
      throw LimitReached("the explicit engine was first");
  }

  /// Among infinitely many states, a search can only still find a witness.
  void cover() {
    coverability->advance(uint64_t(1) << 30);
    if (!rival)
      return;
    auto lacksTrace = [&](ExprId id) {
      std::optional<Value> value = isReachability(id) ? fromCoverability(id) : std::nullopt;
      return value && value->isTrue() && !rival->knows(id);
    };
    for (int turn = 0; turn < 64 && (coverability->error || llvm::any_of(planned, lacksTrace));
         ++turn)
      standing = rival->advance(headStart / 8);
    for (ExprId id : planned)
      if (!isReachability(id) || fromCoverability(id) || coverability->error)
        rival->dismiss(id);
    if (planned.empty())
      rival->abandon({});
  }

  bool isReachability(ExprId id) const {
    std::optional<Goal> goal = asGoal(ir, id);
    return goal && goal->kind == Goal::Kind::Reach;
  }

  std::optional<Value> fromCoverability(ExprId id) const {
    std::optional<Goal> goal = asGoal(ir, id);
    if (!isUnbounded() || !goal || goal->kind == Goal::Kind::Initial)
      return std::nullopt;
    if (goal->kind == Goal::Kind::Bound && ir[goal->expr].op == Op::Slot &&
        coverability->unbounded.contains(SlotId(ir[goal->expr].value)))
      return Value{Type::Int, 0, true};
    if (goal->kind == Goal::Kind::Count)
      return ir.is(goal->expr, 1) ? std::optional(Value{Type::Int, 0, true}) : std::nullopt;
    std::optional<int64_t> most = coverability->greatest(goal->expr);
    return most ? std::optional(Value{ir[id].type, *most, most == infinity}) : std::nullopt;
  }

  const Machine &machine;
  const Ir &ir;
  const Budget &budget;
  SearchOptions options;
  std::unique_ptr<Contestant> rival;
  Standing standing = Standing::Running;
  /// There is a question that only the rival takes.
  bool needsRival = false;
  /// No invariants rule out that a place is unbounded.
  bool mayGrow = false;
  bool hasError = false;
  std::vector<ExprId> planned;
  /// The position of each question that the diagrams take.
  std::map<ExprId, size_t> numbers;
  symbolic::Options wishes;
  symbolic::Outcome outcome;
  uint64_t spent = 0;
  std::optional<structure::Coverability> coverability;
};

} // namespace

std::unique_ptr<Engine> makeSymbolicEngine(const Machine &machine, const Budget &budget,
                                           const SearchOptions &options,
                                           std::unique_ptr<Contestant> rival) {
  return std::make_unique<SymbolicEngine>(machine, budget, options, std::move(rival));
}

} // namespace reknit
