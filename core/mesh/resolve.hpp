#pragma once

#include <functional>
#include <span>

#include "core/mesh/boundary_function.hpp"
#include "core/mesh/probes.hpp"

namespace qibem {

using ValuesAt = std::function<std::vector<double>(std::span<const CurvePoint>)>;

struct Resolution {
  /// The size that the last three Legendre coefficients may have, relative to the scale.
  double tolerance = 1e-13;
  /// On an interval shorter than this share of its segment the tolerance grows in proportion, so
  /// that refinement towards a singularity ends once it no longer shows from that distance.
  double fine_share = 1e-7;
  /// The scale, or 0 to take data_scale() of the values met.
  double scale = 0;
  /// Also compares the series with the function next to both ends, where a jump could hide.
  bool check_ends = false;
  /// Also compares them at these points, lest a narrow feature fall between the first nodes.
  std::span<const CurvePoint> probes = {};
  /// The rounding that the values are known to have, which no series is to follow.
  double noise = 0;
};

/// What the error of a function is held against: its range, unless a constant so outweighs that
/// that its rounding would be chased.
inline double data_scale(double range, double largest) {
  return std::clamp(range, 1e-2 * largest, largest);
}

/// No interval is halved below this share of its segment.
inline constexpr double narrowest_share = 0x1p-44;

struct Resolved {
  BoundaryFunction function;
  double scale = 0;
  double noise = 0;      ///< the rounding seen in the values, where it was above the tolerance
  bool complete = true;  ///< false if the function is too rough to be resolved
};

/// Interpolates values_at(points) to rounding, halving the given intervals where needed. The
/// function is asked for many points at a time.
Resolved resolve(const Boundary& boundary, std::span<const std::vector<Extended>> breaks,
                 const ValuesAt& values_at, const Resolution& resolution);

}  // namespace qibem
