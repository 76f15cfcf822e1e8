// Canonical forms against all permutations, and the refinements of `std.rewrite` against a token
// game.

#include "Harness.h"
#include "RandomNet.h"
#include "Rewrite/System.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <numeric>

namespace reknit::test {
namespace {

using rewrite::Net;
using Marking = std::vector<int64_t>;

Net renumbered(const Net &net, const std::vector<uint32_t> &numbers) {
  Net other = net;
  for (size_t at = 0; at < numbers.size(); ++at)
    other.nodes[numbers[at]] = net.nodes[at];
  for (Net::Arc &arc : other.arcs)
    arc = {numbers[arc.transition], numbers[arc.place], arc.isInput, arc.weight};
  llvm::sort(other.arcs);
  return other;
}

bool areEqual(const Net &one, const Net &other) {
  return one.nodes == other.nodes && one.arcs == other.arcs;
}

TEST(Rewrite, NetsShareTheirCanonicalFormIfAndOnlyIfTheyAreIsomorphic) {
  forRandomCases(300, [] {
    Net net;
    for (int at = 0; at < 5; ++at)
      net.nodes.push_back({ElementId(at < 3 ? 0 : 1), at < 3 && oneIn(3)});
    for (uint32_t transition = 3; transition < 5; ++transition)
      for (uint32_t place = 0; place < 3; ++place)
        for (bool isInput : {false, true})
          if (oneIn(2))
            net.arcs.push_back({transition, place, isInput, oneIn(5) ? 2 : 1});
    Net canonical = net;
    canonicalize(canonical);
    std::vector<uint32_t> numbers(5);
    std::iota(numbers.begin(), numbers.end(), 0);
    bool isOneOfThem = false;
    do {
      Net other = renumbered(net, numbers);
      isOneOfThem |= areEqual(other, canonical);
      canonicalize(other);
      RC_ASSERT(areEqual(other, canonical));
    } while (std::next_permutation(numbers.begin(), numbers.end()));
    RC_ASSERT(isOneOfThem);
  });
}

/// At most a thousand or so, with the transitions that fire on the way.
std::set<Marking> reachable(const Net &net, const Marking &start, std::set<uint32_t> &fired) {
  std::set<Marking> seen = {start};
  for (std::vector<Marking> open = {start}; !open.empty() && seen.size() < 1000;) {
    Marking marking = std::move(open.back());
    open.pop_back();
    for (const Net::Arc &first : net.arcs) {
      Marking next = marking;
      bool isEnabled = true;
      for (const Net::Arc &arc : net.arcsOf(first.transition)) {
        isEnabled &= !arc.isInput || marking[arc.place] >= arc.weight;
        next[arc.place] += arc.isInput ? -arc.weight : arc.weight;
      }
      if (isEnabled && (fired.insert(first.transition), seen.insert(next).second))
        open.push_back(next);
    }
  }
  return seen;
}

bool isLiveBoundedAndReversible(const Net &net) {
  Marking start;
  for (const Net::Node &node : net.nodes)
    start.push_back(node.tokens);
  std::set<uint32_t> fired;
  std::set<Marking> all = reachable(net, start, fired);
  return all.size() < 1000 &&
         llvm::all_of(
             net.arcs, [&](const Net::Arc &arc) { return fired.contains(arc.transition); }) &&
         llvm::all_of(
             all, [&](const Marking &one) { return reachable(net, one, fired).contains(start); });
}

TEST(Rewrite, StandardRefinementsKeepANetLiveBoundedAndReversible) {
  const std::vector<std::string> names = {"Series", "ParallelTransition", "ParallelPlace",
                                          "SelfLoopPlace", "SelfLoopTransition"};
  for (const std::string &first : names)
    for (const std::string &second : names) {
      Model model =
          modelOf(fmt::format("import std.rewrite; instance one = {}(); instance other = {}();"
                              "place a = 2, b, c, d, lock = 1; transition fork: a + lock -> b + c;"
                              "transition work: b -> d; transition join: c + d -> a + lock;",
                              first, second));
      rewrite::View view(model);
      Budget budget;
      rewrite::System system(model, view, budget);
      std::vector<rewrite::System::State> states = {system.start()};
      std::set<size_t> sizes;
      for (size_t done = 0; done < states.size(); ++done) {
        Net net = system.netOf(states[done][0]);
        sizes.insert(net.nodes.size());
        ASSERT_TRUE(isLiveBoundedAndReversible(net)) << first << " and " << second;
        for (rewrite::System::Move &move : system.movesOf(states[done]))
          if (!llvm::is_contained(states, move.target))
            states.push_back(std::move(move.target));
      }
      EXPECT_GE(sizes.size(), 3U) << first << " and " << second;
    }
}

} // namespace
} // namespace reknit::test
