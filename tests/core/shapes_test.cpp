#include "core/geometry/shapes.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <random>

#include "core/base/errors.hpp"
#include "core/geometry/joint.hpp"

namespace qibem {
namespace {

using Formula = std::function<Point(double)>;

/// The largest distance between a path and a formula at equal s.
double deviation(const Path& path, const Formula& f) {
  double worst = 0;
  for (const Piece& piece : path) {
    for (int k = 0; k <= 16; ++k) {
      const double s = k == 16 ? piece.s1 : piece.s0 + k * (piece.s1 - piece.s0) / 16;
      worst = std::max(worst, length(point_at(piece, k / 16.0) - f(s)));
    }
  }
  return worst;
}

double total_length(const Path& path) {
  double sum = 0;
  for (const Piece& piece : path) sum += arc_length(piece);
  return sum;
}

/// The least and the greatest continuity at the joints, and at the seam if `closed`.
std::pair<int, int> continuities(const Path& path, bool closed) {
  std::pair range{smooth_joint, 0};
  for (std::size_t k = closed ? 0 : 1; k < path.size(); ++k) {
    const int order = continuity(path[(k + path.size() - 1) % path.size()], path[k]);
    range = {std::min(range.first, order), std::max(range.second, order)};
  }
  return range;
}

std::vector<double> corner_parameters(const Path& path) {
  std::vector<double> found;
  for (std::size_t k = 1; k < path.size(); ++k) {
    if (std::abs(turning_angle(path[k - 1], path[k])) > 1e-6) found.push_back(path[k].s0);
  }
  return found;
}

Nurbs nurbs_circle(Point centre, double radius) {
  Nurbs curve{2, {0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4}, {}, {}};
  for (const Point p :
       {Point(1, 0), {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}, {1, 0}}) {
    curve.points.push_back(centre + radius * p);
    curve.weights.push_back(1 / length(p));
  }
  return curve;
}

TEST_CASE("splitting, reversing and elevating keep the curve, and the hodograph is its slope") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> unit(0.2, 1);
  for (int degree = 1; degree < max_piece_degree; ++degree) {
    Piece piece;
    for (int k = 0; k <= degree; ++k) {
      piece.points.emplace_back(unit(random), unit(random));
      if (degree % 2 == 0) piece.weights.push_back(unit(random));
    }
    const double u = 0.9 * unit(random);
    const Point p = point_at(piece, u);
    CHECK(length(point_at(elevated(piece), u) - p) < 2e-15);
    CHECK(length(point_at(reversed(piece), 1 - u) - p) < 2e-15);
    CHECK(length(point_at(split(piece, 0.95).first, u / 0.95) - p) < 2e-15);
    CHECK(length(point_at(split(piece, 0.1).second, (u - 0.1) / 0.9) - p) < 2e-15);
    const Point slope = (point_at(piece, u + 1e-6) - point_at(piece, u - 1e-6)) / 2e-6;
    CHECK(length(Hodograph(piece)(u) - slope) < 1e-8);
  }
}

TEST_CASE("a parabola has its known box and length") {
  const Piece piece = nurbs_path({2, {-1, -1, -1, 1, 1, 1}, {-1, {0, 2}, 1}, {}}).at(0);
  CHECK(length(bounding_box(piece).high - Point(1, 1)) < 1e-11);
  CHECK(std::abs(arc_length(piece) - std::sqrt(5) - std::asinh(2) / 2) < 1e-14);
}

TEST_CASE("the NURBS circle is round and C1") {
  for (const Point centre : {Point(), Point(1e3, -1e4)}) {
    const Path path = nurbs_path(nurbs_circle(centre, 2));
    for (const Piece& piece : path) {
      CHECK(std::abs(length(point_at(piece, 0.3) - centre) - 2) < 1e-15 * (2 + length(centre)));
    }
    CHECK(std::abs(total_length(path) - 4 * pi) < 1e-13);
    CHECK(continuities(path, true) == std::pair{1, 1});
  }
}

TEST_CASE("a periodic B-spline of degree d is C(d-1), also at its seam") {
  for (int degree = 1; degree <= 7; ++degree) {
    CAPTURE(degree);
    Nurbs curve{degree, {}, {}, {}};
    for (int k = 0; k < 9 + degree; ++k)
      curve.points.push_back(std::polar(2.0 + k % 9 % 2, 2 * pi * (k % 9) / 9));
    for (int k = 0; k <= 9 + 2 * degree; ++k) curve.knots.push_back(k / 9.0);
    CHECK(continuities(nurbs_path(curve), true) == std::pair{degree - 1, degree - 1});
  }
}

TEST_CASE("a B-spline on uneven knots reproduces a parabola from its blossom") {
  Nurbs curve{2, {-3, -1, 0, 0.1, 0.7, 0.7, 2, 5, 6}, {}, {}};
  for (int k = 1; k <= 6; ++k) {
    curve.points.emplace_back((curve.knots[k] + curve.knots[k + 1]) / 2,
                              curve.knots[k] * curve.knots[k + 1]);
  }
  const Path path = nurbs_path(curve);
  CHECK(deviation(path, [](double s) { return Point(s, s * s); }) < 4e-15);
  CHECK(continuities(path, false).first == smooth_joint);
}

TEST_CASE("circles, ellipses and arcs follow their angle to rounding") {
  for (const Point centre : {Point(), Point(1e6, 1e6)}) {
    const Path path = circle_path(centre, 3);
    CHECK(deviation(path, [&](double s) { return centre + std::polar(3.0, s); }) <
          2e-15 * (3 + length(centre)));
    CHECK(continuities(path, true).first == smooth_joint);
  }
  CHECK(std::abs(total_length(ellipse_path(0, 2, {0, 1}, 1, 1 - 2 * pi)) - 9.688448220547676) <
        1e-13);
  CHECK(deviation(arc_through(1, -1, {0, 1}), [](double s) { return std::polar(1.0, -s); }) <
        3e-15);
  const Piece flat = arc_path(0, 1, 1e-9).at(0);
  CHECK(point_at(flat, 0.5).imag() / (-1e-9 / 8) == doctest::Approx(1).epsilon(1e-12));
}

TEST_CASE("closed formulas are fitted to rounding and are smooth, seam included") {
  const std::vector<Formula> shapes{
      [](double s) { return std::polar(1.0, s); },
      [](double s) { return std::polar(1 + 0.3 * std::cos(5 * s), s); },
      [](double s) { return std::polar(1 + 0.1 * std::sin(40 * s), s); },
      [](double s) { return Point(std::cos(s) + 0.65 * std::cos(2 * s), 1.5 * std::sin(s)); },
      [](double s) { return std::polar(1 / (1.1 + std::cos(s)) / 10, s); },
      [](double s) { return Point(std::cos(s), 1e-3 * std::sin(s)); }};
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    for (const auto& [centre, scale] :
         {std::pair{0.0, 1.0}, {0.0, 1e-40}, {0.0, 1e40}, {1e6, 1.0}}) {
      for (const double start : {0.0, -pi, 100.0}) {
        CAPTURE(k);
        const std::string where = fmt::format("centre {}, scale {}", centre, scale);
        CAPTURE(where);
        CAPTURE(start);
        const Formula f = [&, c = centre, r = scale](double s) { return c + r * shapes[k](s); };
        const Path path = fitted_path(f, start, start + 2 * pi);
        CHECK(path.size() < 200);
        CHECK(deviation(path, f) < 1e-14 * (scale * (5 + std::abs(start)) + centre));
        CHECK(continuities(path, true).first == smooth_joint);
      }
    }
  }
}

