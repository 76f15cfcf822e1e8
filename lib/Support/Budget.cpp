#include "Support/Budget.h"

#include "Support/Uninterrupted.h"

#include "llvm/Support/SaveAndRestore.h"

#include <fmt/core.h>

#include <fstream>
#include <sys/resource.h>
#include <unistd.h>

namespace reknit {
namespace {

std::atomic<bool> interrupted = false;
thread_local bool ignoresInterrupts = false;

/// The machine's memory, or the container's where that is less.
uint64_t availableBytes() {
  uint64_t bytes = uint64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  for (const char *path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (uint64_t limit = 0; std::ifstream(path) >> limit)
      bytes = std::min(bytes, limit);
  return bytes;
}

struct Usage {
  uint64_t mapped = 0;
  uint64_t resident = 0;
};

Usage bytesInUse() {
  Usage pages;
  std::ifstream("/proc/self/statm") >> pages.mapped >> pages.resident;
  auto size = uint64_t(sysconf(_SC_PAGESIZE));
  return {pages.mapped * size, pages.resident * size};
}

/// What `ulimit -v` allows, less some room to report in. Not all libraries survive a refusal.
uint64_t addressSpace() {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &limit);
  return limit.rlim_cur / 8 * 7;
}

} // namespace

Budget::Budget() : maxBytes(availableBytes() / 5 * 4), start(std::chrono::steady_clock::now()) {}

double Budget::elapsedSeconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void Budget::poll() const {
  if (isInterrupted() || isCancelled.load(std::memory_order_relaxed))
    throw LimitReached("interrupted");
  if (maxSeconds && elapsedSeconds() > *maxSeconds)
    throw LimitReached(fmt::format("the time limit of {} s was reached", *maxSeconds));
}

void Budget::claim(uint64_t bytes) const {
  constexpr uint64_t negligible = 1 << 18;
  if (bytes <= negligible)
    return;
  Usage usage = bytesInUse();
  if (bytes > maxBytes || usage.resident > maxBytes - bytes)
    throw MemoryLimitReached(fmt::format("the memory limit of {} MiB was reached", maxBytes >> 20));
  if (usage.mapped + bytes > addressSpace())
    throw MemoryLimitReached("the system has no more memory to give");
}

void Budget::progress(const std::function<std::string()> &describe) const {
  if (!showProgress)
    return;
  double now = elapsedSeconds();
  double due = nextProgress.load(std::memory_order_relaxed);
  if (now >= due && nextProgress.compare_exchange_strong(due, now + 0.25))
    showProgress(fmt::format("{}, {} MiB, {:.0f} s", describe(), bytesInUse().resident >> 20, now));
}

void Budget::interrupt() { interrupted = true; }

bool Budget::isInterrupted() {
  return interrupted.load(std::memory_order_relaxed) && !ignoresInterrupts;
}

void runUninterrupted(llvm::function_ref<void()> work) {
  llvm::SaveAndRestore<bool> ignoring(ignoresInterrupts, true);
  work();
}

void Budget::restart() {
  start = std::chrono::steady_clock::now();
  nextProgress = 1.0;
}

} // namespace reknit
