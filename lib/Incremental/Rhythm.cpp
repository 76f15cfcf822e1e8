#include "Incremental/Rhythm.h"

#include <deque>

namespace reknit::incremental {
namespace {

/// Later occurrences share one window.
constexpr size_t mostGaps = 64;

/// For each state, the least and the greatest time to the event.
std::vector<Window> waitsFor(const StateGraph &graph, const llvm::BitVector &event) {
  std::vector<Window> waits(graph.size(), {infinity, 0});
  std::vector<std::vector<std::pair<StateIndex, int64_t>>> sources(graph.size());
  std::vector<size_t> open(graph.size());
  std::deque<StateIndex> queue;
  std::vector<StateIndex> settled;
  for (StateIndex state = 0; state < graph.size(); ++state) {
    for (EdgeIndex edge : graph.edges(state))
      if (event[graph.labelIndex(edge)]) {
        waits[state].low = 0;
      } else {
        sources[graph.target(edge)].emplace_back(state, graph.delay(edge));
        ++open[state];
      }
    if (waits[state].low == 0)
      queue.push_back(state);
    open[state] += graph.mayEnd(state);
    if (open[state] == 0)
      settled.push_back(state);
  }
  while (!queue.empty()) {
    StateIndex state = queue.front();
    queue.pop_front();
    for (auto [source, delay] : sources[state])
      if (waits[state].low + delay < waits[source].low) {
        waits[source].low = waits[state].low + delay;
        delay == 0 ? queue.push_front(source) : queue.push_back(source);
      }
  }
  for (size_t done = 0; done < settled.size(); ++done)
    for (auto [source, delay] : sources[settled[done]]) {
      waits[source].high = std::max(waits[source].high, waits[settled[done]].high + delay);
      if (--open[source] == 0)
        settled.push_back(source);
    }
  for (StateIndex state = 0; state < graph.size(); ++state)
    if (open[state] > 0)
      waits[state].high = infinity;
  return waits;
}

/// The states just after the next occurrence, or after any later one too.
StateSet after(const StateGraph &graph, const llvm::BitVector &event, StateSet seen, bool goesOn) {
  StateSet found(graph.size());
  std::vector<StateIndex> open;
  for (StateIndex state : seen.set_bits())
    open.push_back(state);
  while (!open.empty()) {
    StateIndex state = open.back();
    open.pop_back();
    for (EdgeIndex edge : graph.edges(state)) {
      bool occurs = event[graph.labelIndex(edge)];
      if (occurs)
        found.set(graph.target(edge));
      if ((!occurs || goesOn) && !seen[graph.target(edge)])
        seen.set(open.emplace_back(graph.target(edge)));
    }
  }
  return found;
}

} // namespace

Rhythm rhythmOf(const StateGraph &graph, const llvm::BitVector &event) {
  std::vector<Window> waits = waitsFor(graph, event);
  auto hull = [&](const StateSet &states) {
    Window gap{infinity, 0};
    for (StateIndex state : states.set_bits())
      gap = {std::min(gap.low, waits[state].low), std::max(gap.high, waits[state].high)};
    return gap;
  };
  Rhythm rhythm;
  std::vector<StateSet> earlier;
  for (StateSet states = StateSet(graph.size()).set(0); hull(states).low != infinity;
       states = after(graph, event, states, false)) {
    size_t first = llvm::find(earlier, states) - earlier.begin();
    if (first < earlier.size() || earlier.size() == mostGaps) {
      rhythm.gaps.resize(first);
      rhythm.gaps.push_back(hull(after(graph, event, states, true) |= states));
      rhythm.repeatsLast = true;
      break;
    }
    rhythm.gaps.push_back(hull(earlier.emplace_back(states)));
  }
  while (rhythm.repeatsLast && rhythm.gaps.size() > 1 &&
         rhythm.gaps.back() == rhythm.gaps.end()[-2])
    rhythm.gaps.pop_back();
  return rhythm;
}

} // namespace reknit::incremental
