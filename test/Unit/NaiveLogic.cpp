#include "NaiveLogic.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace reknit::test {
namespace {

using Kind = Formula::Kind;

std::vector<bool> untilStates(const NaiveGraph &graph, const Formula &until) {
  std::vector<bool> hold = naiveStates(graph, until.operands[0]);
  std::vector<bool> goal = naiveStates(graph, until.operands[1]);
  int last = until.high == unlimited ? until.low : until.high + 1;
  std::vector holds(last + 1, std::vector<bool>(hold.size()));
  for (int time = last; time >= 0; --time)
    for (bool changed = true; std::exchange(changed, false);)
      for (size_t state = hold.size(); state-- > 0;) {
        auto afterWaiting = [&](int delay, bool rest) {
          for (int waited = 0; waited <= delay; ++waited) {
            if (goal[state] && until.admits(time + waited))
              return true;
            if (!hold[state])
              return false;
          }
          return rest;
        };
        std::set<bool> outcomes;
        if (graph.isStuck[state])
          outcomes.insert(afterWaiting(last, false));
        for (const NaiveEdge &edge : graph.edges[state])
          outcomes.insert(
              afterWaiting(edge.delay, holds[std::min(time + edge.delay, last)][edge.target]));
        bool value = until.onAllRuns ? !outcomes.contains(false) : outcomes.contains(true);
        changed |= value != holds[time][state];
        holds[time][state] = value;
      }
  return holds[0];
}

} // namespace

Formula Formula::generate(const RandomNet &net, bool isTimed, int depth, bool isUntil) {
  Formula formula;
  formula.kind = isUntil      ? Kind::Until
                 : depth == 0 ? Kind(std::max(0, draw(-6, 2)))
                              : Kind(std::min(7, draw(4, 9)));
  formula.test = net.drawTest();
  formula.onAllRuns = oneIn(2);
  if (formula.kind == Kind::Next && oneIn(2))
    formula.label = !net.rules.empty() && oneIn(3) ? "r0" : net.transitionName(draw(0, 1));
  if (formula.kind == Kind::Until && isTimed && !oneIn(3)) {
    formula.low = oneIn(2) ? draw(0, oneIn(4) ? 40 : 5) : 0;
    formula.high = oneIn(5) ? unlimited : formula.low + draw(0, 5);
  }
  for (int count = formula.kind < Kind::Not                                  ? 0
                   : formula.kind == Kind::Not || formula.kind == Kind::Next ? 1
                                                                             : 2;
       count > 0; --count)
    formula.operands.push_back(generate(net, isTimed, draw(0, depth - 1)));
  if (formula.kind == Kind::Until && oneIn(2))
    formula.operands[0] = Formula();
  return formula;
}

std::string Formula::text(const RandomNet &net) const {
  auto operand = [&](size_t index) { return "(" + operands[index].text(net) + ")"; };
  const char *quantifier = onAllRuns ? "A" : "E";
  switch (kind) {
  case Kind::Test:
    return net.show(test);
  case Kind::Stuck:
    return "stuck";
  case Kind::Deadlock:
    return "deadlock";
  case Kind::True:
    return "true";
  case Kind::Not:
    return "!" + operand(0);
  case Kind::And:
    return operand(0) + " && " + operand(1);
  case Kind::Next:
    return fmt::format("{}X{} {}", quantifier, label.empty() ? "" : "{" + label + "}", operand(0));
  case Kind::Until:
    break;
  }
  std::string window =
      fmt::format("[{}, {}]", low, high == unlimited ? "inf" : std::to_string(high));
  return fmt::format("{}[{} U{} {}]", quantifier, operand(0), window == "[0, inf]" ? "" : window,
                     operand(1));
}

std::vector<bool> naiveStates(const NaiveGraph &graph, const Formula &formula) {
  if (formula.kind == Kind::Until)
    return untilStates(graph, formula);
  std::vector<std::vector<bool>> operands;
  operands.reserve(formula.operands.size());
  for (const Formula &operand : formula.operands)
    operands.push_back(naiveStates(graph, operand));
  auto holdsIn = [&](size_t state) -> bool {
    switch (formula.kind) {
    case Kind::Test:
      return graph.states[state].passes(formula.test);
    case Kind::Stuck:
      return graph.isStuck[state];
    case Kind::Deadlock:
      return graph.edges[state].empty();
    case Kind::Not:
      return !operands[0][state];
    case Kind::And:
      return operands[0][state] && operands[1][state];
    case Kind::Next:
      for (const NaiveEdge &edge : graph.edges[state])
        if ((formula.label.empty() || edge.fired.contains(formula.label)) &&
            operands[0][edge.target] != formula.onAllRuns)
          return !formula.onAllRuns;
      return formula.onAllRuns;
    default:
      return true;
    }
  };
  std::vector<bool> result(graph.states.size());
  for (size_t state = 0; state < result.size(); ++state)
    result[state] = holdsIn(state);
  return result;
}

std::optional<int> naiveTime(const NaiveGraph &graph, const std::vector<bool> &goal,
                             bool greatest) {
  constexpr int never = 1 << 20;
  std::vector<int> times(goal.size(), never);
  for (bool changed = true; std::exchange(changed, false);)
    for (size_t state = goal.size(); state-- > 0;) {
      std::set<int> options;
      if (graph.isStuck[state])
        options.insert(never);
      for (const NaiveEdge &edge : graph.edges[state])
        options.insert(std::min(never, edge.delay + times[edge.target]));
      int time = goal[state] ? 0 : greatest ? *options.rbegin() : *options.begin();
      changed |= std::exchange(times[state], time) != time;
    }
  return times[0] == never ? std::nullopt : std::optional(times[0]);
}

bool hasNaiveTimelock(const NaiveGraph &graph) {
  std::vector<bool> isFree = graph.isStuck;
  for (bool changed = true; std::exchange(changed, false);)
    for (size_t state = 0; state < isFree.size(); ++state)
      for (const NaiveEdge &edge : graph.edges[state])
        if (!isFree[state] && (edge.delay > 0 || isFree[edge.target]))
          isFree[state] = changed = true;
  return std::ranges::count(isFree, false) > 0;
}

} // namespace reknit::test
