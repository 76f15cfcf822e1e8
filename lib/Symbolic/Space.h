// The reachable states under one order of the slots.
#pragma once

#include "Symbolic/Relation.h"

namespace reknit::symbolic {

class Space {
public:
  Space(const Program &program, Order order, const Budget &budget);

  /// Call it until it returns without OutOfWork, and before anything else.
  void explore();

  mpz_class countEdges();
  /// The states in which the Stepper throws a Fault.
  Set faulty();
  std::map<SlotId, Set> restartingTimers();
  Set lettingTimePass();
  Standstill standstillOf(const State &state);

  /// The edges that take this long.
  Relation &taking(int64_t delay);
  /// Those that satisfy a step formula.
  Relation &matching(ExprId step);
  /// The delays above 0 that an edge has, in rising order.
  std::vector<int64_t> waits() const;
  /// Whether the initial state can be reached again from every state.
  bool isReversible();
  bool hasZeroTimeCycle();

  const Program &program;
  const Machine &machine;
  Diagrams diagrams;
  Events events;
  Relation edges;
  Set initial;
  Set reachable;
  Set stuck;
  Set deadlocks;
  /// Some reachable states from all over, in which to look for a witness first.
  Set samples;

private:
  /// The states in which an event can happen, and reads one of the `tuples`.
  Set sourcesOf(const Event &event, const Set &tuples);

  std::map<int64_t, Relation> byDelay;
  std::map<ExprId, Relation> byStep;
  std::optional<bool> returns;
  std::optional<bool> cyclesWithoutTime;
};

} // namespace reknit::symbolic
