#pragma once

// Every way to make a Path. Each throws an InputError that gives value, cause and remedy; the
// caller, who knows the place, puts that in front.

#include <functional>
#include <span>

#include "core/geometry/piece.hpp"

namespace qibem {

/// A B-spline or NURBS curve over [knots[degree], knots[points.size()]], clamped or not.
struct Nurbs {
  int degree = 3;
  std::vector<double> knots;
  std::vector<Point> points;
  std::vector<double> weights;  ///< empty for a polynomial spline
};

/// One piece for each knot span, with s the knot parameter. Spans of no extent are left out.
Path nurbs_path(const Nurbs& curve);

/// Straight sides through the vertices, with s the arc length from the first. Repeated vertices
/// are skipped. A polygon is a polyline that ends with its first vertex.
Path polyline_path(std::span<const Point> vertices);

/// Anticlockwise from the lower left corner, with s the arc length. The top is narrower by `etch`
/// on each side, or wider if that is negative.
Path rectangle_path(Point low, Point high, double etch = 0);

/// centre + a cos s + b sin s for s from s0 to s1, in either direction, to rounding. The parameter
/// is the angle, so a circle has constant speed. A full turn closes exactly.
Path ellipse_path(Point centre, Point a, Point b, double s0, double s1);
Path circle_path(Point centre, double radius);

/// The circular arc from `start` to `end` that turns through `angle` (positive: anticlockwise,
/// |angle| < 2 pi), with s the angle turned. It meets both ends exactly, however flat it is.
Path arc_path(Point start, Point end, double angle);
Path arc_through(Point start, Point on_the_way, Point end);

/// The curve f(s), s0 <= s <= s1, fitted to rounding by piecewise Chebyshev interpolation. Kinks
/// are found and become ends of pieces.
Path fitted_path(const std::function<Point(double)>& f, double s0, double s1);

/// Conditions at the two ends of an open interpolating spline.
struct SplineEnds {
  enum class Kind { not_a_knot, natural };
  Kind kind = Kind::not_a_knot;
  Point start_tangent;  ///< a direction, which overrides `kind` unless it is zero
  Point end_tangent;
  bool keep_corner = false;  ///< use these ends even if the last point is the first
};

/// The C2 cubic spline through the points, with s the accumulated chord length. It is periodic
/// when the last point is the first. Repeated neighbours are skipped.
Path spline_through(std::span<const Point> points, const SplineEnds& ends = {});

}  // namespace qibem
