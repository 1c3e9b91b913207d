#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "core/base/index.hpp"

namespace qibem {

/// The items 0 to items - 1, grouped by a key and in order within each group.
class Buckets {
 public:
  Buckets() = default;
  /// Items whose key_of(item) is negative are left out.
  template <class KeyOf>
  Buckets(Index keys, Index items, const KeyOf& key_of) : first_(keys + 1) {
    for (Index k = 0; k < items; ++k) {
      if (const Index key = key_of(k); key >= 0) ++first_[key];
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    items_.resize(first_.back());
    for (Index k = items - 1; k >= 0; --k) {
      if (const Index key = key_of(k); key >= 0) items_[--first_[key]] = k;
    }
  }

  [[nodiscard]] Index size() const { return std::ssize(first_) - 1; }
  std::span<Index> operator[](Index key) {
    return {items_.data() + first_[key], items_.data() + first_[key + 1]};
  }
  std::span<const Index> operator[](Index key) const {
    return {items_.data() + first_[key], items_.data() + first_[key + 1]};
  }

 private:
  std::vector<Index> first_{0};
  std::vector<Index> items_;
};

}  // namespace qibem
