#pragma once

// Tells airfoils from other lists of points by their shape. The tail is at the largest x.

#include <optional>
#include <span>
#include <vector>

#include "core/base/point.hpp"

namespace qibem {

struct Airfoil {
  std::vector<Point> points;  ///< from the tail round the nose and back
  std::size_t nose = 0;
  double nose_angle = 0;  ///< between the chords that meet there
  double chord = 0;
};

inline constexpr double one_degree = pi / 180;

inline double angle_between(Point a, Point b) { return std::abs(signed_angle(a, b)); }

Box box_of(std::span<const Point> points);

/// Two surfaces that each run from the nose to the tail, as one run from tail to tail; else empty.
std::vector<Point> joined_surfaces(const std::vector<Point>& points);

/// The airfoil that a list describes, if any. Ellipses, other conics and U shapes are none.
/// `two_surfaces` says that the list comes from joined_surfaces(), which a plain arc does not.
std::optional<Airfoil> as_airfoil(const std::vector<Point>& points, bool two_surfaces);

/// Removes the points that both surfaces share in the last twentieth of the chord, as rounding
/// leaves them at a cusp, and any between them and the tip. Returns how many each surface loses.
std::size_t drop_shared_tail(Airfoil& airfoil);

}  // namespace qibem
