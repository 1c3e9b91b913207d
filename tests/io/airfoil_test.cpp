#include <fmt/format.h>

#include <functional>
#include <random>

#include "core/geometry/joint.hpp"
#include "core/geometry/shapes.hpp"
#include "core/section/untangle.hpp"
#include "io/geometry/pen.hpp"
#include "tests/io/drawing_checks.hpp"
#include "tests/support/process.hpp"

using namespace qibem;
using namespace qibem::test;

namespace {

using PointList = std::vector<Point>;

std::string listed(const PointList& points) {
  std::string text;
  for (const Point p : points) text += fmt::format("{} {}\n", p.real(), p.imag());
  return text;
}

Drawing read_list(const PointList& points) { return parse_drawing(listed(points), "f.dat"); }

/// f(t) at even steps from t = -1 to 1.
PointList sampled(int steps, const std::function<Point(double)>& f) {
  PointList points;
  for (int k = 0; k <= steps; ++k) points.push_back(f((2.0 * k - steps) / steps));
  return points;
}

PointList rounded_to(PointList points, double scale) {
  for (Point& p : points)
    p = Point(std::round(p.real() * scale), std::round(p.imag() * scale)) / scale;
  return points;
}

/// NACA's four-digit thickness, opened by a wedge to this base.
PointList naca(double thickness, double base, double camber = 0, int steps = 40) {
  return sampled(steps, [&](double t) {
    const double x = (1 - std::cos(pi * t)) / 2;
    const double shape =
        0.2969 * std::sqrt(x) - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x)));
    const double half = (x < 1 ? 5 * thickness * shape : 0) + base / 2 * x;
    return Point(x, 4 * camber * x * (1 - x) + (t < 0 ? half : -half));
  });
}

/// z + 1/z on the circle through 1 around `centre`, over 4. `skew` sets the points of one surface
/// off against those of the other.
PointList joukowski(Point centre, int steps, double skew = 0) {
  PointList points = sampled(steps, [&](double t) {
    const Point z = centre + (1.0 - centre) * std::polar(1.0, pi * (t + 1 + skew * (1 - t * t)));
    return (z + 1.0 / z) / 4.0;
  });
  points.back() = points.front();
  return points;
}

Path free_spline(const PointList& points) {
  Pen pen(points.front());
  pen.draw(spline_through(points, {SplineEnds::Kind::not_a_knot, {}, {}, true}));
  return pen.finish();
}

/// The path is simple, runs through the points and has a continuous derivative between its ends.
void check_simple_and_smooth(const Path& path, const PointList& points) {
  CHECK_FALSE(self_contact(path));
  REQUIRE(path.size() + 1 == points.size());
  for (std::size_t k = 1; k < path.size(); ++k) {
    CHECK(path[k].points.front() == points[k]);
    CHECK(continuity(path[k - 1], path[k]) >= 1);
  }
}

}  // namespace

TEST_CASE("remarks below an airfoil are passed over with a note") {
  const std::string table = "Wing\n" + listed(naca(0.12, 0));
  const Drawing plain = parse_drawing(table, "f.dat");
  CHECK_FALSE(has_note(plain, "remark"));
  for (const char* remark :
       {"Smoothed twice, for a glider\n", "20 11 2005 revised\nby me\n", "(c) 2004\n"}) {
    const Drawing drawing = parse_drawing(table + remark, "f.dat");
    CHECK(length_of(drawing) == length_of(plain));
    CHECK(has_note(drawing, "f.dat:43: the text from here on is taken as a remark"));
  }
}

TEST_CASE("thick and flatback sections are closed at any size, in both layouts and directions") {
  for (const auto& [thickness, base] : {std::pair{0.8, 0.0},
                                        {0.6, 0.2},
                                        {0.5, 0.5},
                                        {0.3, 0.3},
                                        {0.3, 0.15},
                                        {0.3, 0.45},
                                        {0.2, 0.25}}) {
    for (const auto& [chord, nose] : {std::pair{1.0, Point()}, {250, {-40, 30}}, {0.02, {5, -1}}}) {
      PointList points = naca(thickness, base, 0.03);
      for (Point& p : points) p = nose + chord * p;
      for (int direction = 0; direction < 2; ++direction) {
        const std::string selig = listed(points);
        CAPTURE(selig);
        const Drawing wing = parse_drawing(selig, "f.dat");
        CHECK(wing.format == "airfoil (Selig)");
        CHECK(is_closed(wing.outlines.at(0)));
        CHECK(has_note(wing, base > 0 ? fmt::format("length {:.4g}", base * chord) : "sharp tr"));
        const std::string surfaces = listed({points.rbegin() + 20, points.rend()}) +
                                     listed({points.begin() + 20, points.end()});
        for (const char* counts : {"21 21\n", "30 35\n", ""}) {
          CHECK(length_of(parse_drawing(counts + surfaces, "f.dat")) == length_of(wing));
        }
        std::ranges::reverse(points);
      }
    }
  }
}

