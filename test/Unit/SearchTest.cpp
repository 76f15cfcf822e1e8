// Holds the explicit, the reduced and the symbolic search to the naive interpreter, and replays
// every trace.

#include "Driver/Check.h"
#include "Harness.h"
#include "NaiveLogic.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace reknit::test {
namespace {

/// A state of a run, or one of its copies during a wait.
struct Position {
  size_t state;
  int time;
};

std::vector<Position> replay(const Trace &trace, const Machine &machine, const RandomNet &net,
                             const NaiveGraph &graph) {
  auto isCompared = [](const Slot &slot) {
    return slot.kind != SlotKind::Timer && slot.kind != SlotKind::Structure;
  };
  std::map<std::string, int64_t> values;
  for (const Slot &slot : machine.slots)
    if (isCompared(slot))
      values[slot.name] = slot.initial;
  auto agrees = [&](const NaiveState &state) {
    for (size_t p = 0; p < net.places.size(); ++p)
      if (values.at(net.placeName(int(p))) != state.tokens[p])
        return false;
    return values.at("v") == state.variable && values["configuration"] == state.configuration[0] &&
           values["g.configuration"] == state.configuration[1] &&
           values["c.messages"] == state.messages;
  };
  std::vector<Position> run = {{0, 0}};
  auto wait = [&](int64_t delay) {
    for (; delay > 0; --delay)
      run.push_back({run.back().state, run.back().time + 1});
  };
  std::vector<size_t> sources;
  for (const Trace::Step &step : trace.steps) {
    std::set<std::string> fired;
    for (CommandId command : step.label.commands)
      fired.insert(machine.commands[command].name);
    for (const Trace::Change &change : step.changes)
      if (isCompared(machine.slots[change.slot]))
        values[machine.slots[change.slot].name] = change.after;
    const std::vector<NaiveEdge> &edges = graph.edges[sources.emplace_back(run.back().state)];
    auto edge = llvm::find_if(edges, [&](const NaiveEdge &one) {
      return one.fired == fired && one.delay == step.label.delay;
    });
    RC_ASSERT(bool(edge != edges.end()));
    RC_ASSERT(agrees(graph.states[edge->target]));
    wait(edge->delay);
    run.push_back({edge->target, run.back().time});
  }
  if (trace.ending.kind == Ending::Kind::Loop)
    RC_ASSERT(sources.at(trace.ending.loopStart) == run.back().state);
  else if (trace.ending.kind == Ending::Kind::Stuck)
    RC_ASSERT(bool(graph.isStuck[run.back().state]));
  else if (trace.ending.wait > 0)
    RC_ASSERT(llvm::any_of(graph.edges[run.back().state],
                           [&](const NaiveEdge &one) { return one.delay >= trace.ending.wait; }));
  wait(trace.ending.wait);
  return run;
}

/// The run must satisfy an E until, and violate an A until.
void expectEvidence(const Formula &until, const std::vector<Position> &run, Ending::Kind ending,
                    const NaiveGraph &graph) {
  std::vector<bool> hold = naiveStates(graph, until.operands[0]);
  std::vector<bool> goal = naiveStates(graph, until.operands[1]);
  for (auto [state, time] : run) {
    bool succeeds = goal[state] && until.admits(time);
    if (succeeds || !hold[state] || (until.high != unlimited && time > until.high)) {
      RC_ASSERT(succeeds != until.onAllRuns);
      return;
    }
  }
  RC_ASSERT(until.onAllRuns);
  RC_ASSERT(ending == Ending::Kind::Loop ||
            (ending == Ending::Kind::Stuck && !goal[run.back().state]));
}

struct Question {
  std::string text;
  std::optional<int> answer;
  std::optional<Formula> until;
};

std::vector<Question> drawQuestions(const RandomNet &net, const NaiveGraph &graph) {
  std::vector<Question> questions;
  for (int i = 0; i < 4; ++i) {
    Formula formula = Formula::generate(net, graph.isTimed, draw(1, 3), i < 2);
    std::vector<bool> states = naiveStates(graph, formula);
    questions.push_back(
        {formula.text(net), int(states[0]), i < 2 ? std::optional(formula) : std::nullopt});
    questions.push_back({"count(" + formula.text(net) + ")", int(llvm::count(states, true)), {}});
  }
  Formula goal = Formula::generate(net, graph.isTimed, draw(0, 1));
  for (bool greatest : {false, true})
    if (graph.isTimed)
      questions.push_back({fmt::format("{}_time({})", greatest ? "max" : "min", goal.text(net)),
                           naiveTime(graph, naiveStates(graph, goal), greatest),
                           {}});
  int most = 0;
  for (const NaiveState &state : graph.states)
    most = std::max(most, state.tokens[0] + state.variable);
  questions.push_back({"bound(" + net.placeName(0) + " + v)", most, {}});
  return questions;
}

Report compare(const Machine &machine, EngineKind engine, const Budget &budget,
               const RandomNet &net, const NaiveGraph &graph,
               const std::vector<Question> &questions) {
  Report report = check(machine, budget, {.engine = engine});
  // A limit on memory that is meant to stress the collector can also end the work.
  bool isWhole = report.statistics->limit.empty() && llvm::all_of(report.results, [](auto &one) {
                   return one.value && (!one.trace || one.trace->ending.kind != Ending::Kind::Cut);
                 });
  RC_PRE(isWhole || budget.maxBytes > 1);
  size_t edges = 0;
  for (const std::vector<NaiveEdge> &outgoing : graph.edges)
    edges += outgoing.size();
  RC_ASSERT(report.statistics->states == graph.states.size());
  RC_ASSERT(report.statistics->edges == edges);
  RC_ASSERT(report.statistics->deadlocks ==
            size_t(llvm::count_if(graph.edges, [](auto &list) { return list.empty(); })));

  for (size_t i = 0; i < questions.size(); ++i) {
    const Result &result = report.results[i];
    const Question &question = questions[i];
    RC_ASSERT(result.name + " " +
                  (result.value->isInfinite ? "inf" : result.value->number.get_str()) ==
              result.name + " " + (question.answer ? std::to_string(*question.answer) : "inf"));
    if (question.until && bool(*question.answer) != question.until->onAllRuns)
      RC_ASSERT(result.trace.has_value());
    if (!result.trace)
      continue;
    std::vector<Position> run = replay(*result.trace, machine, net, graph);
    if (question.until)
      expectEvidence(*question.until, run, result.trace->ending.kind, graph);
    if (question.text.starts_with("m") && question.answer)
      RC_ASSERT(run.back().time == *question.answer);
  }
  bool hasTimelock = false;
  for (const Incident &incident : report.incidents) {
    hasTimelock |= incident.diagnostic.code == Code::Timelock;
    if (incident.trace)
      replay(*incident.trace, machine, net, graph);
  }
  RC_ASSERT(hasTimelock == (graph.isTimed && hasNaiveTimelock(graph)));
  return report;
}

void forRandomQuestions(
    const std::function<void(const Machine &, const RandomNet &, const NaiveGraph &,
                             const std::vector<Question> &)> &property) {
  size_t sizeable = 0;
  forRandomCases(1500, [&] {
    RandomNet net = RandomNet::generate();
    std::optional<NaiveGraph> graph = exploreNaively(net, 600);
    RC_PRE(graph.has_value());
    sizeable += graph->states.size() >= 50;
    std::vector<Question> questions = drawQuestions(net, *graph);
    std::string text = net.text();
    for (size_t i = 0; i < questions.size(); ++i)
      text += fmt::format("property q{}: {};\n", i, questions[i].text);
    RC_LOG() << text;
    property(machineOf(text), net, *graph, questions);
  });
  EXPECT_GE(sizeable, 100U) << "the generator makes too few nets that do anything";
}

TEST(Explicit, AgreesWithTheNaiveInterpreter) {
  forRandomQuestions([](const Machine &machine, const auto &...expected) {
    for (unsigned threads : {1, 3}) {
      Budget budget;
      budget.threads = threads;
      budget.grain = 1;
      compare(machine, EngineKind::Explicit, budget, expected...);
    }
  });
}

std::multiset<Code> codesOf(const Report &report) {
  std::multiset<Code> codes;
  for (const Incident &incident : report.incidents)
    codes.insert(incident.diagnostic.code);
  return codes;
}

TEST(Symbolic, AgreesWithTheNaiveInterpreterAndTheExplicitSearch) {
  forRandomQuestions([](const Machine &machine, const auto &...expected) {
    Budget budget;
    Report plain = check(machine, budget, {.engine = EngineKind::Explicit});
    // Under so low a limit garbage is collected all the time, and no trace is sought breadth first.
    for (uint64_t bytes : {budget.maxBytes, uint64_t(1)}) {
      budget.maxBytes = bytes;
      Report report = compare(machine, EngineKind::Symbolic, budget, expected...);
      RC_ASSERT(report.statistics->configurations == plain.statistics->configurations);
      RC_ASSERT(bool(codesOf(report) == codesOf(plain)));
    }
  });
}

TEST(Reduced, FindsWhatThePlainSearchFindsByRunsAsShort) {
  size_t saved = 0;
  forRandomCases(3000, [&] {
    RandomNet net = RandomNet::generate();
    if (!oneIn(10))
      net.makeUntimedAndSingle();
    std::optional<NaiveGraph> graph = exploreNaively(net, 600);
    RC_PRE(graph.has_value());
    std::string text = net.text();
    for (int i = draw(1, 2); i > 0; --i)
      text += fmt::format("property q{}: EF ({}({}) {} ({}) {});\n", i, oneIn(2) ? "!" : "",
                          Formula::generate(net, false, 0).text(net), oneIn(4) ? "||" : "&&",
                          Formula::generate(net, false, 0).text(net),
                          std::array{"", "", "&& deadlock", "&& stuck", "&& !stuck"}[draw(0, 4)]);
    RC_LOG() << text;
    Machine machine = machineOf(text);
    Budget budget;
    auto search = [&](Reduction reduction) {
      return check(machine, budget,
                   {.engine = EngineKind::Explicit, .search = {.reduction = reduction}});
    };
    Report plain = search(Reduction::Off);
    Report reduced = search(Reduction::On);
    saved += reduced.statistics->states < plain.statistics->states;
    for (auto [expected, result] : llvm::zip(plain.results, reduced.results)) {
      RC_ASSERT(bool(result.status == expected.status));
      if (!expected.trace)
        continue;
      RC_ASSERT(result.trace->steps.size() == expected.trace->steps.size());
      replay(*result.trace, machine, net, *graph);
    }
  });
  EXPECT_GE(saved, 300U) << "the reduction seldom applied";
}

} // namespace
} // namespace reknit::test
