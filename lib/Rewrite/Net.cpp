#include "Rewrite/Net.h"

#include <numeric>

// nauty's header is C11.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
#define _Thread_local thread_local
#include <nausparse.h>

namespace reknit::rewrite {
namespace {

/// nauty keeps work space for each thread, which would outlive the thread.
struct WorkSpace {
  ~WorkSpace() {
    nausparse_freedyn();
    nauty_freedyn();
    nautil_freedyn();
  }
};

/// `order` lists the nodes by colour, and gets a canonical order within each colour. Every arc but
/// an input of weight 1 becomes a vertex, whose colour is its direction and weight.
uint64_t breakTies(const Net &net, std::vector<int> &order) {
  thread_local const WorkSpace workSpace;
  size_t nodes = net.nodes.size();
  std::vector<Net::Arc> special;
  std::vector<std::pair<int, int>> links;
  for (const Net::Arc &arc : net.arcs)
    arc.isInput &&arc.weight == 1 ? void(links.emplace_back(arc.place, arc.transition))
                                  : special.push_back(arc);
  auto colourOf = [](const Net::Arc &arc) { return std::pair(arc.isInput, arc.weight); };
  std::ranges::sort(special, {}, colourOf);
  std::vector<int> continues;
  continues.reserve(nodes + special.size());
  for (size_t at = 0; at < nodes; ++at)
    continues.push_back(at + 1 < nodes && net.nodes[order[at]] == net.nodes[order[at + 1]]);
  for (size_t at = 0; at < special.size(); ++at) {
    int vertex = order.emplace_back(order.size());
    continues.push_back(at + 1 < special.size() &&
                        colourOf(special[at]) == colourOf(special[at + 1]));
    links.insert(links.end(), {{special[at].place, vertex}, {special[at].transition, vertex}});
  }

  std::vector<int> degrees(order.size());
  for (auto [one, other] : links) {
    ++degrees[one];
    ++degrees[other];
  }
  std::vector<size_t> firsts(order.size());
  std::inclusive_scan(degrees.begin(), degrees.end(), firsts.begin(), std::plus<>(), size_t(0));
  std::vector<int> neighbours(2 * links.size() + 1);
  for (auto [one, other] : links) {
    neighbours[--firsts[one]] = other;
    neighbours[--firsts[other]] = one;
  }
  sparsegraph graph{2 * links.size(), firsts.data(), int(order.size()), degrees.data(),
                    neighbours.data()};
  DEFAULTOPTIONS_SPARSEGRAPH(options);
  options.getcanon = TRUE;
  options.defaultptn = FALSE;
  statsblk statistics;
  std::vector<int> orbits(order.size());
  sparsegraph canonical{};
  sparsenauty(&graph, order.data(), continues.data(), orbits.data(), &options, &statistics,
              &canonical);
  SG_FREE(canonical);
  order.resize(nodes);
  return statistics.numnodes * (degrees.size() + links.size());
}

} // namespace

llvm::ArrayRef<Net::Arc> Net::arcsOf(uint32_t transition) const {
  auto own = std::ranges::equal_range(arcs, transition, {}, &Arc::transition);
  return {own.data(), own.size()};
}

int64_t Net::weightOf(uint32_t transition, uint32_t place, bool isInput) const {
  auto found = llvm::lower_bound(arcs, Arc{transition, place, isInput, 0});
  return found != arcs.end() && *found == Arc{transition, place, isInput, found->weight}
             ? found->weight
             : 0;
}

uint64_t canonicalize(Net &net) {
  std::vector<int> order(net.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  auto colourOf = [&](int node) { return net.nodes[node]; };
  std::ranges::sort(order, {}, colourOf);
  uint64_t work =
      std::ranges::adjacent_find(order, {}, colourOf) == order.end() ? 0 : breakTies(net, order);
  std::vector<uint32_t> numbers(order.size());
  std::vector<Net::Node> nodes;
  nodes.reserve(order.size());
  for (int node : order) {
    numbers[node] = nodes.size();
    nodes.push_back(net.nodes[node]);
  }
  net.nodes = std::move(nodes);
  for (Net::Arc &arc : net.arcs)
    arc = {numbers[arc.transition], numbers[arc.place], arc.isInput, arc.weight};
  llvm::sort(net.arcs);
  return work / 32 + net.nodes.size();
}

} // namespace reknit::rewrite
