// Holds the three incremental methods to the full check.

#include "Driver/Configurations.h"
#include "Driver/Unstable.h"
#include "Harness.h"
#include "Incremental/Family.h"
#include "RandomNet.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace reknit::test {
namespace {

using Values = std::vector<int64_t>;
using Arrow = std::tuple<Values, std::set<uint32_t>, int64_t, Values>;

const CheckOptions plainly{.engine = EngineKind::Explicit};

/// How often a method was asked, and how often it gave no verdict.
struct Cases {
  ~Cases() {
    EXPECT_GT(asked, 100);
    EXPECT_LE(2 * declined, asked);
  }
  bool add(bool isDecided) {
    ++asked;
    declined += int(!isDecided);
    return isDecided;
  }

  int asked = 0;
  int declined = 0;
};

std::string oneOf(const std::vector<std::string> &texts) {
  return texts[draw(0, int(texts.size()) - 1)];
}

void addArrows(const Exploration &graph, std::set<Arrow> &arrows) {
  for (StateIndex state = 0; state < graph.size(); ++state) {
    arrows.emplace(graph.valuesOf(state), std::set<uint32_t>(), graph.mayEnd(state) ? -1 : -2,
                   Values());
    for (EdgeIndex edge : graph.edges(state)) {
      const Label &label = graph.labels()[graph.labelIndex(edge)];
      std::set<uint32_t> fired;
      for (CommandId id : label.commands)
        fired.insert(id.index);
      arrows.emplace(graph.valuesOf(state), fired, label.delay, graph.valuesOf(graph.target(edge)));
    }
  }
}

Values structureIn(const Machine &machine, llvm::ArrayRef<int64_t> state) {
  Values structure;
  for (SlotId slot : machine.slots.ids())
    if (machine.slots[slot].kind >= SlotKind::Structure)
      structure.push_back(state[slot.index]);
  return structure;
}

Machine withoutRules(Machine machine, const Values &start) {
  for (Command &command : machine.commands)
    if (isRule(command.role))
      command.guard = machine.ir.boolean(false);
  for (auto [slot, value] : llvm::zip(machine.slots, start))
    slot.initial = value;
  return machine;
}

TEST(Incremental, DerivedGraphsAreThoseOfEachConfigurationAlone) {
  Cases cases;
  uint64_t reused = 0;
  forRandomCases(500, [&] {
    RandomNet net = RandomNet::generate();
    std::string text =
        net.text() + fmt::format("property a: AG EF {0} > 0; property b: (AF {0} == 0) || v == 1;"
                                 "property c: AG {0} < 2; property d: EF v == 2;",
                                 net.placeName(0));
    Machine machine = machineOf(text);
    Budget budget;
    budget.maxStates = 150;
    ExploreOptions keeping{.isChecking = true, .keepsEdges = true, .keepsLabels = true};
    std::unique_ptr<Exploration> whole = explore(machine, keeping, budget);
    if (!whole->isComplete)
      return;
    std::map<Values, std::set<Values>> entries;
    entries[structureIn(machine, whole->valuesOf(0))].insert(whole->valuesOf(0));
    for (StateIndex state = 0; state < whole->size(); ++state)
      for (EdgeIndex edge : whole->edges(state))
        if (Values target = whole->valuesOf(whole->target(edge));
            structureIn(machine, target) != structureIn(machine, whole->valuesOf(state)))
          entries[structureIn(machine, target)].insert(target);

    budget.maxStates = 3000;
    std::vector<reknit::Run> runs =
        checkEachConfiguration(std::make_shared<Machine>(machine), nullptr, budget, {});
    Machine own = machine;
    incremental::Family family(own, budget, true);
    RC_ASSERT(!family.findEntries());
    RC_ASSERT(family.size() == entries.size() && runs.size() == entries.size());
    for (size_t index = 0; index < family.size(); ++index) {
      incremental::Reuse reuse;
      std::unique_ptr<Exploration> graph = family.graphOf(index, reuse);
      if (!cases.add(graph->isComplete && runs[index].report.statistics->isComplete))
        continue;
      reused += reuse.reused;
      std::set<Arrow> derived;
      std::set<Arrow> afresh;
      addArrows(*graph, derived);
      std::vector<Status> verdicts(machine.properties.size(), Status::Passed);
      for (const Values &start : entries.at(structureIn(machine, family.structureOf(index)))) {
        Machine alone = withoutRules(machine, start);
        addArrows(*explore(alone, keeping, budget), afresh);
        Report full = check(alone, budget, plainly);
        for (auto [verdict, result] : llvm::zip(verdicts, full.results))
          verdict = std::max(verdict, result.status);
      }
      RC_ASSERT(bool(derived == afresh));
      for (auto [verdict, result] : llvm::zip(verdicts, runs[index].report.results))
        RC_ASSERT(bool(verdict == result.status));
    }
  });
  EXPECT_GT(reused, 100U);
}

/// Stations that may miss events, in chains that fork and join. `@1` and `@2` mark the initial
/// configuration.
std::string randomChain() {
  auto window = [](int most) {
    int low = draw(0, most);
    return fmt::format("[{}, {}]", low, low + draw(0, 2));
  };
  std::string text =
      fmt::format("semantics {{ steps: {}; time: {}; }}\n", oneOf({"single", "any", "maximal"}),
                  oneIn(4) ? "earliest" : "window");
  int count = draw(2, 4);
  for (int at = 0; at < count; ++at) {
    bool isSource = at == 0 || oneIn(6);
    text += fmt::format("net N{0} {{ place idle = {1}, busy, count capacity 2;\n"
                        "  transition start: idle {2} -> busy {3};\n"
                        "  transition finish: busy @ {4} -> {5};\n"
                        "  transition note: none -> count on finish; }}\ninstance s{0} = N{0}();\n",
                        at, draw(1, 2), isSource ? "@ " + window(4) : "",
                        isSource ? "" : oneOf({"on any", "on any", "on all"}), window(2),
                        oneOf({"idle", "idle", "none"}));
    for (int sender = 0, first = draw(0, std::max(at - 1, 0)); !isSource && sender < at; ++sender)
      if (sender == first || oneIn(3))
        text +=
            fmt::format("event s{}.{} -> s{}.start;\n", sender, oneIn(4) ? "start" : "finish", at);
    for (const char *formula :
         {"AG s{0}.busy < 2", "AF[0, {1}] s{0}.count", "s{0}.busy leadsto[0, {1}] !s{0}.busy",
          "AG[0, {1}] s{0}.count < 2", "AF s{0}.busy"})
      if (oneIn(2))
        text += fmt::format("property p{}: {};\n", text.size(),
                            fmt::format(fmt::runtime(formula), at, draw(0, 9)));
  }
  return text + fmt::format("@1 configuration One {{}}\n@2 configuration Two {{ retime s{0}.busy "
                            "-> s{0}.finish @ {1}; }}\n",
                            draw(0, count - 1), window(3));
}

TEST(Incremental, LayersGiveTheVerdictsOfTheWholeChain) {
  Cases cases;
  int byLayersAlone = 0;
  forRandomCases(300, [&] {
    std::array<std::string, 2> texts;
    texts.fill(randomChain());
    for (size_t at = 0; at < 2; ++at) {
      texts[at].replace(texts[at].find("@1"), 2, at == 0 ? "initial" : "");
      texts[at].replace(texts[at].find("@2"), 2, at == 1 ? "initial" : "");
    }
    Model model = modelOf(texts[0]);
    Budget budget;
    std::vector<reknit::Run> runs =
        checkByLayers(std::make_shared<Machine>(lower(model)), model, budget, plainly);
    for (auto [run, text] : llvm::zip(runs, texts)) {
      Report full = check(machineOf(text), budget, plainly);
      RC_LOG() << text;
      for (auto [layered, whole] : llvm::zip(run.report.results, full.results))
        if (cases.add(layered.status != Status::Unknown))
          RC_ASSERT(layered.name + statusName(layered.status) ==
                    whole.name + statusName(whole.status));
      byLayersAlone += int(full.results.size() - run.machine->properties.size());
    }
  });
  EXPECT_GT(4 * (byLayersAlone - cases.declined), cases.asked);
}

std::string randomFormula(int depth) {
  if (depth == 0)
    return oneOf({"h[0]", "h[1]", "h[2]", "!h[0]", "!h[1]", "part.ready", "!deadlock"});
  return fmt::format(
      fmt::runtime(oneOf({"(AG {0})", "(EF {0})", "(AF {0})", "(EG {0})", "(AX {0})", "(EX {0})",
                          "({0} || {1})", "A[{1} U {0}]", "E[{1} U {0}]", "(AG {1} => EF {0})"})),
      randomFormula(depth - 1), randomFormula(0));
}

/// State machines on both sides.
std::string randomMoves(const char *place, const std::vector<std::string> &clauses,
                        const char *port) {
  std::string text = fmt::format("place {}[3] = [1, 0, 0];\n", place);
  for (int at = 0, count = draw(2, 5); at < count; ++at) {
    text += fmt::format("transition t{0}: {1}[{2}] -> {1}[{3}] {4};\n", at, place, at % 3,
                        oneIn(3) ? draw(0, 2) : (at + 1) % 3, oneOf(clauses));
    // An event that answered itself in one step would be a cycle.
    if (text.find(" on ", text.rfind("transition")) == std::string::npos || place[0] == 'q')
      text += oneIn(2) ? fmt::format("event t{} -> {};\n", at, port) : "";
  }
  return text;
}

TEST(Incremental, VerdictsWithUnstablePartsHoldForTheirFillings) {
  Cases cases;
  int byCandidate = 0;
  forRandomCases(400, [&] {
    std::string ports = "net Part { in event go; out event done; out condition ready;\n";
    std::string filled =
        ports + randomMoves("q", {"", "on any(go)"}, "done") +
        fmt::format("condition q[{}] -> ready; }}\ninstance part = Part();\n", draw(0, 2));
    std::string host = randomMoves(
        "h", {"", "", "on any(part.done)", "when part.ready", "when !part.ready"}, "part.go");
    for (int at = 0; at < 4; ++at)
      host += fmt::format("property p{}: {};\n", at, randomFormula(draw(1, 2)));
    RC_LOG() << filled << host;
    Budget budget;
    incremental::Opening opening(modelOf(ports + "}\nunstable instance part = Part();\n" + host));
    SavedConstraints saved{.parts = {opening.parts[0].interface}};
    Report open = checkUnstable(opening, budget, false, &saved);
    Fittings fittings = {
        {0, std::make_shared<incremental::Fitting>(modelOf(filled), saved.parts[0], Loc())}};
    Report tried = checkCandidates(opening.machine, saved, fittings, budget, false);
    Report full = check(machineOf(filled + host), budget, plainly);
    for (auto [any, one, whole] : llvm::zip(open.results, tried.results, full.results)) {
      if (any.value)
        RC_ASSERT(any.name + statusName(any.status) == whole.name + statusName(whole.status));
      if (cases.add(one.value.has_value()))
        RC_ASSERT(one.name + statusName(one.status) == whole.name + statusName(whole.status));
      byCandidate += int(one.value && !any.value);
    }
  });
  EXPECT_GT(byCandidate, 10);
}

} // namespace
} // namespace reknit::test
