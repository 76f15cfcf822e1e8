// Holds zones to the search that ticks, and replays their traces one tick at a time.

#include "Driver/Check.h"
#include "Harness.h"
#include "RandomAutomata.h"
#include "RandomNet.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <fstream>

namespace reknit::test {
namespace {

std::string withUnit(const std::string &text, int64_t unit) {
  return fmt::format("const U = {};\n{}", unit, text);
}

std::string textOf(const Result &result) {
  return result.formula + " = " + (result.value ? result.value->text() : result.reason);
}

/// In `machine`, a tick is one part of the trace's time unit. Returns the last state.
std::vector<int64_t> replay(const Trace &trace, const Machine &machine) {
  Program program(machine);
  Stepper stepper(program);
  // Branches can differ in the clocks that they set, which a trace does not show.
  std::set<std::vector<int64_t>> states = {machine.initialState()};
  std::vector<int64_t> shown = machine.initialState();
  auto advance = [&](llvm::ArrayRef<CommandId> commands) {
    std::set<std::vector<int64_t>> next;
    for (const std::vector<int64_t> &state : states) {
      llvm::copy(state, stepper.state().begin());
      stepper.forEachMove([&](const Move &move) {
        bool agrees = move.commands.equals(commands);
        for (SlotId slot : machine.slots.ids())
          agrees &= machine.slots[slot].kind == SlotKind::Clock ||
                    machine.slots[slot].kind == SlotKind::Timer ||
                    move.target[slot.index] == shown[slot.index];
        if (agrees)
          next.insert(move.target.vec());
      });
    }
    states = std::move(next);
    if (states.empty())
      throw std::runtime_error(commands.empty() ? "the trace waits where it cannot"
                                                : "the trace takes a step that it cannot");
  };
  for (const Trace::Step &step : trace.steps) {
    for (int64_t tick = 0; tick < step.label.delay; ++tick)
      advance({});
    for (const Trace::Change &change : step.changes)
      shown[change.slot.index] = change.after;
    advance(step.label.commands);
  }
  for (int64_t tick = 0; machine.isDense && tick < trace.ending.wait; ++tick)
    advance({});
  return *states.begin();
}

/// The property keeps the clocks from stopping at their ceilings.
void replayAll(const Report &report, const std::string &text) {
  auto replayOne = [&](const std::optional<Trace> &trace) {
    if (trace && trace->ticksPerUnit <= 64 && trace->steps.size() < 1000)
      replay(*trace, machineOf(withUnit(text, trace->ticksPerUnit) +
                               "property far: x <= 999999 && a.y <= 999999 && b.y <= 999999;"));
  };
  for (const Result &result : report.results)
    replayOne(result.trace);
  for (const Incident &incident : report.incidents)
    replayOne(incident.trace);
}

/// Questions whose answers are the same in whole units.
std::string drawQuestions(llvm::function_ref<std::string()> predicate) {
  std::string text;
  for (const char *form :
       {"EF {0}", "AF {0}", "E[{0} U {1}]", "A[{0} U {1}]", "EG {0}", "{0} leadsto {1}",
        "{0} leadsto[0, {3}] {1}", "AF[0, {3}] {0}", "E[{0} U[{2}, {3}] {1}]", "AG[{2}, {3}] {0}",
        "min_time({0})", "max_time({0})", "bound(v + {0})"}) {
    std::string first = predicate();
    std::string second = predicate();
    int low = draw(0, 4);
    text += fmt::format("property q{}: {};\n", text.size(),
                        fmt::format(fmt::runtime(form), first, second, low, low + draw(0, 4)));
  }
  return text;
}

TEST(Zones, AgreeWithDigitalClocksOnClosedAutomata) {
  size_t compared = 0;
  forRandomCases(400, [&] {
    RandomAutomata model = RandomAutomata::generate(false);
    std::string text =
        withUnit(model.text, 1) + drawQuestions([&] { return model.drawPredicate(); });
    RC_LOG() << text;
    Machine machine = machineOf(text);
    Report zones = check(machine, Budget(), {.engine = EngineKind::Zones});
    RC_ASSERT(!zones.hasErrors());
    replayAll(zones, model.text);
    Report digital = check(machine, Budget(), {.engine = EngineKind::Digital});
    for (auto [one, other] : llvm::zip(zones.results, digital.results))
      if (other.value) {
        ++compared;
        RC_ASSERT(textOf(one) == textOf(other));
      }
  });
  EXPECT_GE(compared, 3000U) << "digital clocks refuse too many of the models";
}

TEST(Zones, AgreeWithTheExplicitEngineOnNets) {
  size_t compared = 0;
  forRandomCases(600, [&] {
    RandomNet net = RandomNet::generate();
    net.isEarliest = net.isConcurrent = false;
    net.padding = 0;
    std::string text = net.text();
    if (!machineOf(text).isTimed)
      return;
    text += drawQuestions([&] { return "(" + net.show(net.drawTest()) + ")"; });
    RC_LOG() << text;
    Machine machine = machineOf(text);
    Budget budget;
    budget.maxStates = 2000;
    Report ticking = check(machine, budget, {.engine = EngineKind::Explicit});
    if (!ticking.statistics->isComplete || ticking.hasErrors())
      return;
    Report zones = check(machine, budget, {.engine = EngineKind::Zones});
    if (zones.hasErrors() || !zones.statistics->isComplete)
      return;
    ++compared;
    for (auto [one, other] : llvm::zip(zones.results, ticking.results)) {
      RC_ASSERT(textOf(one) == textOf(other));
      RC_ASSERT(one.trace.has_value() == other.trace.has_value());
      if (one.trace)
        replay(*one.trace, machine);
    }
  });
  EXPECT_GE(compared, 150U) << "zones refuse too many of the nets";
}

/// What zones reach has a run that replays, and what a fine grid reaches, zones do. The forward and
/// the backward method must agree too.
TEST(Zones, ReachExactlyWhatRunsReachInOpenAutomata) {
  forRandomCases(300, [&] {
    RandomAutomata model = RandomAutomata::generate(true);
    std::string goal = model.drawPredicate();
    goal += " && " + model.drawClockTest(false);
    std::string questions =
        fmt::format("property forward: EF {0};\nproperty backward: EF EF {0};\n"
                    "property stops: EF deadlock;\nproperty stops_too: EF EF deadlock;\n"
                    "property live: a.l1 leadsto {0};\nproperty late: AF[2, 3] {0};\nproperty "
                    "last: max_time({0});\n",
                    goal);
    RC_LOG() << model.text << questions;
    Report zones = check(machineOf(withUnit(model.text, 1) + questions), Budget());
    RC_ASSERT(!zones.hasErrors());
    RC_ASSERT(zones.results[0].value->isTrue() == zones.results[1].value->isTrue());
    RC_ASSERT(zones.results[2].value->isTrue() == zones.results[3].value->isTrue());
    RC_ASSERT(zones.results[0].trace.has_value() == zones.results[0].value->isTrue());
    replayAll(zones, model.text);
    if (model.hasDiagonals)
      return;
    Machine fine = machineOf(withUnit(model.text, 3) + "property goal: " + goal + ";");
    Budget budget;
    auto space = explore(
        fine, {.goals = {{Goal::Kind::Reach, fine.properties[0].formula}}, .visitsAll = false},
        budget);
    RC_ASSERT(*space->answers[0].value == 0 || zones.results[0].value->isTrue());
  });
}

TEST(Zones, TheTraceOfABrokenFischerReplays) {
  std::string source;
  std::getline(std::ifstream(REKNIT_TESTS "/Conformance/fischer.rkn"), source, '\0');
  auto fischer = [&](int64_t unit) {
    std::string text = source;
    for (auto [name, value] : {std::pair("K = ", 10), {"WAIT = ", 9}})
      text.replace(text.find(std::string("const ") + name + "10"), strlen(name) + 8,
                   fmt::format("const {}{}", name, value * unit));
    return machineOf(text);
  };
  Result result = check(fischer(1), Budget()).results[0];
  ASSERT_EQ(result.status, Status::Failed);
  Machine machine = fischer(result.trace->ticksPerUnit);
  std::vector<int64_t> last = replay(*result.trace, machine);
  int critical = 0;
  for (SlotId slot : machine.slots.ids())
    critical += machine.slots[slot].kind == SlotKind::Location &&
                machine.show(slot, last[slot.index]) == "critical";
  EXPECT_EQ(critical, 2);
}

} // namespace
} // namespace reknit::test
