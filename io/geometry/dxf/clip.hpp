#pragma once

// Cuts curves exactly at a polygon. The cost is that of pieces times sides.

#include <functional>
#include <span>

#include "core/geometry/piece.hpp"

namespace qibem::dxf {

struct Clipped {
  std::vector<Path> paths;
  bool whole = true;  ///< nothing was removed, and `paths` is the path as it came
};

/// The parts of a path inside a polygon, by the even-odd rule. A path that only touches the polygon
/// or runs along it is not cut. `spend` is told of the work in elements, and may throw.
Clipped clipped(Path path, std::span<const Point> polygon,
                const std::function<void(double)>& spend);

}  // namespace qibem::dxf
