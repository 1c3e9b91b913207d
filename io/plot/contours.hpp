#pragma once

#include <span>
#include <vector>

#include "core/field/grid.hpp"

namespace qibem {

/// The polygons that bound {value >= level} by the even-odd rule, by marching squares on finite
/// values at the grid's points. Where that region reaches the grid's edge, they follow the edge.
std::vector<std::vector<Point>> contours(const Grid& grid, std::span<const double> values,
                                         double level);

}  // namespace qibem