TEST_CASE("a polynomial formula is one piece of its own degree") {
  const Path path = fitted_path([](double s) { return Point(s, 1 - s * s); }, -1, 1);
  REQUIRE(path.size() == 1);
  CHECK(path[0].degree() == 2);
}

TEST_CASE("kinks in formulas become joints") {
  for (const double kink : {0.0, 0.5, 1 / 3.0, -0.987, 0.99999}) {
    for (const double bend : {0.0, 1.0}) {
      CAPTURE(kink);
      CAPTURE(bend);
      const Formula f = [&](double s) {
        return Point(s, std::abs(s - kink) + bend * std::sin(3 * s));
      };
      const Path path = fitted_path(f, -1, 1);
      CHECK(path.size() < 10);
      CHECK(deviation(path, f) < 5e-14);
      const std::vector<double> found = corner_parameters(path);
      REQUIRE(found.size() == 1);
      CHECK(std::abs(found[0] - kink) < 1e-13);
    }
  }
  const Path square = fitted_path(
      [](double s) {
        return std::polar(1 / std::max(std::abs(std::cos(s)), std::abs(std::sin(s))), s);
      },
      0, 2 * pi);
  CHECK(corner_parameters(square).size() == 4);
  CHECK(std::abs(total_length(square) - 8) < 1e-12);
  const Path bent =
      fitted_path([](double s) { return Point(s, (s - 0.3) * std::abs(s - 0.3)); }, -1, 1);
  CHECK(bent.size() < 5);
  CHECK(continuities(bent, false).first <= 1);
}

