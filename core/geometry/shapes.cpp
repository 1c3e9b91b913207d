#include "core/geometry/shapes.hpp"

#include <fmt/format.h>

#include <array>

#include "core/base/errors.hpp"

namespace qibem {
namespace {

/// The Bezier coefficients of exp(i angle u) - 1 on [0, 1], to rounding for |angle| <= pi / 2. They
/// come from the Taylor series about the middle, whose powers (2u - 1)^k are built by Horner's
/// rule.
std::vector<WidePoint> unit_arc(long double angle) {
  std::vector<WidePoint> taylor{std::polar(1.0L, angle / 2)};
  while (taylor.size() < 3 || std::abs(taylor.back()) > 1e-16L * std::abs(angle)) {
    taylor.push_back(taylor.back() *
                     WidePoint(0, angle / 2 / static_cast<long double>(taylor.size())));
  }
  taylor[0] = WidePoint(0, 2 * std::sin(angle / 4)) * std::polar(1.0L, angle / 4);
  std::vector<WidePoint> b{taylor.back()};
  for (std::size_t n = 1; n < taylor.size(); ++n) {
    b.emplace_back();
    for (std::size_t k = n + 1; k-- > 0;) {
      const long double share = static_cast<long double>(k) / static_cast<long double>(n);
      b[k] = taylor[taylor.size() - 1 - n] - (1 - share) * b[k] + (k > 0 ? share * b[k - 1] : 0.0L);
    }
  }
  return b;
}

/// The curve place(exp(i (s - s0)) - 1) for s from s0 to s1, where `place` is affine.
template <class Affine>
Path turning_path(double s0, double s1, Affine place) {
  const int count = std::max(1, static_cast<int>(std::ceil(std::abs(s1 - s0) / (pi / 2) - 1e-9)));
  const long double step = (static_cast<long double>(s1) - s0) / count;
  const std::vector<WidePoint> arc = unit_arc(step);
  Path path;
  for (int k = 0; k < count; ++k) {
    const WidePoint turn = std::polar(1.0L, k * step);
    Piece piece{{}, {}, s0 + (s1 - s0) * k / count, s0 + (s1 - s0) * (k + 1) / count};
    for (const WidePoint b : arc) piece.points.emplace_back(place(turn - 1.0L + turn * b));
    if (k > 0) piece.points.front() = path.back().points.back();
    path.push_back(std::move(piece));
  }
  return path;
}

bool finite(Point p) { return std::isfinite(dot(p, p)); }

}  // namespace

Path polyline_path(std::span<const Point> vertices) {
  Path path;
  double s = 0;
  for (std::size_t k = 0; k < vertices.size(); ++k) {
    if (!finite(vertices[k])) {
      throw InputError(fmt::format("vertex {} is ({}, {}); coordinates must be finite", k + 1,
                                   vertices[k].real(), vertices[k].imag()));
    }
    const Point start = path.empty() ? vertices[0] : path.back().points.back();
    const double side = length(vertices[k] - start);
    if (!(s + side > s)) continue;
    path.push_back({{start, vertices[k]}, {}, s, s + side});
    s += side;
  }
  if (path.empty()) throw InputError("the curve has no extent; give at least two distinct points");
  return path;
}

Path ellipse_path(Point centre, Point a, Point b, double s0, double s1) {
  if (!finite(centre) || !finite(a) || !finite(b) || cross(a, b) == 0) {
    throw InputError(fmt::format("the half axes are {} and {}; give finite ones that span an area",
                                 length(a), length(b)));
  }
  const double sweep = std::abs(s1 - s0);
  if (!(sweep > 0 && sweep < 2 * pi + 1e-6)) {
    throw InputError(
        fmt::format("the arc sweeps the angle {}; give one above 0 and up to 2 pi", sweep));
  }
  const bool full = sweep > 2 * pi - 1e-12;
  const WidePoint start = std::polar(1.0L, static_cast<long double>(s0));
  Path path = turning_path(s0, full ? s0 + std::copysign(2 * pi, s1 - s0) : s1, [&](WidePoint e) {
    const WidePoint z = start * (e + 1.0L);
    return WidePoint(centre) + WidePoint(a) * z.real() + WidePoint(b) * z.imag();
  });
  if (full) path.back().points.back() = path.front().points.front();
  return path;
}

Path rectangle_path(Point low, Point high, double etch) {
  if (!(low.real() < high.real() && low.imag() < high.imag())) {
    const bool flat = low.real() == high.real() || low.imag() == high.imag();
    throw InputError(fmt::format("the corners are ({:.15g}, {:.15g}) and ({:.15g}, {:.15g}); {}",
                                 low.real() + 0.0, low.imag() + 0.0, high.real() + 0.0,
                                 high.imag() + 0.0,
                                 flat ? "for a strip of no thickness, use a polyline"
                                      : "give the lower left one first, then the upper right one"));
  }
  if (const double width = high.real() - low.real(); !(2 * etch < (1 - 1e-9) * width)) {
    throw InputError(fmt::format(
        "an etch of {:g} on each side leaves no top on a width of {:g}; give under half of that",
        etch, width));
  }
  return polyline_path(std::array{low, Point(high.real(), low.imag()), high - etch,
                                  Point(low.real() + etch, high.imag()), low});
}

Path circle_path(Point centre, double radius) {
  if (!(radius > 0)) throw InputError(fmt::format("the radius is {}; give a positive one", radius));
  return ellipse_path(centre, {radius, 0}, {0, radius}, 0, 2 * pi);
}

Path arc_path(Point start, Point end, double angle) {
  if (!finite(start) || !finite(end) || start == end || !(std::abs(angle) < 2 * pi)) {
    throw InputError(fmt::format(
        "the arc has a chord of {} and turns through {}; give distinct finite ends and less than "
        "a full turn",
        length(end - start), angle));
  }
  if (std::abs(angle) < 1e-15) return polyline_path(std::array{start, end});
  const long double half = angle / 2.0L;
  const WidePoint scale = (WidePoint(end) - WidePoint(start)) /
                          (WidePoint(0, 2 * std::sin(half)) * std::polar(1.0L, half));
  Path path = turning_path(0, angle, [&](WidePoint e) { return WidePoint(start) + scale * e; });
  for (Piece& piece : path) {
    piece.s0 = std::abs(piece.s0);
    piece.s1 = std::abs(piece.s1);
  }
  path.front().points.front() = start;
  path.back().points.back() = end;
  return path;
}

Path arc_through(Point start, Point on_the_way, Point end) {
  const Point first = on_the_way - start;
  const Point second = end - on_the_way;
  if (start == end || !(std::abs(cross(first, second)) > 1e-14 * length(first) * length(second))) {
    throw InputError(
        "the three points of the arc lie on one line; give a point off the chord, or use a "
        "polyline or a circle");
  }
  return arc_path(start, end, 2 * signed_angle(first, second));
}

}  // namespace qibem
