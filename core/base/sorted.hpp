#pragma once

// Sets of indices as increasing lists.

#include <algorithm>
#include <span>

#include "core/base/index.hpp"

namespace qibem {

/// Calls visit(i, j) wherever a[i] = b[j].
template <class Visit>
void for_each_common(std::span<const Index> a, std::span<const Index> b, const Visit& visit) {
  auto i = a.begin();
  auto j = b.begin();
  while (i != a.end() && j != b.end()) {
    if (*i < *j) {
      i = std::lower_bound(i, a.end(), *j);
    } else if (*j < *i) {
      j = std::lower_bound(j, b.end(), *i);
    } else {
      visit(i++ - a.begin(), j++ - b.begin());
    }
  }
}

inline bool intersect(std::span<const Index> a, std::span<const Index> b) {
  bool found = false;
  for_each_common(a, b, [&](Index, Index) { found = true; });
  return found;
}

}  // namespace qibem
