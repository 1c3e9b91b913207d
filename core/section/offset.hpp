#pragma once

// The rim of all points within a distance of some paths. Each path is moved along its normal, with
// an arc around every convex corner. The results are cut where they meet, and the edges that lie
// nearer than the distance to any path are dropped.

#include <optional>
#include <span>

#include "core/geometry/piece.hpp"

namespace qibem {

struct Surface {
  Path path;
  bool ring = false;  ///< it is closed, and then the band lies only on the sides named here
  bool left = true;
  bool right = true;
};

/// Closed paths with the band on their left; nothing if rounding leaves some open.
std::optional<std::vector<Path>> rims_of_band(std::span<const Surface> surfaces, double width);

}  // namespace qibem
