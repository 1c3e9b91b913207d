#pragma once

#include <functional>
#include <span>

#include "core/geometry/piece.hpp"

namespace qibem {

/// Calls visit(a, b) for every pair of pieces within the gap of each other of which at least one
/// is marked, and for a few more.
void for_each_near_pair(std::span<const Piece* const> pieces, const std::vector<bool>& marked,
                        double gap, const std::function<void(Index, Index)>& visit);

}  // namespace qibem
