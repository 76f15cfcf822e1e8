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
    if (rival)
      rival->plan(id);
    if (symbolic::whyNot(machine, id))
      needsRival = true;
    else if (numbers.try_emplace(id, wishes.questions.size()).second)
      wishes.questions.push_back({id, !options.wantsTrace || options.wantsTrace(id)});
  }

  void search(Report &report) override {
    if (rival)
      standing = rival->advance(headStart);
    if (!rival ||
        (isPromising() && (standing == Standing::Running || standing == Standing::OutOfMemory)))
      race();
    if (isUnbounded())
      cover();
    if (rival) {
      if (outcome.error || (!needsRival && (outcome.isComplete || isCovered)))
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
                           outcome.isComplete ? "" : outcome.limit};
      llvm::append_range(report.incidents, outcome.warnings);
      if (outcome.error)
        report.incidents.push_back(*outcome.error);
    }
    if (isUnbounded() && !report.hasErrors())
      report.statistics = Statistics::of(*coverability, machine);
  }

  Finding answer(ExprId id, const markov::Accuracy &accuracy) override {
    if (rival && (standing == Standing::Settled || rival->knows(id)))
      if (Finding finding = askRival(id, accuracy); finding.value)
        return finding;
    if (auto number = numbers.find(id); number != numbers.end() && !outcome.answers.empty()) {
      const symbolic::Answer &found = outcome.answers[number->second];
      if (found.fault)
        throw TracedFault{*found.fault};
      if (found.value)
        return {.value = Value{ir[id].type, *found.value, found.isInfinite},
                .trace = found.trace,
                .restsOnZeroTimeCycle = found.restsOnZeroTimeCycle};
    }
    if (std::optional<Value> value = fromCoverability(id))
      return {value};
    if (outcome.error)
      return {.reason = "the model has an error"};
    Finding finding = rival && (needsRival || !outcome.isComplete) ? rival->answer(id, accuracy)
                                                                   : Finding{{}, outcome.limit};
    if (!finding.value && isUnbounded())
      finding.reason = fmt::format("there are infinitely many states, as {}{}",
                                   Statistics::of(*coverability, machine).describeUnbounded(),
                                   rival ? ", and " + finding.reason : "");
    return finding;
  }

  std::optional<Scheduler> schedulerFor(ExprId measure) override {
    return rival->schedulerFor(measure);
  }

private:
  /// Without these, a diagram is built from one state at a time.
  bool isPromising() const {
    return machine.steps == StepMode::Single && !machine.hasAutomata() &&
           !symbolic::whyNot(machine) && !(needsRival && wishes.questions.empty());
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
      if (invariants.cover(net.places.size()) != true ||
          llvm::any_of(machine.commands, [](const Command &one) { return isRule(one.role); }))
        coverability.emplace(machine, budget);
    } catch (const LimitReached &limit) {
      outcome.limit = limit.what();
      return;
    }
    if (coverability && !coverability->canPump())
      coverability.reset();
    wishes.isChecking = options.isChecking;
    wishes.isOpen = [this](ExprId id) { return !rival || !rival->knows(id); };
    wishes.onWork = [this](uint64_t work, const symbolic::Outcome &soFar) { share(work, soFar); };
    outcome = symbolic::search(machine, wishes, budget);
  }

  /// Gives the others their turns.
  void share(uint64_t work, const symbolic::Outcome &soFar) {
    // Past this many states the explicit search has no hope of catching up.
    constexpr uint64_t withinReach = 1 << 26;
    constexpr uint64_t mostForCoverability = 1 << 26;
    spent += work;
    if (coverability && !soFar.isComplete && spent / 16 < mostForCoverability)
      coverability->advance(work / 16);
    if (isUnbounded())
      throw LimitReached("a place is unbounded");
    if (!rival || standing != Standing::Running)
      return;
    if (soFar.isComplete && soFar.states > withinReach && !needsRival) {
      rival->abandon("the symbolic engine took over");
      standing = Standing::GaveUp;
    } else if ((standing = rival->advance(work)) == Standing::Settled) {
      throw LimitReached("the explicit engine was first");
    }
  }

  /// Leaves to the explicit search what the graph cannot tell, and what can have a trace.
  void cover() {
    coverability->advance(uint64_t(1) << 30);
    isCovered = true;
    for (const symbolic::Question &question : wishes.questions) {
      std::optional<Value> value = fromCoverability(question.expr);
      if (!value || (value->type == Type::Bool && value->isTrue()))
        isCovered = false;
      else if (rival)
        rival->dismiss(question.expr);
    }
  }

  std::optional<Value> fromCoverability(ExprId id) const {
    std::optional<Goal> goal = asGoal(ir, id);
    if (!isUnbounded() || !goal || goal->kind == Goal::Kind::Initial)
      return std::nullopt;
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
  std::map<ExprId, size_t> numbers;
  symbolic::Options wishes;
  symbolic::Outcome outcome;
  uint64_t spent = 0;
  std::optional<structure::Coverability> coverability;
  /// The coverability graph has answered every question.
  bool isCovered = false;
};

} // namespace

std::unique_ptr<Engine> makeSymbolicEngine(const Machine &machine, const Budget &budget,
                                           const SearchOptions &options,
                                           std::unique_ptr<Contestant> rival) {
  return std::make_unique<SymbolicEngine>(machine, budget, options, std::move(rival));
}

} // namespace reknit
