// Answers questions on a graph from any source, and on the part of one that a limit left.

#include "Driver/Contestant.h"
#include "Driver/GraphReader.h"

namespace reknit {
namespace {

class GraphEngine final : public Engine {
public:
  GraphEngine(const Machine &machine, const Budget &budget, const GraphSource &source)
      : machine(machine), ir(machine.ir), budget(budget), source(source) {
    for (const Property &property : machine.properties)
      if (property.formula &&
          (ir[property.formula].has(IsQuery) || ir[property.formula].type != Type::Bool))
        ir.walk(property.formula, [&](const Expr &expr) { operands.insert(&expr); });
  }

  bool takes(ExprId id) const override {
    return isQuestion(ir, id) ||
           (source.mayHaveSeveralStarts && ir[id].type == Type::Bool && !ir[id].has(IsQuery));
  }

  void plan(ExprId id) override {
    std::optional<Goal> goal = asGoal(ir, id);
    if (goal)
      options.goals.push_back(*goal);
    options.keepsEdges |= !goal || goal->kind > Goal::Kind::Reach;
  }

  void search(Report &report) override {
    options.visitsAll = options.keepsEdges || options.goals.empty();
    graph = source.search(machine, options);
    report.statistics = Statistics::of(*graph, machine);
    report.statistics->engine = source.name;
    if (graph->error)
      report.incidents.push_back(*graph->error);
    if (graph->isComplete)
      reader.emplace(machine, *graph, budget, false);
  }

  Finding answer(ExprId id, const markov::Accuracy &accuracy) override {
    Finding open{.reason = graph->error ? "the model has an error" : graph->limit};
    if (graph->size() < graph->starts())
      return open;
    try {
      if (graph->starts() > 1 && variesWithStart(id))
        return {.reason =
                    "its value can differ between the states in which a configuration is entered"};
      if (std::optional<Finding> finding = fromStates(id))
        return *finding;
    } catch (const StateFault &fault) {
      throw TracedFault{{fault.diagnostic(), graph->traceTo(fault.state)}};
    }
    Finding finding = reader ? reader->answer(id, accuracy) : open;
    // Where no run shows a failure, the way to the state in which it fails still helps.
    if (reader && graph->starts() > 1 && !finding.trace && ir[id].type == Type::Bool &&
        !finding.value->isTrue())
      finding.trace = graph->traceTo(reader->checker.states(id, starts()).find_first_unset());
    return finding;
  }

  std::optional<Scheduler> schedulerFor(ExprId measure) override {
    return reader->schedulerFor(measure);
  }

private:
  StateSet starts() const { return StateSet(graph->size()).set(0, graph->starts()); }

  std::set<Rational> valuesAtStarts(ExprId number) const {
    std::set<Rational> values;
    graph->forEachValue(number, starts(),
                        [&](StateIndex, const Rational &value) { values.insert(value); });
    return values;
  }

  /// A whole formula does not: it must hold in all.
  bool variesWithStart(ExprId id) {
    const Expr &expr = ir[id];
    if (expr.type != Type::Bool)
      return isMeasure(expr.op) ||
             (!expr.has(IsQuery | IsTemporal) && valuesAtStarts(id).size() > 1);
    return operands.contains(&expr) &&
           (!reader || reader->checker.states(id, starts()).count() % graph->starts() != 0);
  }

  /// What needs no edges.
  std::optional<Finding> fromStates(ExprId id) const {
    bool isNegated = ir[id].op == Op::Not && ir[id].has(IsTemporal);
    std::optional<Goal> goal = asGoal(ir, isNegated ? ir[id].operands[0] : id);
    StateSet everywhere(graph->size(), true);
    if (goal && goal->kind == Goal::Kind::Reach && (isNegated || graph->starts() == 1)) {
      int witness = graph->statesWhere(goal->expr, everywhere).find_first();
      if (witness >= 0)
        return Finding{Value{Type::Bool, !isNegated}, {}, graph->traceTo(witness)};
      return graph->isComplete ? std::optional(Finding{Value{Type::Bool, isNegated}})
                               : std::nullopt;
    }
    if (goal && goal->kind == Goal::Kind::Initial)
      return Finding{Value{ir[id].type, ir[id].type == Type::Bool
                                            ? Rational(graph->statesWhere(id, starts()) == starts())
                                            : *valuesAtStarts(id).begin()}};
    if (!goal || goal->kind != Goal::Kind::Bound)
      return std::nullopt;
    std::optional<Rational> most;
    StateIndex witness = 0;
    graph->forEachValue(goal->expr, everywhere, [&](StateIndex state, const Rational &value) {
      if (!most || value > *most)
        std::tie(most, witness) = std::pair(value, state);
    });
    if (!graph->isComplete)
      return Finding{.reason = graph->limit + "; it is at least " + most->get_str()};
    return Finding{Value{ir[id].type, *most}, {}, graph->traceTo(witness)};
  }

  const Machine &machine;
  const Ir &ir;
  const Budget &budget;
  const GraphSource &source;
  /// What arithmetic or logic may be applied to once it has been answered.
  std::set<const Expr *> operands;
  ExploreOptions options;
  std::unique_ptr<Exploration> graph;
  std::optional<GraphReader> reader;
};

} // namespace

std::unique_ptr<Engine> makeGraphEngine(const Machine &machine, const Budget &budget,
                                        const GraphSource &source) {
  return std::make_unique<GraphEngine>(machine, budget, source);
}

} // namespace reknit
