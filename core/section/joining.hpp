#pragma once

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
};

/// Chains in the order and the direction of their first outlines. Outlines below the tolerance
/// that only clutter a joint are left out. Adds a defect for each branch.
std::vector<Chain> join_outlines(const OutlineSet& model, std::vector<Defect>& defects);

/// Adds a defect for each gap in a loop of open curves that almost closes.
void find_loose_ends(const OutlineSet& model, std::span<const Curve> curves,
                     std::vector<Defect>& defects);

}  // namespace qibem
