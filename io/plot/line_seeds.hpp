#pragma once

#include <vector>

#include "core/field/field.hpp"

namespace qibem {

/// Field lines start and end this far from a curve, in units of their resolution.
inline constexpr double line_clearance = 1e-3;

/// Points at equal steps of the flux that enters the part of the domain within `view`: about
/// `wanted` of them, just off the curves and on the view's edge.
std::vector<Point> line_seeds(const Solution& solution, const FieldEvaluator& evaluate,
                              const Box& view, double resolution, Index wanted);

}  // namespace qibem
