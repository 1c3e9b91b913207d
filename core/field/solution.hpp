#pragma once

#include <optional>
#include <vector>

#include "core/mesh/boundary_function.hpp"
#include "core/mesh/space.hpp"
#include "core/section/boundary.hpp"

namespace qibem {

/// The harmonic function strength arg((z - at) / (z - cut_end)), which carries a jump of the
/// Dirichlet data at the start of a segment. Its cut lies outside the domain. Where none can,
/// on a two-sided curve and at a junction, the strength is 0. At a junction the data jump between
/// one ray and the next, and `segment` is 0 or, if the curve arrives there, the number of segments.
struct Jump {
  Index curve = 0;
  Index segment = 0;
  Point at;
  Point cut_end;
  double strength = 0;

  /// The index of its junction, or -1.
  [[nodiscard]] Index junction(const Boundary& boundary) const {
    const Curve& own = boundary.curves[curve];
    return segment == 0                          ? own.junctions[0]
           : segment == std::ssize(own.segments) ? own.junctions[1]
                                                 : -1;
  }
};

/// All that is needed to evaluate u = V density - K data + constant + jumps.
struct Solution {
  Boundary boundary;
  Space space;
  std::vector<double> coefficients;  ///< of the density, less that of the jumps
  double constant = 0;
  BoundaryFunction data;  ///< the Dirichlet data, less the jumps
  std::vector<Jump> jumps;
};

/// The solution at one point of the boundary.
struct BoundarySample {
  Index curve = 0;
  Index element = 0;
  double s = 0;           ///< the user's parameter
  double arc_length = 0;  ///< from the start of the curve
  Point position;
  Point normal;
  double potential = 0;
  double density = 0;
};

/// Samples in order along each curve, ready to plot: evenly spaced inside each element, at least
/// one an element, and about `wanted` in all if that is more.
std::vector<BoundarySample> boundary_samples(const Solution& solution, Index wanted = 2000);

/// The spline part of the density at the parameter t of an element.
double spline_density(const Solution& solution, Index curve, Index element, Extended t);

/// The point of a curve at its parameter t.
Point point_at(const Curve& curve, Extended t);

}  // namespace qibem
