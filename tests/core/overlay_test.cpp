#include "core/section/overlay.hpp"

#include <doctest/doctest.h>

#include "core/base/errors.hpp"
#include "core/equation/domain.hpp"
#include "core/galerkin/coupling.hpp"
#include "core/section/exponents.hpp"
#include "tests/support/media.hpp"

namespace qibem::overlay_test {
namespace {

using doctest::Approx;
using namespace test;

/// The area of each medium in a bounded domain.
std::vector<double> areas(const Boundary& boundary) {
  std::vector<double> found(boundary.media.size());
  for (const Curve& curve : boundary.curves) {
    const double swept = swept_area(curve, boundary.box.centre());
    if (curve.left != no_region) found[boundary.medium_of(curve.left)] += swept;
    if (curve.right != no_region) found[boundary.medium_of(curve.right)] -= swept;
  }
  return found;
}

TEST_CASE("a later region covers an earlier one, and what lies outside the domain is dropped") {
  Problem problem = square_cell();
  add_region(problem, block({-1, -1}, {2, 0.5}), 2);
  add_region(problem, disc({0.5, 0.5}, 0.25), 3);
  add_region(problem, disc({1, 1}, 0.25), 4);
  const Boundary boundary = problem_boundary(problem);
  CHECK(graph_fault(boundary).empty());
  CHECK(boundary.regions == 4);
  CHECK(boundary.box.diameter() == Approx(std::sqrt(2.0)));
  const std::vector<double> found = areas(boundary);
  CHECK(found[1] == Approx(0.5 - pi / 32));
  CHECK(found[2] == Approx(pi / 16));
  CHECK(found[3] == Approx(pi / 64));
  CHECK(boundary.conductors.size() == 4);  // the two walls have no name, and do not meet
}

TEST_CASE("the curves of one region make holes if nested, and unite if they overlap") {
  Problem problem = square_cell();
  add_region(problem, block({0.1, 0.1}, {0.5, 0.5}), 2);
  problem.fillings[0].outlines.push_back(block({0.2, 0.2}, {0.3, 0.3}));
  problem.fillings[0].outlines.push_back(block({0.4, 0.4}, {0.7, 0.7}));
  CHECK(areas(problem_boundary(problem))[1] == Approx(0.16 - 0.01 + 0.09 - 0.01));
}

TEST_CASE("a region that is covered or outside gets a warning, and an open one is a defect") {
  Problem problem = square_cell();
  add_region(problem, disc({0.5, 0.5}, 0.1, "under"), 2);
  add_region(problem, disc({0.5, 0.5}, 0.2), 3);
  add_region(problem, disc({5, 5}, 0.2, "away"), 4);
  const Survey found = problem_survey(problem, Domain::interior);
  REQUIRE(found.remarks.size() == 2);
  CHECK(found.remarks[0].warns());
  CHECK(found.remarks[0].message.find("\"under\" is wholly covered") != std::string::npos);
  CHECK(found.remarks[1].message.find("\"away\" lies outside") != std::string::npos);
  add_region(problem, line({0, {1, 1}, {0.5, 0.2}}), 5);
  CHECK_THROWS_WITH_AS(problem_boundary(problem), doctest::Contains("open curve"), InputError);
}

TEST_CASE("the areas of the media do not change when a section is turned, scaled and cut up") {
  for (unsigned seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    Problem problem = dual_cells(random)[seed % 2];
    const Boundary boundary = problem_boundary(problem);
    REQUIRE(graph_fault(boundary).empty());
    const Point factor = std::polar(seed % 3 == 0 ? 1e-3 : 7.0, 0.1 * seed);
    problem.outlines = disguised(problem.outlines, factor, 3.0 * factor, false, random);
    for (Filling& filling : problem.fillings)
      filling.outlines = disguised(filling.outlines, factor, 3.0 * factor, false, random);
    const Boundary other = problem_boundary(problem);
    CHECK(other.regions == boundary.regions);
    for (std::size_t k = 0; k < boundary.media.size(); ++k)
      CHECK(std::abs(areas(other)[k] / std::norm(factor) - areas(boundary)[k]) < 1e-10);
  }
}

TEST_CASE("a stretch with two conditions is a defect, named or not") {
  for (const char* name : {"", "pad"}) {
    Problem problem;
    add_curve(problem, block(0, {1, 1}), Condition::neumann);
    add_curve(problem, line({0, 0.5}, name), Condition::dirichlet);
    CHECK_THROWS_WITH_AS(problem_boundary(problem), doctest::Contains("two conditions"),
                         InputError);
  }
}

TEST_CASE("exponents at junctions are those of the closed forms") {
  constexpr Condition between = Condition::interface;
  for (const double k : {1.0, 4.0, 10.0, 100.0, 1e-9}) {
    CAPTURE(k);
    const double low = std::min(k, 1 / k);
    const std::array<Wedge, 4> board{{{pi / 2, k}, {pi / 2, 1}, {pi / 2, k}, {pi / 2, 1}}};
    CHECK(least_exponent(board, between, between, 4) ==
          Approx(4 / pi * std::atan(std::sqrt(low))).scale(0));
    const std::array<Wedge, 2> corner{{{pi / 2, k}, {3 * pi / 2, 1}}};
    CHECK(least_exponent(corner, between, between, 4) ==
          Approx(2 / pi * std::acos((1 - low) / (2 + 2 * low))));
    const std::array<Wedge, 2> quadrants{{{pi / 2, 1}, {pi / 2, k}}};
    CHECK(least_exponent(quadrants, Condition::dirichlet, Condition::neumann, 4) ==
          Approx(2 / pi * std::atan(1 / std::sqrt(k))).scale(0));
    // The foot of a trace on a substrate.
    const std::array<Wedge, 2> foot{{{pi / 2, 1}, {pi, k}}};
    CHECK(least_exponent(foot, Condition::dirichlet, Condition::floating, 4) ==
          Approx(2 / pi * std::atan(std::sqrt(1 + 2 / k))).epsilon(1e-4));
  }
  // A wall goes on where an electrode ends, as in Motz's problem.
  Problem motz;
  add_curve(motz, line({-1, 0}), Condition::dirichlet);
  add_curve(motz, line({0, 1, {1, 1}, {-1, 1}, -1}), Condition::neumann);
  const auto exponents = joint_exponents(problem_boundary(motz));
  CHECK(exponents[0].front() == Approx(1));
  CHECK(exponents[0].back() == Approx(0.5));
}

TEST_CASE("stiff regions get plateaus, one on another, unless a conductor's spreads over them") {
  const auto plateaus = [](const std::vector<std::pair<double, double>>& layers) {
    return Coupling(problem_boundary(layered_coax(layers))).plateaus;
  };
  CHECK(plateaus({{1.2, 1}, {1.5, 100}}).size() == 2);
  const std::vector<Plateau> touching = plateaus({{1.5, 1e6}});
  REQUIRE(touching.size() == 2);
  CHECK(touching[0].zones.size() == 1);
  const std::vector<Plateau> nested = plateaus({{1.1, 1}, {1.2, 1e10}, {1.3, 1e5}, {1.4, 1e10}});
  REQUIRE(nested.size() == 4);
  CHECK(nested[2].zones.size() + nested[3].zones.size() == 4);
  CHECK((nested[2].parent == 3) != (nested[3].parent == 2));
}

}  // namespace
}  // namespace qibem::overlay_test
