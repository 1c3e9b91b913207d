#pragma once

#include <array>
#include <vector>

#include "core/field/field.hpp"
#include "core/field/grid.hpp"

namespace qibem {

/// The conductor that a sample lies on.
Index conductor_of(const Solution& solution, const BoundarySample& sample);

struct SampledBoundary {
  std::vector<BoundarySample> samples;
  std::vector<Point> gradients;  ///< NaN on open curves, whose two sides differ
};

SampledBoundary sample_boundary(const Solution& solution, const Executor& executor);

struct SampledField {
  std::vector<Point> points;  ///< all in the domain or on its boundary
  std::vector<FieldValue> values;
  std::vector<std::array<Index, 3>> triangles;  ///< anticlockwise
};

/// The points of a grid of at least 2 by 2 that lie in the domain, and its halved cells. Cells that
/// the boundary cuts are trimmed to it with further points.
SampledField sample_field(const Solution& solution, const Grid& grid, const Executor& executor);

/// About 40 000 points over the box, in cells as square as at least 40 points a side allow.
Grid default_grid(const Box& box);

}  // namespace qibem
