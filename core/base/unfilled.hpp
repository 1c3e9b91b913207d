#pragma once

#include <memory>
#include <type_traits>
#include <vector>

namespace qibem {

template <class T>
struct UnfilledAllocator : std::allocator<T> {
  static_assert(std::is_trivially_copyable_v<T>);

  UnfilledAllocator() = default;
  template <class U>
  explicit UnfilledAllocator(const UnfilledAllocator<U>& /*other*/) {}
  void construct(T* /*element*/) {}
};

/// A vector that resize() leaves untouched, so that the tasks which fill it share that cost.
template <class T>
using Unfilled = std::vector<T, UnfilledAllocator<T>>;

}  // namespace qibem
