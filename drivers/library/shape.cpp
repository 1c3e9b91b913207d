#include "drivers/library/states.hpp"

namespace qibem {
inline namespace v1 {

using namespace detail;

namespace {

/// Puts the name of the form in front of any error.
Shape make_shape(std::string_view form, const std::function<Path()>& make_path) {
  try {
    return Access::make<Shape>(ShapeState{{make_path(), "", ""}});
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", form, error.what()));
  }
}

}  // namespace

std::vector<internal::Point> detail::inward(std::span<const Point> points) {
  constexpr double largest = 1e150;  // squares of distances must not overflow
  std::vector<internal::Point> converted;
  converted.reserve(points.size());
  for (const Point p : points) {
    if (!(std::abs(p.x) <= largest && std::abs(p.y) <= largest)) {
      throw InputError(
          fmt::format("the point ({}, {}) needs finite coordinates within {}", p.x, p.y, largest));
    }
    converted.push_back(inward(p));
  }
  return converted;
}

Shape circle(Point center, double radius) {
  return make_shape("circle", [&] { return circle_path(inward(std::array{center})[0], radius); });
}

Shape arc(Point start, Point on_the_way, Point end) {
  return make_shape("arc", [&] {
    const std::vector<internal::Point> p = inward(std::array{start, on_the_way, end});
    return arc_through(p[0], p[1], p[2]);
  });
}

Shape rectangle(Point lower_left, Point upper_right) {
  return make_shape("rectangle", [&] {
    const std::vector<internal::Point> p = inward(std::array{lower_left, upper_right});
    return rectangle_path(p[0], p[1]);
  });
}

Shape etched_rectangle(Point lower_left, Point upper_right, double etch) {
  return make_shape("etched_rectangle", [&] {
    const std::vector<internal::Point> p = inward(std::array{lower_left, upper_right});
    if (!std::isfinite(etch))
      throw InputError(fmt::format("the etch is {}; give a finite number", etch));
    return rectangle_path(p[0], p[1], etch);
  });
}

Shape slab(double low, double high) {
  const Slab heights{low, high};
  if (const std::string fault = slab_fault(heights, true); !fault.empty())
    throw InputError(fmt::format("slab({}, {}): {}", low, high, fault));
  return Access::make<Shape>(ShapeState{{.path = {}, .name = "", .place = "", .slab = heights}});
}

Shape polygon(const std::vector<Point>& corners) {
  return make_shape("polygon", [&] {
    std::vector<internal::Point> p = inward(corners);
    if (!p.empty()) p.push_back(p.front());
    Path path = polyline_path(p);
    if (path.size() < 3) throw InputError("give at least three distinct corners, or use polyline");
    return path;
  });
}

Shape polyline(const std::vector<Point>& vertices) {
  return make_shape("polyline", [&] { return polyline_path(inward(vertices)); });
}

Shape through(const std::vector<Point>& points) {
  return make_shape("through", [&] { return simple_spline_through(inward(points)); });
}

Shape parametric(const std::function<Point(double)>& position, double first, double last) {
  return make_shape("parametric", [&] {
    if (!position) throw InputError("the function is empty; give one from s to a Point");
    return fitted_path([&](double s) { return inward(position(s)); }, first, last);
  });
}

Shape nurbs(int degree, const std::vector<double>& knots, const std::vector<Point>& points,
            const std::vector<double>& weights) {
  return make_shape("nurbs", [&] { return nurbs_path({degree, knots, inward(points), weights}); });
}

}  // namespace v1
}  // namespace qibem
