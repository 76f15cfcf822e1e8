// Typed indices into flat arrays.
#pragma once

#include <cassert>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace reknit {

/// An index that fits only the arrays of its own `Tag`. The default value means "none".
template <class Tag> struct Id {
  uint32_t index = UINT32_MAX;

  constexpr Id() = default;
  constexpr explicit Id(size_t position) : index(static_cast<uint32_t>(position)) {}
  constexpr explicit operator bool() const { return index != UINT32_MAX; }
  auto operator<=>(const Id &) const = default;
};

template <class Key, class T> class IdVector : public std::vector<T> {
public:
  using std::vector<T>::vector;

  decltype(auto) operator[](Key id) { return std::vector<T>::operator[](id.index); }
  decltype(auto) operator[](Key id) const { return std::vector<T>::operator[](id.index); }

  Key add(T item) {
    this->push_back(std::move(item));
    return Key(this->size() - 1);
  }

  /// The ids that exist now; later additions are not visited.
  auto ids() const {
    struct Iterator {
      size_t position;
      Key operator*() const { return Key(position); }
      void operator++() { ++position; }
      bool operator==(const Iterator &) const = default;
    };
    struct Range {
      size_t count;
      Iterator begin() const { return {0}; }
      Iterator end() const { return {count}; }
    };
    return Range{this->size()};
  }
};

} // namespace reknit
