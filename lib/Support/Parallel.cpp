#include "Support/Parallel.h"

#include <tbb/info.h>
#include <tbb/parallel_for.h>

#include <future>

namespace reknit {
namespace {

/// The thread sanitizer cannot see how the prebuilt TBB orders its threads.
constexpr bool usesOwnThreads = LLVM_THREAD_SANITIZER_BUILD;

void onOwnThreads(unsigned threads, llvm::function_ref<void(unsigned)> work) {
  std::vector<std::future<void>> running;
  running.reserve(threads);
  for (unsigned thread = 0; thread < threads; ++thread)
    running.push_back(std::async(std::launch::async, work, thread));
  for (std::future<void> &one : running)
    one.get();
}

} // namespace

unsigned availableCores() { return tbb::info::default_concurrency(); }

void onThreads(unsigned threads, llvm::function_ref<void(unsigned)> work) {
  if (threads == 1)
    work(0);
  else if (usesOwnThreads)
    onOwnThreads(threads, work);
  else
    tbb::parallel_for(0U, threads, work, tbb::static_partitioner());
}

void inRanges(unsigned threads, size_t count, llvm::function_ref<void(size_t, size_t)> work) {
  if (count < 1 << 14)
    threads = 1;
  size_t share = (count / threads + 64) / 64 * 64;
  onThreads(threads, [&](unsigned thread) {
    work(std::min(count, thread * share), std::min(count, (thread + 1) * share));
  });
}

} // namespace reknit
