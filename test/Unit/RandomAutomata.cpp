#include "RandomAutomata.h"

#include "RandomNet.h"

#include <fmt/core.h>

namespace reknit::test {
namespace {

constexpr int locations = 3;

std::string oneOf(const std::vector<std::string> &options) {
  return options[draw(0, int(options.size()) - 1)];
}

std::string drawAction() {
  std::string action = oneOf({"", "", "v = (v + 1) % 3;", "v = 0;"});
  action += oneOf({"", "y = 0;", "y = 0;", "x = 0;", "y = U;"});
  return action;
}

std::string drawEdge(const RandomAutomata &model) {
  std::string sync = oneOf({"", "", "", "", "send c", "recv c", "send all_hear", "recv all_hear",
                            "send hurry", "recv hurry"});
  std::string guard = oneOf({"true", "true", "true", "v != 1", "v == 0"});
  bool mayTest = sync.find("hurry") == std::string::npos &&
                 (model.isOpen || sync != "recv all_hear" || oneIn(4));
  for (int count = mayTest ? draw(0, 2) : 0; count > 0; --count)
    guard = fmt::format("({}) {} {}", guard, count == 1 && oneIn(6) ? "||" : "&&",
                        model.drawClockTest(true));
  std::string target = fmt::format("l{}", draw(0, locations - 1));
  if (oneIn(8))
    target = fmt::format("{{ 1: {}; 2: l{} do y = 0; }}", target, draw(0, locations - 1));
  return fmt::format("-> {} when {} {} do {{ {} }}\n", target, guard, sync, drawAction());
}

std::string drawAutomaton(const RandomAutomata &model, const char *name) {
  std::string text = fmt::format("automaton T{} {{\n  clock y;\n", name);
  for (int location = 0; location < locations; ++location) {
    std::string traits =
        location == 0 ? "initial" : oneOf({"", "", "", "", "", "urgent", "committed"});
    std::string invariant =
        oneIn(2) ? fmt::format(" while {} <= {} * U", oneOf({"y", "y", "x"}), draw(1, 4)) : "";
    text += fmt::format("  {} location l{}{};\n", traits, location, invariant);
    for (int count = draw(1, 2); count > 0; --count)
      text += fmt::format("  edge l{} {}", location, drawEdge(model));
  }
  return text + fmt::format("}}\ninstance {0} = T{0}();\n", name);
}

std::string drawWindow() {
  int low = draw(0, 2);
  return fmt::format("[{} * U, {}]", low,
                     oneIn(5) ? "inf" : fmt::format("{} * U", low + draw(0, 2)));
}

} // namespace

std::string RandomAutomata::drawClockTest(bool isInside) const {
  std::string clock = hasDiagonals && oneIn(2)
                          ? (isInside ? "x - y" : "a.y - b.y")
                          : oneOf({"x", isInside ? "y" : "a.y", isInside ? "y" : "b.y"});
  std::string op =
      isOpen ? oneOf({"<", ">", "<=", ">=", "==", "!="}) : oneOf({"<=", ">=", ">=", "=="});
  return fmt::format("{} {} {} * U", clock, op, draw(0, 3));
}

std::string RandomAutomata::drawPredicate() const {
  auto atom = [&] {
    if (hasNet && oneIn(3))
      return oneOf({"p", "q", "!q"});
    return oneIn(4) ? fmt::format("v == {}", draw(0, 2))
                    : fmt::format("{}.l{}", oneOf({"a", "b", "!a"}), draw(0, locations - 1));
  };
  std::string first = atom();
  return oneIn(2) ? "(" + first + " && true)"
                  : fmt::format("({} {} {})", first, oneOf({"&&", "||"}), atom());
}

RandomAutomata RandomAutomata::generate(bool isOpen) {
  RandomAutomata model{
      isOpen, isOpen && oneIn(2), oneIn(3),
      "clock x; var v: 0..2 = 0; chan c; broadcast chan all_hear; urgent chan hurry;\n"};
  model.text += drawAutomaton(model, "a");
  model.text += drawAutomaton(model, "b");
  if (model.hasNet) {
    model.text += fmt::format("place p = 1, q, r = 1;\ntransition t: p @ {}", drawWindow());
    model.text += oneIn(4) ? " + r @ " + drawWindow() + " -> q + r" : " -> q";
    model.text +=
        " when " + oneOf({"true", "true", "v != 1", "x >= 2 * U"}) + " do v = (v + 1) % 3;\n";
    model.text +=
        "transition u: q" +
        (oneIn(3) ? " -> p when x >= U && a.y >= 2 * U" : " @ " + drawWindow() + " -> p") + ";\n";
  }
  if (oneIn(4))
    model.text +=
        "optional rule drop when v == 1 { remove b; }\nrule restore when v == 2 { add b; }\n";
  return model;
}

} // namespace reknit::test
