// Answers questions from the explicit search: as states go by, or on the graph that it stored.

#include "Driver/Contestant.h"
#include "Driver/GraphReader.h"

namespace reknit {
namespace {

class ExplicitEngine final : public Contestant {
public:
  ExplicitEngine(const Machine &machine, const Budget &budget, const SearchOptions &wishes)
      : machine(machine), ir(machine.ir), budget(budget), wishes(wishes),
        options{.isChecking = wishes.isChecking} {}

  bool takes(ExprId id) const override { return isQuestion(ir, id); }

  void plan(ExprId id) override {
    if (std::optional<Goal> goal = asGoal(ir, id)) {
      if (goalOf.try_emplace(id, options.goals.size()).second)
        options.goals.push_back(*goal);
      return;
    }
    options.keepsEdges = true;
    options.keepsLabels |= needsLabels(machine, id);
    ir.walk(id, [&](const Expr &expr) {
      rereadsEdges |= expr.has(MayFail) || (expr.op >= Op::ExistsNext && !isMeasure(expr.op) &&
                                            expr.op != Op::Threshold && expr.op != Op::Filter);
      // Rounding follows the numbering of the states, which only one thread keeps the same.
      options.isOrdered |= isMeasure(expr.op);
    });
  }

  Standing advance(uint64_t work) override {
    if (spent == 0)
      begin();
    else if (mayReduce && spent >= headStart && !searches.empty())
      addReducedSearch();
    spent += work + 1;
    for (size_t count = searches.size(), i = count; i-- > 0;)
      if (i < searches.size() && searches[i].explorer->advance(work / count))
        retire(i, {});
    if (!searches.empty())
      return Standing::Running;
    return hasLostEdges ? Standing::OutOfMemory : standing;
  }

  bool knows(ExprId id) const override {
    auto goal = goalOf.find(id);
    auto finding = findings.find(id);
    return (finding != findings.end() && finding->second.value) ||
           (goal != goalOf.end() && llvm::any_of(searches, [&](const Search &search) {
              return search.explorer->answers()[goal->second].isFinal;
            }));
  }

  void dismiss(ExprId id) override { dismissed.insert(id); }

  void abandon(const std::string &reason) override {
    while (!searches.empty())
      retire(searches.size() - 1, reason.empty() ? "another engine took over" : reason);
  }

  void search(Report &report) override {
    while (advance(headStart) == Standing::Running)
      if (!dismissed.empty() && llvm::all_of(goalOf, [&](const auto &entry) {
            return dismissed.contains(entry.first) || knows(entry.first);
          }))
        abandon({});
    report = std::move(found);
  }

  Finding answer(ExprId id, const markov::Accuracy &wanted) override {
    if (auto finding = findings.find(id); finding != findings.end())
      return finding->second;
    return reader ? reader->answer(id, wanted) : Finding{.reason = graphLimit};
  }

  std::optional<Scheduler> schedulerFor(ExprId measure) override {
    return reader->schedulerFor(measure);
  }

private:
  struct Search {
    ExploreOptions options;
    std::unique_ptr<Explorer> explorer;
  };

  std::unique_ptr<Explorer> explorerFor(const ExploreOptions &own) const {
    return wishes.partitioned && !own.keepsEdges ? wishes.partitioned(own)
                                                 : makeExplorer(machine, own, budget);
  }

  /// Counting keeps nothing to trace a model error with, so it takes a second search.
  std::optional<Incident> tracedError() const {
    std::unique_ptr<Explorer> again = explorerFor({.isChecking = true});
    again->advance(UINT64_MAX);
    return again->finish({})->error;
  }

  void begin() {
    options.visitsAll = options.keepsEdges || options.goals.empty();
    options.isReduced = wishes.reduction == Reduction::On && canReduce(machine, options);
    searches.push_back({options, explorerFor(options)});
    mayReduce = wishes.reduction == Reduction::Auto && canReduce(machine, options);
  }

  /// Where stubborn sets save little they cost much, so the two searches take turns.
  void addReducedSearch() {
    ExploreOptions reduced = options;
    reduced.isReduced = true;
    searches.push_back({reduced, explorerFor(reduced)});
    mayReduce = false;
  }

