#include <numeric>

#include "checks.hpp"

namespace library_test {
namespace {

using namespace qibem;

TEST_CASE("the boundary and the space of a square with a slit") {
  Problem problem{.curves = {{polygon({{0, 0}, {0, 2}, {2, 2}, {2, 0}}), "wall"},
                             {polyline({{0.5, 1}, {1.5, 1}})}},
                  .mesh = {.degree = 1, .elements = 4}};
  const Space space(problem);
  const Boundary boundary = space.boundary();
  CHECK(boundary.conductors() == std::vector<std::string>{"wall", "curve 2"});
  CHECK_FALSE(boundary.closed(1));
  CHECK(boundary.interval(0) == std::pair{0.0, 8.0});
  const BoundaryPoint point = boundary.point(0, 3);
  CHECK(std::hypot(point.x - 1, point.y - 2) + std::hypot(point.nx, point.ny - 1) < 1e-15);
  CHECK(std::abs(boundary.point(1, 1).x - 1.5) < 1e-15);
  CHECK(space.degree() == 1);
  CHECK(space.size() == 8 + 5);
  CHECK(space.unknowns(1).begin == 8);
  CHECK(space.knots(1) == std::vector<double>{0, 0, 0.25, 0.5, 0.75, 1, 1});

  problem.dirichlet = [](const BoundaryPoint& p) { return p.y > 1.3 ? 1 : 0; };
  CHECK(Space(problem).size() > space.size());
  CHECK(Space(problem).knots(0) == solve(problem).space().knots(0));

  CHECK_REFUSED("curve = 2", boundary.length(2));
  CHECK_REFUSED("t = 9", boundary.point(0, 9));
  CHECK_REFUSED("curve = -1", space.knots(-1));
  problem.mesh.level = 45;
  CHECK_REFUSED("memory", Space(problem));
}

TEST_CASE("the matrix of constants on a segment has a closed form") {
  const System system({.curves = {{polyline({{0, 0}, {40, 0}})}},
                       .domain = Domain::exterior,
                       .mesh = {.degree = 0, .elements = 40}});
  const auto twice_integrated = [](double x) {
    return x == 0 ? 0 : x * x * (std::log(std::abs(x)) / 2 - 0.75);
  };
  const Matrix a = system.matrix();
  REQUIRE(a.rows() == 40);
  for (Index i = 0; i < 40; ++i) {
    for (Index j = 0; j < 40; ++j) {
      const auto k = static_cast<double>(i - j);
      const double logs =
          twice_integrated(k + 1) - 2 * twice_integrated(k) + twice_integrated(k - 1);
      CHECK(std::abs(a(i, j) + logs / (2 * pi)) < 1e-12);
    }
  }
  CHECK(system.symmetric());
  CHECK_REFUSED("Dirichlet", system.rhs());
}

TEST_CASE("the solution satisfies the system") {
  for (const Scheme scheme : {Scheme::automatic, Scheme::qi2}) {
    const Problem problem{.curves = {{parametric(
                              [](double s) {
                                return Point{3 * std::cos(s), 2 * std::sin(s)};
                              },
                              0, 2 * pi)}},
                          .domain = Domain::exterior,
                          .dirichlet = [](const BoundaryPoint& p) { return p.x * p.x; },
                          .mesh = {.elements = 30},
                          .quadrature = {scheme}};
    const System system(problem);
    const Solution solution = solve(problem);
    const std::vector<double> x = solution.coefficients();
    const std::vector<double> product = system.apply(x);
    const std::vector<double> masses = system.masses();
    const std::vector<double> rhs = system.rhs();
    const Matrix a = system.matrix();
    CHECK(system.symmetric() == (scheme == Scheme::automatic));
    CHECK(std::abs(std::inner_product(x.begin(), x.end(), masses.begin(), 0.0)) < 1e-12);
    for (Index i = 0; i < 30; ++i) {
      double row = 0;
      for (Index j = 0; j < 30; ++j) row += a(i, j) * x[j];
      CHECK(std::abs(row - product[i]) < 1e-12);
      CHECK(std::abs(row + solution.constant() * masses[i] - rhs[i]) < 1e-11);
    }
  }
}

TEST_CASE("blocks are parts of the matrix, and nothing else is written") {
  Problem problem = disc();
  problem.mesh.level = 5;
  const System system(problem);
  const Matrix whole = system.matrix();
  // On a circle of radius R, V 1 = -R log R.
  const double sum = std::accumulate(whole.entries().begin(), whole.entries().end(), 0.0);
  CHECK(std::abs(sum - pi / 2 * std::numbers::ln2) < 1e-10);

  const Matrix block = system.block({5, 42}, {700, 1301});
  std::vector<double> mine(41 * 601, 7);
  system.fill({5, 42}, {700, 1301}, mine, 41);
  Index wrong = 0;
  for (Index j = 0; j < 601; ++j) {
    for (Index i = 0; i < 41; ++i) {
      wrong += mine[i + 41 * j] != (i < 37 ? whole(5 + i, 700 + j) : 7);
      wrong += i < 37 && block(i, j) != mine[i + 41 * j];
    }
  }
  CHECK(wrong == 0);
  CHECK(system.block({3, 3}, {0, 5}).entries().empty());

  CHECK_REFUSED("rows = {0, 1537}", system.block({0, 1537}, {0, 1}));
  CHECK_REFUSED("cols = {2, 1}", system.block({0, 1}, {2, 1}));
  CHECK_REFUSED("stride = 36", system.fill({5, 42}, {0, 2}, mine, 36));
  CHECK_REFUSED("does not fit", system.fill({5, 42}, {0, 602}, mine, 41));
  CHECK_REFUSED("1536 unknowns", system.apply(mine));
  CHECK_REFUSED("no entry (37, 0)", block(37, 0));
}

}  // namespace
}  // namespace library_test
