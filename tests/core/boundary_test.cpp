#include <doctest/doctest.h>

#include <random>

#include "core/base/errors.hpp"
#include "core/geometry/joint.hpp"
#include "core/section/clearance.hpp"
#include "tests/support/sections.hpp"

namespace qibem {
namespace {

using namespace test;
using Kind = Defect::Kind;

Outline formula(const std::function<Point(double)>& f, double s0, double s1) {
  return of(fitted_path(f, s0, s1));
}

Index corners(const Curve& curve) {
  return std::ranges::count_if(curve.segments, &Segment::starts_at_corner);
}

/// The boundary, after checking what every boundary promises.
Boundary sound(const Outlines& outlines, Domain domain = Domain::exterior,
               double tolerance = default_join_tolerance) {
  Boundary boundary = make_boundary(outlines, domain, tolerance);
  CHECK(graph_fault(boundary).empty());
  return boundary;
}

Defect first_defect(const Outlines& outlines, Domain domain = Domain::exterior) {
  const Survey result = survey(outlines, domain);
  REQUIRE(!result.defects.empty());
  return result.defects.front();
}

bool meets_at(const Outlines& outlines, Point where, double within = 1e-8) {
  return std::ranges::any_of(survey(outlines, Domain::both).boundary.junctions,
                             [&](const Junction& j) { return length(j.at - where) < within; });
}

bool encloses_domain(const Curve& curve) {
  return (swept_area(curve, 0) > 0 ? curve.left : curve.right) != no_region;
}

Index parent(const Outlines& outlines, Index curve) {
  return surrounding_curves(sound(outlines)).at(curve);
}

bool says(const Defect& defect, const char* words) {
  return defect.message.find(words) != std::string::npos;
}

TEST_CASE("a circle keeps its parameter and is smooth all round") {
  const Boundary boundary = sound({disc({1, 2}, 3)}, Domain::interior);
  const Curve& curve = boundary.curves.at(0);
  CHECK(curve.closed);
  CHECK(encloses_domain(curve));
  CHECK(curve.side == 1);
  CHECK(curve.t0() == 0);
  CHECK(curve.t1() == 2 * pi);
  CHECK(arc_length(curve) == doctest::Approx(6 * pi).epsilon(1e-14));
  CHECK(swept_area(curve, 0) == doctest::Approx(9 * pi).epsilon(1e-14));
  CHECK(length(boundary.box.low - Point(-2, -1)) < 1e-11);
  CHECK(boundary.conductors == std::vector<std::string>{"curve 1"});
  for (const Segment& segment : curve.segments) CHECK(segment.continuity == smooth_joint);
}

TEST_CASE("sides join in any order and direction across small gaps") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int trial = 0; trial < 50; ++trial) {
    const int n = 3 + trial;
    std::vector<Point> vertices;
    vertices.reserve(n);
    for (int k = 0; k < n; ++k) vertices.push_back(std::polar(2 + unit(random), 2 * pi * k / n));
    const auto shaken = [&](int k) {
      return vertices[k % n] + 2e-7 * Point(unit(random), unit(random));
    };
    Outlines outlines;
    double area = 0;
    for (int k = 0; k < n; ++k) {
      outlines.push_back(unit(random) > 0 ? line({shaken(k), shaken(k + 1)})
                                          : line({shaken(k + 1), shaken(k)}));
      if (k % 3 == 0) outlines.push_back(line({shaken(k), shaken(k)}));
      area += cross(vertices[k], vertices[(k + 1) % n]) / 2;
    }
    std::ranges::shuffle(outlines, random);
    const Boundary boundary = sound(outlines, Domain::interior);
    REQUIRE(boundary.curves.size() == 1);
    const Curve& curve = boundary.curves[0];
    CHECK(std::ssize(curve.segments) == n);
    CHECK(curve.side * swept_area(curve, 0) == doctest::Approx(area).epsilon(1e-5));
  }
}

TEST_CASE("a curve follows its first outline, and names make conductors") {
  const Boundary boundary = sound({line({{0, 1}, {1, 1}}, "hot"), disc({5, 0}, 1),
                                   line({{0, 1}, {0, 0}, {1, 0}, {1, 1}}), disc({9, 0}, 1, "hot")},
                                  Domain::interior);
  CHECK(boundary.conductors == std::vector<std::string>{"hot", "curve 2", "curve 1"});
  const Curve& plate = boundary.curves[0];
  CHECK(plate.side == -1);
  CHECK(plate.segments[0].piece.points[0] == Point(0, 1));
  CHECK(plate.segments[1].conductor == 2);
  CHECK(plate.segments[1].turn == doctest::Approx(-pi / 2));
  CHECK(boundary.curves[2].segments[0].conductor == 0);
}

