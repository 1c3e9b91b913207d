#pragma once

#include <optional>
#include <vector>

#include "core/section/outline_set.hpp"

namespace qibem {

/// An outline in its place on a chain.
struct Link {
  Index outline = 0;
  bool reversed = false;
};

/// Outlines in order, each ending within the tolerance of the next one's start.
struct Chain {
  std::vector<Link> links;
  bool closed = false;
  /// At its start and its end: the point at which three or more ends meet, if they do.
  std::array<std::optional<Point>, 2> hubs = {};
};

/// Chains in the order and the direction of their first outlines. Outlines below the tolerance
/// that only clutter a joint are left out. Outlines of different names are joined across a gap only
/// if that closes a loop.
std::vector<Chain> join_outlines(const OutlineSet& model);

/// Adds a defect for each gap between free tips in a loop of open curves that almost closes.
void find_loose_ends(const OutlineSet& model, std::span<const Curve> curves,
                     std::span<const std::array<bool, 2>> free_tips, std::vector<Defect>& defects);

}  // namespace qibem
