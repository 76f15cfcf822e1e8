// Answers temporal formulas, times, chances and expectations on a complete graph.
#pragma once

#include "Driver/Engine.h"
#include "Logic/Checker.h"

namespace reknit {

class GraphReader {
public:
  /// If it `mayDiscard`, the graph's edges go as the first chance or expectation is asked for.
  GraphReader(const Machine &machine, Exploration &graph, const Budget &budget, bool mayDiscard);

  /// As those of an Engine.
  Finding answer(ExprId id, const markov::Accuracy &wanted);
  Scheduler schedulerFor(ExprId measure);

  Checker checker;

private:
  markov::Analysis &analysis();
  Finding fromChecker(ExprId id);

  const Machine &machine;
  Exploration &graph;
  const Budget &budget;
  bool mayDiscard;
  std::optional<markov::Analysis> numbers;
  std::exception_ptr failure;
  markov::Accuracy accuracy;
};

} // namespace reknit