TEST_CASE("pieces below the tolerance") {
  SUBCASE("a long run of them is kept") {
    Outlines outlines;
    for (int k = 0; k < 2000; ++k) {
      outlines.push_back(
          line({std::polar(1.0, k * pi / 1000), std::polar(1.0, (k + 1) * pi / 1000)}));
    }
    CHECK(sound(outlines, Domain::interior, 1e-2).curves.at(0).segments.size() == 2000);
  }
  SUBCASE("a tiny wire and a thin plate are kept") {
    const Boundary boundary =
        sound({disc({0, 1}, 1e-8), line({{0, 0}, {1, 0}, {1, 1e-8}, {0, 1e-8}, {0, 0}})});
    CHECK(boundary.curves.at(1).segments.size() == 4);
    CHECK(boundary.curves.at(1).side == -1);
  }
  SUBCASE("an overshoot at the seam is removed") {
    const Boundary boundary = sound({line({{0, 0}, {1, 0}, {0, 1}, {1e-9, -1e-9}, {0, 0}})});
    CHECK(boundary.curves.at(0).segments.size() == 3);
  }
}

TEST_CASE("welding keeps a zero speed, and the tangent there") {
  const Boundary boundary =
      sound({bezier({{0, 0}, {0, 1}, {1, 1}, {1, 1}}), line({{1, 1 + 1e-7}, {2, 1}})});
  const std::vector<Segment>& segments = boundary.curves.at(0).segments;
  CHECK(segments[0].piece.points[2] == segments[0].piece.points[3]);
  CHECK(corners(boundary.curves[0]) == 0);
}

TEST_CASE("three ends within the tolerance are one junction") {
  const Survey result = survey(
      Outlines{line({0, 1}, "a"), line({1e-8, {0, 1}}, "b"), line({-1, 0}, "c")}, Domain::exterior);
  CHECK(result.defects.empty());
  REQUIRE(result.boundary.junctions.size() == 1);
  CHECK(result.boundary.junctions[0].at == Point());
  CHECK(result.remarks.at(0).kind == Remark::Kind::joined);
  CHECK(result.short_circuits.size() == 2);
}

TEST_CASE("a loop that almost closes is reported, and both remedies work") {
  const Outlines outlines{line({{0, 0}, {1, 0}, {1, 1}}, "a"),
                          line({{0, 1e-4}, {0, 1}, {0.9999, 1}})};
  const Defect defect = first_defect(outlines);
  CHECK(defect.kind == Kind::loose_end);
  CHECK(says(defect, "0.0001 apart at (1, 1)"));
  CHECK(says(defect, "problem.join_tolerance = 0.00011 "));
  CHECK(says(defect, "set it to 1e-08"));
  CHECK(sound(outlines, Domain::interior, 0.00011).curves.size() == 1);
  CHECK(sound(outlines, Domain::exterior, 1e-8).curves.size() == 2);
  CHECK(first_defect({of(ellipse_path(0, 1, {0, 1}, 0, 6.283))}).kind == Kind::loose_end);
  CHECK(sound({line({0, 1}), line({1.0001, 2})}).curves.size() == 2);
  CHECK(sound({line({0, 1}), line({{0, 1e-4}, {1, 1e-4}})}).curves.size() == 2);
}

TEST_CASE("cusps and corners inside one outline become joints") {
  const Curve cusp = sound({bezier({{0, 0}, {1, 1}, {0, 1}, {1, 0}})}).curves.at(0);
  REQUIRE(cusp.segments.size() == 2);
  CHECK(cusp.segments[1].t0 == doctest::Approx(0.5).epsilon(1e-12));
  CHECK(std::abs(cusp.segments[1].turn) == doctest::Approx(pi));
  const auto astroid = [](double s) {
    return Point(std::pow(std::cos(s), 3), std::pow(std::sin(s), 3));
  };
  for (const double start : {0.0, 0.3, 1e-4, -1e-7}) {
    CAPTURE(start);
    const Curve curve = sound({formula(astroid, start, start + 2 * pi)}).curves.at(0);
    CHECK(corners(curve) == 4);
    CHECK(arc_length(curve) == doctest::Approx(6).epsilon(1e-11));
  }
  const Curve pause =
      sound({formula([](double s) { return s * s * s * Point(1, 2); }, -1, 2)}).curves.at(0);
  CHECK(pause.segments.size() == 2);
  CHECK(corners(pause) == 0);
  CHECK(
      corners(sound({formula([](double s) { return Point(s, std::abs(s)); }, -1, 2)}).curves[0]) ==
      1);
}

