// Exports random models, imports them again, and compares the results.

#include "Driver/Export.h"
#include "Driver/Check.h"
#include "Export/Common/Names.h"
#include "Harness.h"
#include "Import/Pnml/Pnml.h"
#include "Import/Prism/Prism.h"
#include "Import/Uppaal/Uppaal.h"
#include "NaiveLogic.h"
#include "RandomAutomata.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <regex>

namespace reknit::test {
namespace {

using Values = std::map<std::string, int64_t>;

/// The markings, variables, structures and configurations of the states in which the slot `phase`
/// is 0.
std::set<Values> reachedBy(const Machine &machine, const Machine &source, const char *phase) {
  std::vector<std::pair<std::string, size_t>> kept;
  for (const Slot &slot : source.slots) {
    if (slot.kind == SlotKind::Timer || slot.kind == SlotKind::Clock ||
        slot.kind == SlotKind::Location)
      continue;
    std::string name = exporting::Names("").claim(exporting::wantedName(slot));
    auto found = llvm::find_if(machine.slots, [&](const Slot &one) {
      return &one == &slot || (&machine != &source && exporting::Names("").claim(one.name) == name);
    });
    RC_ASSERT(bool(found != machine.slots.end()));
    kept.emplace_back(name, found - machine.slots.begin());
  }
  size_t hidden =
      llvm::find_if(machine.slots, [&](const Slot &slot) { return slot.name == phase; }) -
      machine.slots.begin();
  Budget budget;
  std::unique_ptr<Exploration> space =
      explore(machine, {.isChecking = true, .keepsEdges = true}, budget);
  RC_ASSERT(space->isComplete);
  std::set<Values> reached;
  for (StateIndex state = 0; state < space->size(); ++state)
    if (std::vector<int64_t> all = space->valuesOf(state);
        hidden == all.size() || all[hidden] == 0) {
      Values values;
      for (const auto &[name, index] : kept)
        values[name] = all[index];
      reached.insert(values);
    }
  return reached;
}

/// Returns the number of properties that both sides answered.
size_t compareRoundTrip(const Machine &machine, const Report &original) {
  Sources sources;
  Diagnostics diagnostics;
  Budget budget;
  PrismFiles files = toPrism(machine, budget, diagnostics);
  RC_LOG() << files.model << files.properties;
  Machine imported = importPrism(sources.add("model", files.model),
                                 {.propertyFiles = {sources.add("properties", files.properties)}},
                                 sources, diagnostics);
  for (const Diagnostic &diagnostic : diagnostics.take())
    RC_ASSERT((isError(diagnostic.code) ? diagnostic.message : "") == "");
  if (!machine.isDense)
    RC_ASSERT(reachedBy(imported, machine, "phase") == reachedBy(machine, machine, ""));
  size_t compared = 0;
  for (const Result &result : check(imported, budget).results) {
    const Result &own = *llvm::find_if(
        original.results, [&](const Result &one) { return "p_" + one.name == result.name; });
    if (!own.value || (!result.value && machine.isDense))
      continue;
    RC_ASSERT(result.name + result.reason == result.name);
    RC_ASSERT(bool(own.value->isInfinite == result.value->isInfinite));
    if (own.value->high() < result.value->low() || result.value->high() < own.value->low())
      RC_ASSERT(own.name + " = " + own.value->text() == own.name + " = " + result.value->text());
    ++compared;
  }
  return compared;
}

TEST(ExportToPrism, KeepsTheResultsOfRandomNets) {
  size_t compared = 0;
  forRandomCases(300, [&] {
    RandomNet net = RandomNet::generate();
    net.padding = 0;
    std::string text = net.text();
    bool isTimed = machineOf(text).isTimed;
    std::string goal = net.show(net.drawTest());
    std::vector<std::string> questions = {"count(true)",
                                          "count(stuck)",
                                          "bound(v + " + net.placeName(0) + ")",
                                          "Pmin=? [F<=3 " + goal + "]",
                                          "Pmax=? [G<=2 " + goal + "]",
                                          "Rmin=? [F " + goal + "]",
                                          "Rmax=? [F " + goal + "]"};
    for (int i = 0; i < 3; ++i) {
      std::string formula = Formula::generate(net, isTimed, draw(1, 2), i == 0).text(net);
      questions.insert(questions.end(), {formula, "count(" + formula + ")"});
    }
    text += fmt::format("reward work {{ 1 per step; 2 per step {{{}}} when v == 0; {} }}\n",
                        net.transitionName(0), isTimed ? "5 per time;" : "");
    for (size_t i = 0; i < questions.size(); ++i)
      text += fmt::format("property q{}: {};\n", i, questions[i]);
    RC_LOG() << text;
    Machine machine = machineOf(text);
    Budget budget;
    budget.maxStates = 300;
    if (Report original = check(machine, budget);
        original.statistics->isComplete && !original.hasErrors())
      compared += compareRoundTrip(machine, original);
  });
  EXPECT_GE(compared, 2000U);
}

TEST(ExportToPrism, KeepsTheResultsOfRandomAutomata) {
  size_t compared = 0;
  forRandomCases(200, [&] {
    RandomAutomata model = RandomAutomata::generate(false);
    std::string text = "const U = 1;\n" + model.text;
    for (const char *form :
         {"EF {}", "AF {}", "Pmax=? [F {}]", "Pmin=? [F<=3 {}]", "Tmin=? [F {}]"})
      text += fmt::format("property q{}: {};\n", text.size(),
                          fmt::format(fmt::runtime(form), model.drawPredicate()));
    RC_LOG() << text;
    Machine machine = machineOf(text);
    try {
      compared += compareRoundTrip(machine, check(machine, Budget()));
    } catch (const Fault &fault) {
      RC_ASSERT(bool(fault.code == Code::Unsupported));
    }
  });
  EXPECT_GE(compared, 150U);
}

/// Returns the number of properties that both sides answered.
size_t compareWithUppaal(const std::string &text, const Report &original) {
  Sources sources;
  Diagnostics diagnostics;
  Budget budget;
  Model model = modelOf(text);
  std::string xml = toUppaal(model, budget, diagnostics);
  RC_LOG() << xml;
  Machine imported = lower(importUppaal(sources.add("model", xml), {}, sources, diagnostics));
  std::set<uint32_t> leftOut;
  for (const Diagnostic &diagnostic : diagnostics.take()) {
    RC_ASSERT((isError(diagnostic.code) ? diagnostic.message : "") == "");
    leftOut.insert(diagnostic.loc.begin);
  }
  std::vector<Result> results = check(imported, budget).results;
  size_t compared = 0;
  for (auto [property, own] : llvm::zip(model.properties, original.results))
    if (!leftOut.contains(property.loc.begin)) {
      const Result &result = results.at(compared++);
      RC_ASSERT(own.name + " = " + (own.value ? own.value->text() : own.reason) ==
                own.name + " = " + (result.value ? result.value->text() : result.reason));
    }
  if (Machine source = lower(model); !source.isDense) {
    imported.properties.clear();
    RC_ASSERT(reachedBy(imported, source, "Net") == reachedBy(source, source, ""));
  }
  return compared;
}

std::string queriesFor(bool isTimed, llvm::function_ref<std::string()> drawPredicate) {
  std::string text;
  auto add = [&](const std::string &formula) {
    text += fmt::format("property q{}: {};\n", text.size(), formula);
  };
  for (const char *form :
       {"AG{} ({})", "EF{} ({})", "AF{} ({})", "EG{} ({})", "({2}) leadsto{0} ({1})"}) {
    int low = draw(0, 2);
    std::string window =
        isTimed && draw(0, 1) ? fmt::format("[{}, {}]", low, low + draw(0, 4)) : "";
    std::string first = drawPredicate();
    add(fmt::format(fmt::runtime(form), window, first, drawPredicate()));
  }
  add("EF deadlock");
  add("bound(v)");
  if (isTimed)
    add("min_time(" + drawPredicate() + ")");
  return text;
}

TEST(ExportToUppaal, KeepsTheResultsOfRandomNets) {
  size_t compared = 0;
  forRandomCases(200, [&] {
    RandomNet net = RandomNet::generate();
    net.padding = 0;
    std::string text = net.text();
    text += queriesFor(machineOf(text).isTimed, [&] { return net.show(net.drawTest()); });
    if (draw(0, 1))
      text += fmt::format("property step: AG v == 0 => AX{{!{}}} ({});\n", net.transitionName(0),
                          net.show(net.drawTest()));
    RC_LOG() << text;
    Budget budget;
    budget.maxStates = 200;
    if (Report original = check(machineOf(text), budget);
        original.statistics->isComplete && !original.hasErrors())
      compared += compareWithUppaal(text, original);
  });
  EXPECT_GE(compared, 600U);
}

TEST(ExportToUppaal, KeepsTheResultsOfRandomAutomata) {
  size_t compared = 0;
  forRandomCases(200, [&] {
    RandomAutomata model = RandomAutomata::generate(draw(0, 1));
    std::string text =
        "const U = 1;\n" + model.text + queriesFor(true, [&] { return model.drawPredicate(); });
    RC_LOG() << text;
    try {
      compared += compareWithUppaal(text, check(machineOf(text), Budget()));
    } catch (const Fault &fault) {
      RC_ASSERT(bool(fault.code == Code::Unsupported));
    }
  });
  EXPECT_GE(compared, 600U);
}

TEST(ExportToPnml, KeepsTheGraphOfRandomNets) {
  size_t compared = 0;
  forRandomCases(400, [&] {
    RandomNet net = RandomNet::generate();
    net.padding = 0;
    std::regex notPlain(
        R"(semantics.*| @ \[[^\]]*\]|(add |remove |absent )?event [^;]*;|retime [^;]*;| on (any|all))");
    std::string text = std::regex_replace(net.text(), notPlain, "");
    RC_LOG() << text;
    Machine machine = machineOf(text);
    Sources sources;
    Diagnostics diagnostics;
    Budget budget;
    budget.maxStates = 300;
    std::string xml;
    try {
      xml = toPnml(machine, budget, diagnostics);
    } catch (const Fault &) {
      return;
    }
    std::unique_ptr<Exploration> own = explore(machine, {}, budget);
    if (!own->isComplete)
      return;
    Machine imported = lower(importPnml(sources.add("net", xml), sources, diagnostics).model);
    std::unique_ptr<Exploration> plain = explore(imported, {}, budget);
    RC_ASSERT(std::tuple(plain->statesFound, plain->edgesFound, plain->deadlocks) ==
              std::tuple(own->statesFound, own->edgesFound, own->deadlocks));
    ++compared;
  });
  EXPECT_GE(compared, 100U);
}

} // namespace
} // namespace reknit::test
