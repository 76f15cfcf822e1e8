#include "Explicit/Frontier.h"

#include <numeric>

namespace reknit {

void Frontier::advance(std::vector<Run> &runs) {
  std::ranges::sort(runs, {}, [](const Run &run) { return std::pair(run.origin, run.first); });
  size_t total = 0;
  for (const Run &run : runs)
    total += run.count;
  order.resize(total);
  StateIndex *next = order.data();
  for (const Run &run : runs) {
    std::iota(next, next + run.count, run.first);
    next += run.count;
  }
  runs.clear();
}

void Frontier::divideAmong(unsigned threads) {
  while (shares.size() < threads)
    shares.emplace_back();
  sharers = threads;
  for (unsigned thread = 0; thread < threads; ++thread) {
    shares[thread].next.store(order.size() * thread / threads, std::memory_order_relaxed);
    shares[thread].end = order.size() * (thread + 1) / threads;
  }
}

llvm::ArrayRef<StateIndex> Frontier::take(unsigned thread, size_t count) {
  for (unsigned tried = 0; tried < sharers; ++tried) {
    Share &share = shares[(thread + tried) % sharers];
    if (size_t first = share.next.fetch_add(count, std::memory_order_relaxed); first < share.end)
      return {order.data() + first, std::min(count, share.end - first)};
  }
  return {};
}

} // namespace reknit
