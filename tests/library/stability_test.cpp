// Ways of writing against version 1.0 that a new member could break.

#include "checks.hpp"

namespace library_test::stability {
namespace {

using namespace qibem;

TEST_CASE("structs are initialised by position, and bind their members of version 1.0") {
  Problem problem{{{circle({0, 0}, 1), "core", 1.0}, {circle({0, 0}, 2), "shield"}},
                  Domain::interior,
                  0.0,
                  {},
                  AtInfinity::bounded,
                  2.0,
                  1e-6,
                  {3, 8},
                  {Scheme::automatic},
                  {Method::dense}};
  auto& [curves, domain, dirichlet, exact, far, permittivity, tolerance, mesh, rule, solver] =
      problem;
  static_assert(std::is_same_v<decltype(permittivity), double>);
  auto& [shape, name, data] = curves[0];
  name = "wire";

  const Solution solution = solve(problem);
  const auto [potential, gradient] = solution.evaluate(std::vector<Point>{{1.5, 0}})[0];
  static_assert(std::is_same_v<decltype(gradient), const std::optional<Point>>);
  CHECK(potential == solution.potential({1.5, 0}));
  const auto [curve, point, along, u, density] = solution.samples()[0];
  CHECK(density == doctest::Approx(1 / std::numbers::ln2));

  const auto& [method, threads, seconds, residual, estimate, error, parametric, fluxes] =
      solution.report();
  const auto& [conductor, value] = fluxes.at(0);
  CHECK(conductor == "wire");
  auto [conductors, maxwell, pf_per_m, capacity] = solve_capacitance(problem).capacitance();
  CHECK(maxwell(0, 0) == doctest::Approx(value.value()));

  const Capacitance own{conductors, maxwell, pf_per_m, capacity};
  CHECK(own.region_parts.empty());
  CHECK_FALSE(FieldValue{1.0, Point{0, 0}}.region);
  CHECK_FALSE(Flux{"wire", 1.0}.potential);
}

TEST_CASE("a region binds its first members, and no function has gained an overload") {
  const auto make = &rectangle;
  const auto [shapes, name, permittivity, conductivity] = Region{{make({0, 0}, {1, 1})}, "a", 2};
  CHECK(permittivity == 2);
  const auto read = &read_problem;
  CHECK_REFUSED("missing.toml", read("missing.toml", {}, {}));
}

}  // namespace
}  // namespace library_test::stability
