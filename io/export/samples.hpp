#pragma once

#include <array>
#include <vector>

#include "core/field/field.hpp"
#include "core/field/grid.hpp"

namespace qibem {

/// Whether there are regions, or any condition but a given potential. Only then do exports and
/// figures tell of them.
inline bool is_mixed(const Boundary& boundary) {
  return boundary.media.size() > 1 || !is_plain(boundary);
}

/// The conductor that a sample lies on; -1 on an interface.
Index conductor_of(const Solution& solution, const BoundarySample& sample);

struct SampledBoundary {
  std::vector<BoundarySample> samples;  ///< with NaN for what the back bank does not have
  std::vector<Point> gradients;         ///< NaN on two-sided curves, whose banks differ
};

SampledBoundary sample_boundary(const Solution& solution, const FieldEvaluator& evaluate);

struct SampledField {
  std::vector<Point> points;  ///< all in the domain or on its boundary
  std::vector<FieldValue> values;
  std::vector<std::array<Index, 3>> triangles;  ///< anticlockwise
};

/// The points of a grid of at least 2 by 2 that lie in the domain, and its halved cells. Cells that
/// the boundary cuts are trimmed to it with further points, on both banks of a cut.
SampledField sample_field(const Solution& solution, const Grid& grid,
                          const FieldEvaluator& evaluate);

/// About 40 000 points over the box, in cells as square as at least 40 points a side allow.
Grid default_grid(const Box& box);

}  // namespace qibem
