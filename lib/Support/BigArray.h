// Arrays for millions of items: zero-filled, on huge pages, and grown without copying.
#pragma once

#include "Support/Budget.h"

#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace reknit {

/// Pages from the system. They take up memory only once they are written.
class Pages {
public:
  Pages() = default;
  Pages(Pages &&other) noexcept { *this = std::move(other); }
  Pages &operator=(Pages &&other) noexcept;
  ~Pages();

  /// Keeps the content but may move it. Throws MemoryLimitReached if the system refuses.
  void grow(size_t bytes);
  /// Gives the first `bytes` back to the system. They read as 0 from then on.
  void discard(size_t bytes);
  void *data() const { return start; }

private:
  void *start = nullptr;
  size_t length = 0;
};

template <class T> class BigArray {
  static_assert(std::is_trivially_copyable_v<T>);

public:
  BigArray() = default;
  explicit BigArray(size_t count) { grow(count); }

  void grow(size_t count) { pages.grow(count * sizeof(T)); }
  void discard(size_t count) { pages.discard(count * sizeof(T)); }
  T *data() const { return static_cast<T *>(pages.data()); }
  T &operator[](size_t index) const { return data()[index]; }

private:
  Pages pages;
};

/// Asks for huge pages under memory that is about to be written. They are far cheaper to fault in.
void preferHugePages(void *start, size_t bytes);

[[noreturn]] void failToGetMemory();

/// Makes room for `count` more items. Throws MemoryLimitReached, and then changes nothing.
template <class T> void reserveLarge(std::vector<T> &items, size_t count, const Budget &budget) {
  constexpr size_t step = (4 << 20) / sizeof(T);
  if (items.size() + count <= items.capacity()) {
    // Reserved room takes up memory only as it fills.
    if ((items.size() + count) / step != items.size() / step)
      budget.claim(step * sizeof(T));
    return;
  }
  budget.claim((items.size() + count) * sizeof(T));
  std::vector<T> larger;
  try {
    larger.reserve(4 * (items.size() + count));
  } catch (const std::bad_alloc &) {
    failToGetMemory();
  }
  preferHugePages(larger.data(), larger.capacity() * sizeof(T));
  larger.assign(items.begin(), items.end());
  items = std::move(larger);
}

template <class T> void fillLarge(std::vector<T> &items, size_t count, const T &value = {}) {
  items.reserve(count);
  preferHugePages(items.data(), count * sizeof(T));
  items.assign(count, value);
}

} // namespace reknit
