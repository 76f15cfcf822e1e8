// Holds invariants to a search of all small vectors, and coverability and `analyze` to the graph
// of the naive interpreter.

#include "Driver/Analyze.h"
#include "Harness.h"
#include "NaiveNet.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace reknit::test {
namespace {

using Matrix = std::vector<std::vector<int>>;

/// The supports, as bits, of the vectors over 0..6 that weigh the rows to 0; only the minimal ones.
std::set<unsigned> minimalSupports(const Matrix &rows) {
  constexpr int base = 7;
  std::set<unsigned> all;
  for (int code = 1; code < int(std::pow(base, rows.size())); ++code) {
    std::vector<int> sum(rows[0].size());
    unsigned support = 0;
    for (int row = 0, rest = code; rest > 0; ++row, rest /= base) {
      support |= unsigned(rest % base > 0) << row;
      for (size_t i = 0; i < sum.size(); ++i)
        sum[i] += rest % base * rows[row][i];
    }
    if (llvm::count(sum, 0) == int(sum.size()))
      all.insert(support);
  }
  std::set<unsigned> minimal;
  for (unsigned one : all)
    if (llvm::none_of(all, [&](unsigned other) { return other != one && (other & ~one) == 0; }))
      minimal.insert(one);
  return minimal;
}

size_t expectSemiflows(const structure::Semiflows &found, const Matrix &rows) {
  std::set<unsigned> supports;
  for (const structure::Vector &flow : found.minimal) {
    std::vector<mpz_class> sum(rows[0].size());
    unsigned support = 0;
    mpz_class divisor;
    for (const auto &[row, weight] : flow) {
      RC_PRE(bool(weight <= 6));
      support |= 1U << row;
      divisor = gcd(divisor, weight);
      for (size_t i = 0; i < sum.size(); ++i)
        sum[i] += weight * rows[row][i];
    }
    RC_ASSERT(bool(divisor == 1 && llvm::count(sum, 0) == int(sum.size())));
    RC_ASSERT(supports.insert(support).second);
  }
  RC_ASSERT(supports == minimalSupports(rows));
  return supports.size();
}

/// `rows` gets what each transition adds to each place.
std::string drawPlainNet(Matrix &rows) {
  rows.assign(draw(2, 5), std::vector<int>(draw(2, 5)));
  std::string text;
  for (size_t place = 0; place < rows.size(); ++place)
    text += fmt::format("place p{} = {};\n", place, draw(0, 2));
  for (size_t column = 0; column < rows[0].size(); ++column) {
    std::array<std::string, 2> sides;
    for (size_t place = 0; place < rows.size(); ++place)
      for (int isOutput : {0, 1})
        if (int weight = oneIn(3) ? 1 + oneIn(4) : 0) {
          sides[isOutput] +=
              fmt::format("{}{} * p{}", sides[isOutput].empty() ? "" : " + ", weight, place);
          rows[place][column] += isOutput ? weight : -weight;
        }
    text += fmt::format("transition t{}: {} -> {};\n", column, sides[0].empty() ? "none" : sides[0],
                        sides[1].empty() ? "none" : sides[1]);
  }
  return text;
}

TEST(Structure, FindsTheMinimalInvariants) {
  size_t found = 0;
  forRandomCases(600, [&] {
    Matrix rows;
    structure::Incidence net = structure::Incidence::ofStart(machineOf(drawPlainNet(rows)));
    Matrix columns(rows[0].size());
    for (size_t i = 0; i < columns.size(); ++i)
      for (const std::vector<int> &row : rows)
        columns[i].push_back(row[i]);
    found += expectSemiflows(placeInvariants(net, 1 << 20, Budget()), rows) +
             expectSemiflows(transitionInvariants(net, 1 << 20, Budget()), columns);
  });
  EXPECT_GE(found, 300U);
}

/// A place is taken to be unbounded if a search a hundred times as long finds more tokens in it.
TEST(Structure, CoversWhatASearchReaches) {
  size_t unbounded = 0;
  forRandomCases(300, [&] {
    Matrix rows;
    std::string text = drawPlainNet(rows);
    RC_LOG() << text;
    Machine machine = machineOf(text);
    Budget budget;
    structure::Coverability graph(machine, budget);
    RC_PRE(graph.advance(1 << 22));
    ExploreOptions options;
    for (SlotId slot : machine.slots.ids())
      options.goals.push_back({Goal::Kind::Bound, machine.read(slot)});
    std::array<std::unique_ptr<Exploration>, 2> searches;
    for (size_t i : {0, 1}) {
      budget.maxStates = i == 0 ? 300 : 30'000;
      searches[i] = explore(machine, options, budget);
    }
    RC_ASSERT(searches[1]->isComplete == graph.unbounded.empty());
    for (size_t i = 0; i < options.goals.size(); ++i) {
      int64_t most = *graph.greatest(options.goals[i].expr);
      const Rational &seen = *searches[1]->answers[i].value;
      RC_ASSERT(bool(most == infinity ? seen > *searches[0]->answers[i].value : seen == most));
    }
    unbounded += !graph.unbounded.empty();
  });
  EXPECT_GE(unbounded, 50U);
}

std::vector<bool> statesReaching(const NaiveGraph &graph, std::vector<bool> found) {
  for (bool grows = true; std::exchange(grows, false);)
    for (size_t state = 0; state < found.size(); ++state)
      for (const NaiveEdge &edge : graph.edges[state])
        if (found[edge.target] && !found[state])
          grows = found[state] = true;
  return found;
}

void expectPortrait(const Portrait &portrait, int configuration, const Machine &machine,
                    const RandomNet &net, const NaiveGraph &graph) {
  std::vector<size_t> scope;
  for (size_t state = 0; state < graph.states.size(); ++state)
    if (Combination at = graph.states[state].configuration;
        configuration < 0 || configuration == at[0] + (net.configurations[0].empty() ? -1 : 0) ||
        configuration == at[1] + int(net.configurations[0].size()))
      scope.push_back(state);
  auto allReach = [&](std::vector<bool> targets) {
    targets = statesReaching(graph, targets);
    return llvm::all_of(scope, [&](size_t state) { return targets[state]; });
  };
  std::vector<bool> start(graph.states.size());
  start[0] = true;
  RC_ASSERT(portrait.isReached.value() == !scope.empty());
  RC_ASSERT(portrait.isReversible.value() == allReach(start));
  RC_ASSERT(portrait.hasDeadlock.value() ==
            llvm::any_of(scope, [&](size_t state) { return graph.edges[state].empty(); }));
  for (const Portrait::Place &place : portrait.places)
    for (size_t index = 0; index < net.places.size(); ++index) {
      if (net.placeName(int(index)) != machine.slots[place.slot].name)
        continue;
      int most = 0;
      for (size_t state : scope)
        most = std::max(most, graph.states[state].tokens[index]);
      RC_ASSERT(bool(place.bound->number == most && place.structuralBound.value_or(most) >= most));
    }
  for (const auto &action :
       llvm::concat<const Portrait::Action>(portrait.transitions, portrait.rules)) {
    std::vector<bool> fires(graph.states.size());
    for (size_t state : scope)
      fires[state] = llvm::any_of(graph.edges[state], [&](const NaiveEdge &edge) {
        return edge.fired.contains(machine.commands[action.command].name);
      });
    RC_ASSERT(action.fires.value() == llvm::is_contained(fires, true));
    RC_ASSERT(action.isLive.value() == (*action.fires && allReach(fires)));
  }
}

TEST(Structure, AnalyzesAsTheNaiveGraphSays) {
  forRandomCases(2500, [&] {
    RandomNet net = RandomNet::generate();
    net.padding = 0;
    std::optional<NaiveGraph> graph = exploreNaively(net, 300);
    RC_PRE(graph.has_value());
    RC_LOG() << net.text();
    Model model = modelOf(net.text());
    Machine machine = lower(model);
    Budget budget;
    Report report =
        analyze(machine, &model, budget,
                {.engine = oneIn(2) ? EngineKind::Symbolic : EngineKind::Auto}, nullptr);
    RC_ASSERT(report.portraits.size() ==
              net.configurations[0].size() + net.configurations[1].size() + 1);
    for (size_t i = 0; i < report.portraits.size(); ++i)
      expectPortrait(report.portraits[i], int(i) - 1, machine, net, *graph);
  });
}

} // namespace
} // namespace reknit::test
