#pragma once

// A line that sweeps across strands keeps those that it cuts in order. Each function takes
// O(n log n) steps, however closely the strands are nested.

#include <functional>
#include <optional>
#include <span>

#include "core/geometry/piece.hpp"

namespace qibem {

/// Marks strands such that no two unmarked ones come within the gap, which is what touch() says of
/// a pair. It marks few that touch nothing.
std::vector<bool> mark_touching(std::span<const Piece* const> strands, double gap,
                                const std::function<bool(Index, Index)>& touch);

/// The side of a strand.
struct Flank {
  Index strand = 0;
  bool left = true;
};

/// A group of strands, and a bank that can be reached from just outside it without crossing any
/// strand. That belongs to an earlier group; there is none if the way leads to infinity.
struct Outlook {
  Index group = 0;
  std::optional<Flank> bank;
};

/// For strands that meet only at their ends, and only within their groups.
std::vector<Outlook> find_outlooks(std::span<const Piece* const> strands,
                                   std::span<const Index> groups, double gap);

}  // namespace qibem
