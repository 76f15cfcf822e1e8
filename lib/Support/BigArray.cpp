#include "Support/BigArray.h"

#include <algorithm>
#include <sys/mman.h>

namespace reknit {
namespace {

constexpr size_t page = 4096;
constexpr size_t hugePage = size_t(2) << 20;

char *mapOrThrow(size_t bytes) {
  void *start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED)
    failToGetMemory();
  return static_cast<char *>(start);
}

/// Huge pages need an aligned address, and survive a move only between two such addresses.
char *mapAligned(size_t bytes) {
  char *mapped = mapOrThrow(bytes + hugePage);
  size_t lead = -reinterpret_cast<size_t>(mapped) % hugePage;
  if (lead != 0)
    munmap(mapped, lead);
  munmap(mapped + lead + bytes, hugePage - lead);
  return mapped + lead;
}

} // namespace

void failToGetMemory() { throw MemoryLimitReached("the system has no more memory to give"); }

Pages &Pages::operator=(Pages &&other) noexcept {
  if (start && start != other.start)
    munmap(start, length);
  start = std::exchange(other.start, nullptr);
  length = std::exchange(other.length, 0);
  return *this;
}

Pages::~Pages() {
  if (start)
    munmap(start, length);
}

void Pages::grow(size_t bytes) {
  if (bytes <= length)
    return;
  bool isHuge = bytes >= hugePage;
  size_t unit = isHuge ? hugePage : page;
  bytes = (bytes + unit - 1) / unit * unit;
  void *fresh = isHuge ? mapAligned(bytes) : mapOrThrow(bytes);
  if (start && mremap(start, length, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, fresh) == MAP_FAILED) {
    munmap(fresh, bytes);
    failToGetMemory();
  }
  if (isHuge)
    madvise(fresh, bytes, MADV_HUGEPAGE);
  start = fresh;
  length = bytes;
}

void Pages::discard(size_t bytes) {
  constexpr size_t hugePage = 1 << 21;
  madvise(start, std::min(bytes, length) / hugePage * hugePage, MADV_DONTNEED);
}

void preferHugePages(void *start, size_t bytes) {
  constexpr size_t page = 1 << 12;
  if (size_t skipped = -reinterpret_cast<uintptr_t>(start) % page; bytes >= 1 << 22)
    madvise(static_cast<char *>(start) + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
}

} // namespace reknit
