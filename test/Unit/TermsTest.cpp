// Holds the symbolic engine's terms to the bytecode, on random expressions that can fail.

#include "Driver/Check.h"
#include "Harness.h"
#include "RandomNet.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace reknit::test {
namespace {

const char *const counters = R"(
var a: -3..3 = 0;
var b: 0..4 = 0;
var c[3]: -1..1 = 0;
var flag: bool = false;
transition moveA: none -> none do a = (a + 4) % 7 - 3;
transition moveB: none -> none when b < 4 do b += 1;
transition store: none -> none when b < 3 do c[b] = max(-1, min(1, a));
transition flip: none -> none when b > 1 && !flag do flag = true;
fn twice(n: -4..4): int { return 2 * n + c[0]; }
)";

template <size_t Size> const char *pick(const std::array<const char *, Size> &items) {
  return items[draw(0, Size - 1)];
}

std::string drawTruth(int depth);

std::string drawNumber(int depth) {
  if (depth == 0)
    return oneIn(30) ? "4611686018427387904"
                     : pick(std::array{"a", "b", "c[1]", "c[2]", "a", "b", "2", "(-3)"});
  std::string left = drawNumber(depth - 1);
  switch (draw(0, 7)) {
  case 0:
    return fmt::format("({} ? {} : {})", drawTruth(depth - 1), left, drawNumber(depth - 1));
  case 1:
    return fmt::format("{}({}, {})", oneIn(2) ? "min" : "max", left, drawNumber(depth - 1));
  case 2:
    return fmt::format(fmt::runtime(pick(std::array{"abs({})", "(-{})", "twice({})", "c[{} % 3]",
                                                    "c[b + 0 * {}]", "floor({} / 2)"})),
                       left);
  case 3:
    return fmt::format("({} + {})", left, drawTruth(depth - 1));
  default:
    return fmt::format("({} {} {})", left,
                       pick(std::array{"+", "-", "+", "-", "*", "*", "div", "%", "&", "^", "<<"}),
                       drawNumber(draw(0, depth - 1)));
  }
}

std::string drawTruth(int depth) {
  if (depth == 0)
    return pick(std::array{"flag", "(!flag)", "(a > 0)", "(b == 2)"});
  if (oneIn(3))
    return fmt::format("({} {} {})", drawTruth(depth - 1), pick(std::array{"&&", "||", "=>", "=="}),
                       drawTruth(depth - 1));
  return fmt::format("({} {} {})", drawNumber(depth - 1),
                     pick(std::array{"<", "<=", ">", ">=", "==", "!="}), drawNumber(depth - 1));
}

TEST(Symbolic, EvaluatesAndFailsAsTheBytecodeDoes) {
  std::array<size_t, 2> outcomes{};
  forRandomCases(1500, [&] {
    std::string text = counters;
    if (int use = draw(0, 2); use == 0)
      text += fmt::format("property q: bound({});", drawNumber(draw(1, 4)));
    else if (use == 1)
      text += fmt::format("property q: count({});", drawTruth(draw(1, 4)));
    else
      text += fmt::format("transition t: none -> none when {} do b = 0; property q: count(EX{{t}} "
                          "true);",
                          drawTruth(draw(1, 4)));
    RC_LOG() << text;
    std::optional<Machine> machine;
    try {
      machine = machineOf(text);
    } catch (const std::runtime_error &) {
      RC_DISCARD("a constant part fails");
    }
    Report plain = check(*machine, Budget(), {.engine = EngineKind::Explicit});
    Report symbolic = check(*machine, Budget(), {.engine = EngineKind::Symbolic});
    RC_ASSERT(symbolic.hasErrors() == plain.hasErrors());
    if (!plain.hasErrors())
      RC_ASSERT(symbolic.results[0].value->text() == plain.results[0].value->text());
    ++outcomes[plain.hasErrors()];
  });
  EXPECT_GE(std::min(outcomes[0], outcomes[1]), 100U);
}

} // namespace
} // namespace reknit::test
