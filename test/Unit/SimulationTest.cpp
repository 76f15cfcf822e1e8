// Holds random runs to the definition of a move, and estimates to exact values.

#include "Driver/Check.h"
#include "Harness.h"
#include "RandomAutomata.h"
#include "RandomNet.h"
#include "Simulation/Statistics.h"
#include "Support/Files.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace {
thread_local size_t allocations = 0;
} // namespace

#if LLVM_ADDRESS_SANITIZER_BUILD || LLVM_THREAD_SANITIZER_BUILD
// The sanitizers have operators of their own, which call this.
extern "C" void __sanitizer_malloc_hook(const volatile void * /*memory*/, size_t /*bytes*/) {
  ++allocations;
}
#else
void *operator new(size_t bytes) {
  ++allocations;
  if (void *memory = std::malloc(std::max<size_t>(bytes, 1)))
    return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void *memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void *memory, size_t /*bytes*/) noexcept {
  std::free(memory);
}
#endif

namespace reknit::test {
namespace {

using namespace simulation;

Sample runFor(Runner &runner, Pacer &pacer, uint64_t /*run*/) {
  return {proceed(runner, {.steps = 30}, pacer, [](int64_t) { return false; })};
}

/// Takes the one edge of the Stepper that fits. Returns whether there was one.
bool follows(Stepper &stepper, std::vector<int64_t> &state,
             llvm::function_ref<bool(const Move &)> fits) {
  bool found = false;
  llvm::copy(state, stepper.state().begin());
  stepper.forEachMove([&](const Move &move) {
    if (!found && fits(move)) {
      found = true;
      state = move.target.vec();
    }
  });
  return found;
}

TEST(Simulation, TakesOnlyTheEdgesOfRandomNets) {
  size_t steps = 0;
  forRandomCases(1500, [&] {
    std::string text = RandomNet::generate().text();
    RC_LOG() << text;
    Machine machine = machineOf(text);
    Plan plan(machine);
    Budget budget;
    Trace trace = Sampler(plan, budget, draw(0, 9)).traceOf(0, runFor);
    Program program(machine);
    Stepper stepper(program);
    std::vector<int64_t> state = machine.initialState();
    for (const Trace::Step &step : trace.steps) {
      int64_t delay = step.label.delay;
      // Where no window closes, each further unit of a wait halves its chance.
      RC_ASSERT(delay < 100);
      auto isStep = [&](const Move &move) {
        return move.delay == delay && move.commands.equals(step.label.commands) &&
               llvm::all_of(step.changes, [&](const Trace::Change &change) {
                 return machine.slots[change.slot].kind == SlotKind::Timer ||
                        move.target[change.slot.index] == change.after;
               });
      };
      for (; !follows(stepper, state, isStep); --delay)
        RC_ASSERT(bool(delay > 0 && follows(stepper, state, [](const Move &move) {
                         return move.commands.empty();
                       })));
      ++steps;
    }
    llvm::copy(state, stepper.state().begin());
    if (trace.ending.kind == Ending::Kind::Stuck)
      RC_ASSERT(bool(stepper.forEachMove([](const Move &) {}).isDeadlock));
  });
  EXPECT_GE(steps, 10'000U);
}

/// The estimate for each goal lies between the least and the greatest value that the others find.
size_t compareWithBounds(std::string text, const char *least, const char *greatest,
                         llvm::function_ref<std::string()> drawGoal) {
  for (int index = 0; index < 3; ++index)
    for (std::string goal = drawGoal(); const char *form : {least, greatest, "Pr=? [F<=4 ({})]"})
      text +=
          fmt::format("property q{}: {};\n", text.size(), fmt::format(fmt::runtime(form), goal));
  RC_LOG() << text;
  Budget budget;
  budget.maxStates = 2000;
  // A run that goes round at one instant takes long to be given up.
  budget.maxSeconds = 0.2;
  Machine machine = machineOf(text);
  std::vector<Result> results = check(machine, budget, {.sampling = {1, 0.999999, 0.15}}).results;
  size_t compared = 0;
  for (size_t at = 0; at < results.size(); at += 3)
    if (results[at].value && results[at + 1].value && results[at + 2].value) {
      const Value &estimate = *results[at + 2].value;
      RC_ASSERT(bool(results[at].value->low() <= estimate.high() &&
                     estimate.low() <= results[at + 1].value->high()));
      RC_ASSERT(bool(results[at + 1].value->high() > 0 || estimate.number == 0));
      RC_ASSERT(bool(results[at].value->low() < 1 || estimate.high() == 1));
      ++compared;
    }
  return compared;
}

TEST(Simulation, StaysBetweenTheSchedulersOfRandomModels) {
  size_t compared = 0;
  forRandomCases(100, [&] {
    RandomNet net = RandomNet::generate();
    compared += compareWithBounds(net.text(), "Pmin=? [F<=4 ({})]", "Pmax=? [F<=4 ({})]",
                                  [&] { return net.show(net.drawTest()); });
    RandomAutomata model = RandomAutomata::generate(draw(0, 1));
    compared +=
        compareWithBounds("const U = 1;\n" + model.text, "AF[0, 4] ({})", "EF[0, 4] ({})", [&] {
          return oneIn(2) ? model.drawPredicate()
                          : model.drawPredicate() + " && " + model.drawClockTest(false);
        });
  });
  EXPECT_GE(compared, 100U);
}

TEST(Simulation, CoversTheExactValueAtItsConfidence) {
  Machine machine =
      machineOf("automaton Fault { initial location fine rate 1 / 2; location failed; edge fine -> "
                "failed; }\ninstance fault = Fault();\nproperty p: Pr=? [F<=2 fault.failed];");
  Rational exact = 1 - std::exp(-1.0);
  int covered = 0;
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    Value value = *check(machine, Budget(), {.sampling = {seed}}).results[0].value;
    covered += value.low() <= exact && exact <= value.high();
  }
  // Of 200 intervals that each cover with the chance 0.95, so many do in 99 cases of 100.
  RecordProperty("covered", covered);
  EXPECT_GE(covered, 181);
  EXPECT_LE(covered, 197);
}

TEST(Simulation, HasClopperAndPearsonsEnds) {
  // At each end, the binomial tail beyond 5 of 20 is 2.5%.
  auto upTo = [](int most, double chance) {
    double sum = 0;
    for (int hits = 0; hits <= most; ++hits)
      sum += std::tgamma(21) / std::tgamma(hits + 1) / std::tgamma(21 - hits) *
             std::pow(chance, hits) * std::pow(1 - chance, 20 - hits);
    return sum;
  };
  EXPECT_NEAR(1 - upTo(4, leastChance(5, 20, 0.95)), 0.025, 1e-9);
  EXPECT_NEAR(upTo(5, greatestChance(5, 20, 0.95)), 0.025, 1e-9);
}

TEST(Simulation, IsSeldomWrongEvenAtTheThreshold) {
  int wrong = 0;
  for (uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed, 0);
    SequentialTest sequence(0.3, 0.02, 0.95);
    auto verdict = SequentialTest::Verdict::Open;
    while (verdict == SequentialTest::Verdict::Open)
      verdict = sequence.add(random.fraction() < 0.2999);
    wrong += verdict == SequentialTest::Verdict::Above;
  }
  EXPECT_LE(wrong, 32);
}

TEST(Simulation, AllocatesNothingOnceItsListsHaveGrown) {
  for (const char *name : {"zeroconf", "festo", "mqtt"}) {
    Machine machine =
        machineOf(readText(fmt::format("{}/../docs/examples/{}.rkn", REKNIT_TESTS, name)));
    Plan plan(machine);
    Runner runner(plan);
    runner.earned.resize(machine.rewards.size());
    Budget budget;
    Pacer pacer(budget);
    size_t before = 0;
    for (uint64_t run = 0; run < 400; ++run) {
      before = run == 300 ? allocations : before;
      runner.restart({1, run});
      proceed(runner, {.steps = 200}, pacer, [](int64_t) { return false; });
    }
    EXPECT_EQ(allocations, before) << name;
  }
}

} // namespace
} // namespace reknit::test