TEST_CASE("unbounded derivatives are fitted with few pieces and no false corners") {
  const std::vector<std::tuple<Formula, double, double, double>> cases{
      {[](double s) { return Point(s, std::sqrt(1 - s * s)); }, -1, 1, pi},
      {[](double s) { return Point(s, std::sqrt(s)); }, 0, 1, std::sqrt(5) / 2 + std::asinh(2) / 4},
      {[](double s) { return Point(s, s * std::sqrt(s)); }, 0, 1, (13 * std::sqrt(13) - 8) / 27},
      {[](double s) { return Point(s, std::cbrt(s)); }, -1, 1, 2 * 1.54786565468361},
      {[](double s) { return Point(s, std::pow(1 - std::pow(s, 4), 0.25)); }, -1, 1,
       7.017697943564041 / 2}};
  for (const auto& [f, s0, s1, exact] : cases) {
    const double wanted = exact;
    CAPTURE(wanted);
    const Path path = fitted_path(f, s0, s1);
    CHECK(path.size() < 200);
    CHECK(std::abs(total_length(path) - exact) < 1e-10);
    CHECK(corner_parameters(path).empty());
  }
}

TEST_CASE("formulas that lose digits are fitted to the digits they have") {
  const Path path = fitted_path(
      [](double s) { return (std::polar(1.0, s) + Point(1e3, 1e3)) - Point(1e3, 1e3); }, 0, 2 * pi);
  CHECK(path.size() < 20);
  CHECK(deviation(path, [](double s) { return std::polar(1.0, s); }) < 1e-11);
}

TEST_CASE("a spline through points meets them and is C2") {
  std::vector<Point> points;
  points.reserve(12);
  for (int k = 0; k < 11; ++k) points.push_back(std::polar(2 + std::sin(k * k), 2 * pi * k / 11));
  const Path open = spline_through(points);
  for (int k = 0; k < 10; ++k) CHECK(open[k].points.back() == points[k + 1]);
  CHECK(continuity(open[0], open[1]) == smooth_joint);
  CHECK(continuity(open[8], open[9]) == smooth_joint);
  CHECK(continuities({open.begin() + 1, open.end() - 1}, false) == std::pair{2, 2});
  const Path natural = spline_through(points, {SplineEnds::Kind::natural, {}, {0, 5}});
  CHECK(length(natural[0].points[0] - 2.0 * natural[0].points[1] + natural[0].points[2]) < 1e-14);
  CHECK(length(end_tangent(natural.back()) - Point(0, 1)) < 1e-14);
  points.push_back(points[0]);
  CHECK(continuities(spline_through(points), true) == std::pair{2, 2});
  CHECK(total_length(spline_through(std::vector<Point>{0, {3, 4}})) == doctest::Approx(5));
}

TEST_CASE("a fine spline is still seen to be only C2") {
  for (const int n : {100, 1000}) {
    std::vector<Point> points;
    for (int k = 0; k <= n; ++k) points.push_back(std::polar(1.0, 2 * pi * (k % n) / n));
    const Path path = spline_through(points);
    CHECK(continuities(path, true) == std::pair{2, 2});
    CHECK(std::abs(total_length(path) - 2 * pi) < 20 / std::pow(n, 4));
  }
}

TEST_CASE("bad shapes are refused with their cause") {
  const auto refused = [](const auto& make, const char* words) {
    CHECK_THROWS_WITH_AS(make(), doctest::Contains(words), InputError);
  };
  refused([] { return nurbs_path({2, {0, 0, 1, 1}, {0, 1, 2}, {}}); }, "4 knots");
  refused([] { return nurbs_path({1, {0, 1, 0, 1}, {0, 1}, {}}); }, "never decrease");
  refused([] { return nurbs_path({1, {0, 0, 1, 1}, {0, 1}, {1, -1}}); }, "weight 2");
  refused([] { return nurbs_path({1, {0, 0, 1, 1, 2, 2}, {0, 1, 2, 3}, {}}); }, "breaks apart");
  refused([] { return nurbs_path({1, {-1e308, -1e308, 1e308, 1e308}, {0, 1}, {}}); }, "knot");
  refused([] { return circle_path(0, -1); }, "radius");
  refused([] { return circle_path(0, 1e-200); }, "half axes");
  refused([] { return arc_through(0, 1, 2); }, "one line");
  refused([] { return polyline_path(std::vector<Point>{1, 1}); }, "no extent");
  refused([] { return fitted_path([](double) { return Point(1); }, 0, 1); }, "single point");
  refused([] { return fitted_path([](double s) { return Point(s, std::log(s)); }, 0, 1); },
          "finite");
  refused([] { return fitted_path([](double s) { return Point(s, std::floor(s)); }, 0.3, 2); },
          "jumps");
  refused([] { return fitted_path([](double s) { return Point(s, std::tan(s)); }, 0, 2); },
          "at s = 1.57");
  refused([] { return fitted_path([](double s) { return Point(s, std::sin(1e9 * s)); }, 0, 1); },
          "rough");
}

}  // namespace
}  // namespace qibem
