// Arrays for millions of items: zero-filled, on huge pages, and grown without copying.
#pragma once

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

/// Makes room for `count` more items.
template <class T> void reserveLarge(std::vector<T> &items, size_t count) {
  if (items.size() + count <= items.capacity())
    return;
  std::vector<T> larger;
  larger.reserve(4 * (items.size() + count));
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