TEST_CASE("points on the base of a flatback do not change it") {
  const std::string table = listed(naca(0.4, 0.4));
  const double expected = length_of(parse_drawing(table, "f.dat"));
  CHECK(length_of(parse_drawing(table + "1 0.2\n", "f.dat")) == expected);
  CHECK(length_of(parse_drawing("1 0\n1 0.1\n" + table + "1 -0.1\n", "f.dat")) == expected);
}

TEST_CASE("a flatback with round shoulders is closed") {
  PointList points = naca(0.45, 0.25, 0, 100);
  for (Point& p : points) {
    const double aft = std::max(0.0, (p.real() - 0.95) / 0.05);
    p.imag(p.imag() * (0.7 + 0.3 * std::sqrt(1.001 - aft * aft)));
  }
  CHECK(has_note(read_list(points), "the blunt trailing edge is closed"));
}

TEST_CASE("plain arcs stay open") {
  std::vector<std::function<Point(double)>> arcs{
      [](double t) { return Point(t * t, 0.3 * t); },
      [](double t) { return Point(t * t * t * t, 0.3 * t); },
      [](double t) { return Point(std::cosh(2 * t), t); },
      [](double t) {  // a U
        const double s = std::abs(5 * t);
        const Point p = s < pi / 2 ? Point(-std::cos(s), std::sin(s)) : Point(s - pi / 2, 1);
        return t < 0 ? std::conj(p) : p;
      }};
  for (const double height : {1.0, 0.6, 0.3}) {
    for (const double reach : {0.5, 0.6, 0.75, 0.85}) {
      arcs.emplace_back([=](double t) {
        return Point(-std::cos(reach * pi * t), height * std::sin(reach * pi * t));
      });
    }
  }
  for (const auto& arc : arcs) {
    for (const int steps : {10, 25, 200}) {
      const std::string text = listed(rounded_to(sampled(steps, arc), 1e4));
      CAPTURE(text);
      const Drawing drawing = parse_drawing(text, "f.dat");
      CHECK(drawing.format == "point list");
      CHECK_FALSE(is_closed(drawing.outlines.at(0)));
    }
  }
}

TEST_CASE("the spline of a cusped section changes only where it would cross") {
  std::mt19937_64 random(3);
  const auto between = [&](double a, double b) {
    return a + (b - a) * std::ldexp(static_cast<double>(random()), -64);
  };
  int mended = 0;
  int kept = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const Point centre{between(-0.12, -0.06), between(0, 0.3)};
    const PointList points =
        rounded_to(joukowski(centre, 24 + trial / 4, between(-0.01, 0.01)), trial % 2 ? 1e5 : 1e9);
    if (self_contact(polyline_path(points))) continue;
    CAPTURE(trial);
    const Drawing drawing = read_list(points);
    const Path& path = drawing.outlines.at(0).path;
    const Path free = free_spline(points);
    check_simple_and_smooth(path, points);
    const bool crossed = self_contact(free).has_value();
    CHECK(has_note(drawing, "drawn tighter") == crossed);
    ++(crossed ? mended : kept);
    for (std::size_t k = 0; k < path.size(); ++k) {
      if (!crossed || points[k].real() < 0.2) CHECK(path[k].points == free[k].points);
      CHECK(length(point_at(path[k], 0.5) - point_at(free[k], 0.5)) < 2e-3);
    }
  }
  CHECK(mended > 10);
  CHECK(kept > 10);
}

TEST_CASE("the spline through any simple polygon is simple" * doctest::skip(test::sanitized)) {
  std::mt19937_64 random(5);
  const auto unit = [&] { return std::ldexp(static_cast<double>(random()), -64); };
  int mended = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const int steps = 8 + trial;
    PointList points = sampled(steps, [&](double t) {
      return std::polar(0.05 + unit(), pi * (t + 1.9 * unit() / steps));
    });
    points.pop_back();
    if (trial % 2 == 0) points.push_back(points.front());
    CAPTURE(trial);
    const Path spline = spline_through(points);
    if (self_contact(spline)) {
      ++mended;
      check_simple_and_smooth(untangled(spline).value_or(spline), points);
    }
    CHECK_FALSE(self_contact(read_list(points).outlines.at(0).path));
  }
  CHECK(mended > 10);
}

TEST_CASE("a tail whose points coincide is mended, and one whose points cross is named") {
  PointList points = naca(0.12, 0);
  for (const int k : {1, 2}) points[k] = points[40 - k] = points[k].real();
  const Drawing shared = read_list(points);
  CHECK(has_note(shared, "the last 2 points are left out"));
  CHECK_FALSE(self_contact(shared.outlines.at(0).path));
  CHECK(shared.outlines[0].path.front().points.front() == Point(1, 0));

  points = naca(0.12, 0);
  std::swap(points[1], points[39]);
  CHECK(has_note(read_list(points), "the points themselves cross or coincide near (0.9938"));
}
