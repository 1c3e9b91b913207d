#pragma once

// The forms of a curve. Each has a parameter s, which the boundary data see.

#include <functional>
#include <qibem/base.hpp>
#include <vector>

namespace qibem {
inline namespace v1 {

/// One connected curve, exact to rounding.
class Shape {
 private:
  friend detail::Access;
  explicit Shape(const detail::Shared<detail::ShapeState>& state) : state_(state) {}
  detail::Shared<detail::ShapeState> state_;
};

/// s is the angle, from 0 to 2 pi.
Shape circle(Point center, double radius);

/// A circular arc; s is the angle turned.
Shape arc(Point start, Point on_the_way, Point end);

/// Anticlockwise from the lower left corner; s is the arc length.
Shape rectangle(Point lower_left, Point upper_right);

/// The same, with a top that is narrower by `etch` on each side, or wider if that is negative.
Shape etched_rectangle(Point lower_left, Point upper_right, double etch);

/// All x, and y between two heights, which may be infinite. As a Curve it is always solid, its data
/// must be constant, and Domain::exterior is the default. Only a Region's may have no thickness.
Shape slab(double low, double high);

/// Straight sides, closed or left open; s is the arc length.
Shape polygon(const std::vector<Point>& corners);
Shape polyline(const std::vector<Point>& vertices);

/// A cubic spline, smoothly closed if the last point is the first; s is the chord length.
Shape through(const std::vector<Point>& points);

/// position(s) for s from `first` to `last`. The function is called only during this call.
Shape parametric(const std::function<Point(double)>& position, double first, double last);

/// A NURBS curve, or without weights a B-spline curve. It has points + degree + 1 knots, clamped
/// or not; s is the knot parameter.
Shape nurbs(int degree, const std::vector<double>& knots, const std::vector<Point>& points,
            const std::vector<double>& weights = {});

}  // namespace v1
}  // namespace qibem