TEST_CASE("unbounded derivatives and awkward parameters leave t well resolved") {
  CHECK(sound({formula([](double s) { return Point(s, std::sqrt(1 - s * s)); }, -1, 1),
               line({-1, 1})})
            .curves.at(0)
            .closed);
  CHECK(sound({formula([](double s) { return Point(s, std::sqrt(std::abs(s))); }, -1, 1)})
            .curves.size() == 1);
  CHECK(sound({of(ellipse_path(0, 2, {0, 1}, 1, -1))}).curves.at(0).t0() == 0);
  CHECK(sound({of(nurbs_path({1, {0, 0, 1, 1 + 1e-15, 2, 2}, {0, 1, 2, 3}, {}}))})
            .curves.at(0)
            .segments.size() == 3);
}

TEST_CASE("curves are cut where they cross or touch") {
  const Point slant = std::polar(1.0, 0.7);
  CHECK(meets_at({disc(0, 1), disc(2.0 * slant, 1)}, slant, 1e-10));
  CHECK(meets_at({disc(0, 1), disc(0.5 * slant, 0.5)}, slant, 1e-10));
  CHECK(meets_at({disc(0, 1), line({slant, 2.0 * slant})}, slant));
  CHECK(meets_at({disc(0, 1), line({slant * Point(1, -1), slant * Point(1, 2)})}, slant, 1e-10));
  CHECK(meets_at({disc(0, 1), line({1, 2})}, 1));
  CHECK(meets_at({line({0, {1, 1}, 1, {0, 1}, 0})}, {0.5, 0.5}));
  CHECK(meets_at({line({0, {1, 1}, {1, -1}, 0, {-1, 1}, {-1, -1}, 0})}, 0));
  CHECK(meets_at({bezier({{-1, 0}, {3, 2}, {-3, 2}, {1, 0}})}, {0, 0.6}));
}

TEST_CASE("a stretch that is drawn twice counts once") {
  const Point slant = std::polar(1.0, 0.7);
  const Outline conic = of({Piece{{1, {1, 1}, {0, 1}}, {1, std::sqrt(0.5), 1}}});
  const std::vector<std::tuple<Outlines, double, bool>> cases{
      {{disc(0, 1), disc(0, 1)}, 2 * pi, true},
      {{disc(0, 1), of(ellipse_path(0, 1, {0, 1}, 0.3, 0.4))}, 2 * pi, true},
      {{conic, disc(0, 1)}, 2 * pi, true},
      {{line({0, slant}), line({0, slant})}, 1, false},
      {{line({0, 2}), line({1, 3})}, 3, false},
      {{of(arc_path(-1, 1, pi)), of(arc_path(-1, 1, pi))}, pi, false},
      {{bezier({0, 2, 1})}, 4.0 / 3, false},
      {{formula([](double s) { return std::polar(1.0, s); }, 0, 4 * pi)}, 2 * pi, true},
      {{formula([](double s) { return std::polar(1.0, s); }, 0, 3 * pi)}, 2 * pi, true},
      {{line({0, 0.6}), line({0.4, 1, {1, 1}, {0, 1}, 0})}, 4, true}};
  for (const auto& [outlines, length, closed] : cases) {
    const Boundary boundary = sound(outlines);
    REQUIRE(boundary.curves.size() == 1);
    CHECK(arc_length(boundary.curves[0]) == doctest::Approx(length).epsilon(1e-10));
    CHECK(boundary.curves[0].closed == closed);
    CHECK(boundary.curves[0].two_sided() == !closed);
  }
}

TEST_CASE("narrow gaps, sharp corners and tangential cusps are accepted") {
  const Point slant = std::polar(1.0, 0.7);
  for (const double gap : {1e-4, 1e-7, 2e-9}) {
    CAPTURE(gap);
    CHECK(parent({disc(0, 1), disc((2 + gap) * slant, 1)}, 1) == -1);
    CHECK(parent({disc(0, 1), of(ellipse_path(0, 1 + gap, {0, 1 + gap}, 1, 1 + 2 * pi))}, 0) == 1);
    CHECK(parent({of(ellipse_path(0, 2 + gap, {0, 1 + gap}, 0, 2 * pi)),
                  of(ellipse_path(0, 2, {0, 1}, 1, 1 + 2 * pi))},
                 1) == 0);
    CHECK(sound({disc(0, 1), line({(1 + gap) * slant, 2.0 * slant})}).curves.size() == 2);
    CHECK(sound({line({0, slant, slant * Point(1, gap), 0})}).curves.at(0).side == -1);
  }
  const Outlines arbelos{of(arc_path(1, 0, pi)), of(arc_path(0, 0.3, -pi)),
                         of(arc_path(0.3, 1, -pi))};
  CHECK(corners(sound(arbelos).curves.at(0)) == 3);
  const Outlines horn{line({0, 1, {1, 1}}),
                      formula([](double s) { return Point(s, std::pow(s, 4)); }, 0, 1)};
  CHECK(sound(horn).curves.at(0).closed);
  // The sides of this cusp cross again 0.002 from its tip.
  CHECK(meets_at({line({1, 0}), bezier({0, {0.5, -1e-3}, {1, 0.998}})}, 2e-3, 1e-6));
}