  /// Takes what a search has found, and keeps its states only if the checker needs them.
  void retire(size_t index, const std::string &reason) {
    auto [own, explorer] = std::move(searches[index]);
    searches.erase(searches.begin() + ptrdiff_t(index));
    space = explorer->finish(reason);
    explorer.reset();
    for (auto [id, goal] : goalOf)
      if (Finding &finding = findings[id]; !finding.value)
        finding = fromGoal(id, goal);
    found.statistics = Statistics::of(*space, machine);
    if (own.isReduced)
      found.statistics->engine += ", reduced";
    found.incidents = space->warnings;
    if (space->error)
      found.incidents.push_back(own.isChecking ? *space->error
                                               : tracedError().value_or(*space->error));
    if (own.keepsEdges || graphLimit.empty())
      graphLimit = unknown(space->limit).reason;
    standing = space->limit.empty()    ? Standing::Settled
               : space->ranOutOfMemory ? Standing::OutOfMemory
                                       : Standing::GaveUp;
    if (space->isComplete && own.keepsEdges)
      reader.emplace(machine, *space, budget, options.isOrdered && !rereadsEdges);
    else
      space.reset();
    if (standing == Standing::Settled)
      searches.clear();
    else if (standing == Standing::OutOfMemory && own.keepsEdges && !knowsAllGoals())
      beginWithoutEdges();
    else if (mayReduce && reason.empty() && !budget.isSpent())
      addReducedSearch();
  }

  /// The goals alone may still fit.
  void beginWithoutEdges() {
    options.keepsEdges = options.keepsLabels = false;
    hasLostEdges = true;
    begin();
  }

  bool knowsAllGoals() const {
    return llvm::all_of(goalOf, [&](const auto &entry) { return knows(entry.first); });
  }

  Finding unknown(const std::string &limit) const {
    return {.reason = space->error ? "the model has an error" : limit};
  }

  Finding fromGoal(ExprId id, size_t index) const {
    const Answer &answer = space->answers[index];
    Goal::Kind kind = options.goals[index].kind;
    if (!answer.isFinal || !answer.value) {
      Finding finding = unknown(space->limit);
      if (kind == Goal::Kind::Bound && answer.value)
        finding.reason += "; it is at least " + answer.value->get_str();
      return finding;
    }
    Finding finding{Value{ir[id].type, *answer.value}};
    if (answer.witness && kind != Goal::Kind::Initial)
      finding.trace = space->traceTo(*answer.witness);
    return finding;
  }

  const Machine &machine;
  const Ir &ir;
  const Budget &budget;
  SearchOptions wishes;
  ExploreOptions options;
  std::map<ExprId, size_t> goalOf;
  std::set<ExprId> dismissed;
  std::vector<Search> searches;
  uint64_t spent = 0;
  bool mayReduce = false;
  bool hasLostEdges = false;
  /// These come from the searches that are over.
  Standing standing = Standing::Running;
  std::map<ExprId, Finding> findings;
  Report found;
  std::unique_ptr<Exploration> space;
  std::string graphLimit;
  std::optional<GraphReader> reader;
  bool rereadsEdges = false;
};

} // namespace

std::optional<Goal> asGoal(const Ir &ir, ExprId id) {
  const Expr &expr = ir[id];
  if (!expr.has(IsTemporal | IsQuery))
    return Goal{Goal::Kind::Initial, id};
  if (expr.op == Op::ExistsUntil && ir.is(expr.operands[0], 1) && ir.windowOf(expr) == Window() &&
      !ir[expr.operands[1]].has(IsTemporal))
    return Goal{Goal::Kind::Reach, expr.operands[1]};
  if ((expr.op == Op::Count || expr.op == Op::Bound) && !ir[expr.operands[0]].has(IsTemporal))
    return Goal{expr.op == Op::Count ? Goal::Kind::Count : Goal::Kind::Bound, expr.operands[0]};
  return std::nullopt;
}

/// That includes the connectives that guard an operand which can fail, since a goal would be
/// evaluated regardless.
bool isQuestion(const Ir &ir, ExprId id) {
  const Expr &expr = ir[id];
  return asGoal(ir, id) || expr.op >= Op::ExistsNext ||
         (!expr.has(IsQuery) && llvm::any_of(expr.operands, [&](ExprId operand) {
           return ir[operand].has(MayFail) && !ir[operand].has(IsTemporal);
         }));
}

bool needsLabels(const Machine &machine, ExprId id) {
  bool needs = machine.isTimed;
  machine.ir.walk(id, [&](const Expr &expr) {
    needs |= isMeasure(expr.op) || expr.op == Op::Filter ||
             (expr.op == Op::ExistsNext && !machine.ir.is(expr.operands[0], 1));
  });
  return needs;
}

std::unique_ptr<Contestant> makeExplicitEngine(const Machine &machine, const Budget &budget,
                                               const SearchOptions &options) {
  return std::make_unique<ExplicitEngine>(machine, budget, options);
}

} // namespace reknit
