#pragma once

#include <numeric>
#include <vector>

#include "core/base/index.hpp"

namespace qibem {

/// A partition of 0 to count - 1, in which each set goes by its least member.
class DisjointSets {
 public:
  explicit DisjointSets(Index count) : parent_(count) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  Index find(Index k) {
    while (parent_[k] != k) k = parent_[k] = parent_[parent_[k]];
    return k;
  }
  void unite(Index a, Index b) {
    a = find(a);
    b = find(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }
  /// For each member, the number of its set. They are numbered from 0, by their least members.
  std::vector<Index> labels() {
    std::vector<Index> label(parent_.size());
    Index count = 0;
    for (Index k = 0; k < std::ssize(label); ++k)
      label[k] = find(k) == k ? count++ : label[find(k)];
    return label;
  }

 private:
  std::vector<Index> parent_;
};

/// How many labels there are, if they count from 0 without gaps.
inline Index label_count(const std::vector<Index>& labels) {
  return labels.empty() ? 0 : std::ranges::max(labels) + 1;
}

}  // namespace qibem