TEST_CASE("crossings of random polylines agree with a test of every pair") {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<Point> p{0};
    for (int k = 0; k < 7; ++k) p.push_back(p.back() + Point(unit(random) + 0.2, unit(random)));
    const auto straddles = [&](int i, int j) {
      return cross(p[i + 1] - p[i], p[j] - p[i]) * cross(p[i + 1] - p[i], p[j + 1] - p[i]) < 0;
    };
    bool expected = false;
    for (int i = 0; i < 7; ++i) {
      for (int j = i + 2; j < 7; ++j) expected |= straddles(i, j) && straddles(j, i);
    }
    CHECK(survey(Outlines{line(p)}, Domain::exterior).boundary.junctions.empty() == !expected);
  }
}

TEST_CASE("nesting decides the domain and the sides") {
  const Outlines outlines{disc(0, 1), of(reversed(circle_path(0, 3))), disc(0, 2), disc(9, 1)};
  for (const Domain domain : {Domain::interior, Domain::exterior}) {
    const Boundary boundary = sound(outlines, domain);
    const std::vector<Curve>& curves = boundary.curves;
    const int sign = domain == Domain::interior ? 1 : -1;
    const std::vector<Index> parents{2, -1, 1, -1};
    const std::vector<int> sides{1, -1, -1, 1};
    for (int c = 0; c < 4; ++c) {
      CHECK(surrounding_curves(boundary)[c] == parents[c]);
      CHECK(curves[c].side == sign * sides[c]);
      CHECK(encloses_domain(curves[c]) == ((c != 2) == (sign > 0)));
    }
  }
  const Outlines slit{disc(0, 1, "wall"), line({0, 0.5})};
  CHECK(surrounding_curves(sound(slit, Domain::interior))[1] == 0);
  CHECK(says(first_defect(slit), R"(outside the domain: it is inside "wall")"));
  CHECK(first_defect({disc(0, 1), line({{0.9, 0.9}, 2})}, Domain::interior).kind ==
        Kind::outside_domain);
  CHECK(says(first_defect({line({0, 1})}, Domain::interior), "needs a closed curve"));
}

TEST_CASE("models of any sensible size and place are accepted, and others refused") {
  for (const double size : {1e-55, 1.0, 1e55}) {
    for (const double offset : {0.0, 1e9}) {
      const Point centre = size * Point(offset, -offset);
      CHECK(parent({disc(centre, size), disc(centre, 2 * size)}, 0) == 1);
    }
  }
  for (const Outline& absurd : {disc(0, 1e-70), disc(0, 1e70), disc(1e12, 1), Outline{},
                                bezier({0, std::nan("")}), bezier({1, 1})}) {
    CHECK_THROWS_AS(survey(Outlines{absurd}, Domain::exterior), InputError);
  }
  CHECK_THROWS_AS(survey({}, Domain::exterior), InputError);
}

TEST_CASE("large models, with a bounded list of defects") {
  constexpr int n = 20000;
  Outlines star;
  const auto tip = [](int k) { return std::polar(k % 2 == 0 ? 1.0 : 2.0, 2 * pi * (k % n) / n); };
  for (int k = 0; k < n; ++k) star.push_back(line({tip(k * 7 % n), tip(k * 7 % n + 1)}));
  CHECK(sound(star).curves.at(0).segments.size() == n);
  Outlines grid;
  for (int k = 0; k < 200; ++k) {
    grid.push_back(k % 2 == 0 ? line({Point(k, -1), Point(k, n)}, std::to_string(k))
                              : line({Point(-1, k), Point(n, k)}, std::to_string(k)));
  }
  CHECK(survey(grid, Domain::exterior).defects.size() == max_findings);
}

TEST_CASE("clearance is the distance to the boundary within 1 %") {
  const Boundary boundary = sound({disc(0, 1), line({{-1, 3}, {1, 3}})});
  const Clearance clearance(boundary);
  for (const double d : {-1.0, -0.3, -1e-9, 1e-12, 1e-5, 0.5}) {
    for (int k = 0; k < 20; ++k) {
      const double ratio = clearance.distance(std::polar(1 + d, 0.33 * k)) / std::abs(d);
      CHECK(ratio > 0.999);
      CHECK(ratio < 1.011);
    }
  }
  CHECK(clearance.distance({0, 2.5}) == 0.5);
  CHECK(clearance.distance({0, 2.5}, 0.1) == 0.1);
  CHECK(clearance.distance(1, infinity, [](Index curve, Index) { return curve == 1; }) == 3);
}

}  // namespace
}  // namespace qibem
