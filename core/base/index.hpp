#pragma once

#include <algorithm>
#include <cstddef>

namespace qibem {

using Index = std::ptrdiff_t;
static_assert(sizeof(Index) == 8, "qibem needs 64-bit indices");

/// The half-open run of indices [begin, end).
struct Range {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] Index size() const { return end - begin; }
  [[nodiscard]] bool empty() const { return end <= begin; }
  [[nodiscard]] bool contains(Index i) const { return begin <= i && i < end; }
  [[nodiscard]] Range shifted(Index by) const { return {begin + by, end + by}; }
  friend bool operator==(Range, Range) = default;
};

inline Range overlap(Range a, Range b) {
  return {std::max(a.begin, b.begin), std::min(a.end, b.end)};
}

/// The least range that holds both.
inline Range hull(Range a, Range b) {
  return a.empty() ? b : b.empty() ? a : Range{std::min(a.begin, b.begin), std::max(a.end, b.end)};
}

inline Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }
inline Index round_up(Index a, Index multiple) { return ceil_div(a, multiple) * multiple; }

/// Division that rounds down and its remainder in [0, b), for a of either sign.
inline Index floor_div(Index a, Index b) { return a >= 0 ? a / b : -ceil_div(-a, b); }
inline Index floor_mod(Index a, Index b) { return a - floor_div(a, b) * b; }

}  // namespace qibem
