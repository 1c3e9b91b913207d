#include <thread>

#include "checks.hpp"
#include "tests/support/temporary_folder.hpp"

namespace library_test {
namespace {

using namespace qibem;

const std::string examples = QIBEM_SOURCE_DIR "/examples/";

TEST_CASE("every form of curve has its length, and reproduces a harmonic function") {
  const double w = std::sqrt(0.5);
  const std::vector<std::pair<std::vector<Curve>, double>> cases{
      {{{circle({0.1, 0}, 2)}}, 4 * pi},
      {{{polygon({{0, 0}, {4, 0}, {0, 3}})}}, 12},
      {{{arc({1, 0}, {0, 1}, {-1, 0})}, {polyline({{1, 0}, {-1, 0}})}}, pi + 2},
      {{{parametric(
           [](double s) {
             return Point{std::cos(s), -std::sin(s)};
           },
           0, 2 * pi)}},
       2 * pi},
      {{{nurbs(2, {0, 0, 0, 1, 1, 1}, {{1, 0}, {1, 1}, {0, 1}}, {1, w, 1})},
        {through({{0, 0}, {0, 0.2}, {0, 0.5}, {0, 1}})},
        {polyline({{0, 0}, {1, 0}})}},
       pi / 2 + 2}};
  for (const auto& [curves, perimeter] : cases) {
    const Problem problem{
        .curves = curves,
        .dirichlet = [](const BoundaryPoint& p) { return std::exp(p.x) * std::sin(p.y); },
        .mesh = {.accuracy = 1e-9}};
    const Boundary boundary(problem);
    REQUIRE(boundary.curves() == 1);
    CHECK(boundary.closed(0));
    CHECK(std::abs(boundary.length(0) - perimeter) < 1e-12);

    const Solution solution = solve(problem);
    CHECK(solution.report().estimate.value() <= 1e-9);
    const auto field = solution.evaluate(std::vector<Point>{{0.3, 0.4}, {9, 9}});
    CHECK(std::abs(field[0].potential.value() - std::exp(0.3) * std::sin(0.4)) < 1e-8);
    CHECK(std::abs(field[0].gradient.value().y - std::exp(0.3) * std::cos(0.4)) < 1e-7);
    CHECK_FALSE(field[1].potential);
    CHECK_FALSE(field[1].gradient);
  }
}

TEST_CASE("each scheme and solver converges with order d + 1 on fixed meshes") {
  for (const auto& [scheme, method] : {std::pair{Scheme::automatic, Method::dense},
                                       {Scheme::automatic, Method::compressed},
                                       {Scheme::qi1, Method::dense},
                                       {Scheme::qi2, Method::dense}}) {
    Problem problem = disc();
    problem.quadrature.scheme = scheme;
    problem.solver.method = method;
    const Solution coarse = solve(problem);
    problem.mesh.level = 1;
    const Solution fine = solve(problem);
    CHECK(fine.space().size() == 96);
    CHECK(fine.report().solver == method);
    CHECK(std::abs(std::log2(*coarse.report().error / *fine.report().error) - 4) < 0.15);
    const std::vector<BoundarySample> samples = fine.samples(192);
    CHECK(samples.size() == 192);
    for (const BoundarySample& sample : samples) {
      CHECK(std::abs(sample.density - std::cos(2 * sample.point.s)) < 1e-5);
      CHECK(std::abs(sample.point.nx - 2 * sample.point.x) < 1e-13);
    }
  }
}

TEST_CASE("capacitances of a cable and of a slit") {
  const Problem cable{.curves = {{circle({0, 0}, 1), "core"}, {circle({0, 0}, 2), "shield"}},
                      .permittivity = 3};
  const Solution solution = solve_capacitance(cable);
  const Capacitance found = solution.capacitance();
  const double exact = 2 * pi / std::numbers::ln2;
  CHECK(found.conductors == std::vector<std::string>{"core", "shield"});
  CHECK(std::abs(found.maxwell(0, 1) + exact) < 1e-9);
  CHECK(std::abs(found.maxwell_pf_per_m(1, 1) - 3 * 8.8541878188 * exact) < 1e-7);
  CHECK(std::abs(solution.potential({0, std::sqrt(2.0)}) - 0.5) < 1e-9);
  CHECK(std::abs(solution.report().fluxes.at(0).value.value() - exact) < 1e-9);

  const Solution slit = solve_capacitance({.curves = {{polyline({{-1, 0}, {1, 0}})}},
                                           .domain = Domain::exterior,
                                           .mesh = {.accuracy = 1e-9}});
  CHECK(std::abs(slit.capacitance().logarithmic_capacity.value() - 0.5) < 1e-9);
  CHECK_FALSE(slit.evaluate(std::vector<Point>{{0, 0}})[0].gradient);
}

TEST_CASE("the constant of an exterior problem is the mean of the data on a circle") {
  const Solution solution = solve({.curves = {{circle({0, 0}, 3)}},
                                   .domain = Domain::exterior,
                                   .dirichlet = [](const auto& p) { return 7 + p.x; }});
  CHECK(std::abs(solution.constant() - 7) < 1e-9);
  CHECK(std::abs(solution.potential({9, 0}) - 8) < 1e-5);
}

TEST_CASE("problem files and geometry files") {
  Problem problem = read_problem(examples + "parabola.toml", {"mesh.level=5"});
  CHECK(std::abs(solve(problem).report().error_parametric.value() / 3.85e-9 - 1) < 0.01);

  const test::TemporaryFolder folder;
  problem = read_problem(folder.write("ring.toml",
                                      "[problem]\ndirichlet = 5\n[[curve]]\ncircle.radius = 4\n"
                                      "[[curve]]\ncircle.radius = 1\ndirichlet = 1\n"));
  CHECK(std::abs(solve(problem).potential({2, 0}) - 3) < 1e-6);
  problem.dirichlet = 0;
  CHECK(std::abs(solve(problem).potential({2, 0}) - 0.5) < 1e-6);

  const auto drawing = folder.write(
      "ring.svg", R"(<svg><g id="in"><circle r="1"/></g><g id="out"><circle r="3"/></g></svg>)");
  const Capacitance found = solve_capacitance({.curves = read_curves(drawing)}).capacitance();
  CHECK(std::abs(found.maxwell(0, 0) - 2 * pi / std::log(3.0)) < 1e-6);
  CHECK_REFUSED("middle", read_curves(drawing, {"middle"}));

  int notes = 0;
  read_problem(folder.write("old.toml", "[[curve]]\nname = \"\xe4\"\ncircle.radius = 1\n"), {},
               [&](std::string_view) { ++notes; });
  CHECK(notes == 1);
}

TEST_CASE("a solution comes back from its file bit for bit") {
  const test::TemporaryFolder folder;
  const Solution solution = solve(disc());
  write_solution(folder / "disc.h5", solution);
  const Solution back = read_solution(folder / "disc.h5");
  CHECK(back.coefficients() == solution.coefficients());
  CHECK(back.potential({0.1, 0.2}) == solution.potential({0.1, 0.2}));
  CHECK(back.report().error == solution.report().error);

  write_solution(folder / "coax.h5", solve_capacitance(read_problem(examples + "coax.toml")));
  CHECK(std::abs(read_solution(folder / "coax.h5").capacitance().maxwell(0, 0) -
                 2 * pi / std::log(1.5 / 0.45)) < 1e-8);

  write_system(folder / "system.h5", System(disc()));
  CHECK(folder.read("system.h5").size() > 8 * 48 * 48);
  CHECK_REFUSED("no solution", read_solution(folder / "system.h5"));
  CHECK_REFUSED("no such file", read_solution(folder / "absent.h5"));
  CHECK_REFUSED("disc.h5", read_solution(folder / "disc.h5", 3));
  CHECK_REFUSED("absent", write_solution(folder / "absent/disc.h5", solution));
  CHECK_REFUSED("HDF5", write_solution(folder / "disc.toml", solution));
}

TEST_CASE("an accuracy that is not reached is an error that keeps the best solution") {
  Problem problem = disc();
  problem.dirichlet = [](const BoundaryPoint& p) { return 1e6 + p.x; };
  problem.curves = {{circle({1e6, 0}, 0.5)}};
  problem.mesh = {.accuracy = 1e-14};
  try {
    solve(problem);
    FAIL("coordinates of ten digits gave fourteen");
  } catch (const AccuracyError& error) {
    CHECK(error.best().report().estimate.value() > 1e-14);
    CHECK(std::abs(error.best().potential({1e6, 0.1}) - 2e6) < 1e-5);
  }
}

TEST_CASE("threads, the caller's exceptions, and objects that were moved from") {
  {
    const ThreadLimit limit(3);
    CHECK(solve(disc()).report().threads == 3);
  }
  double other = 0;
  std::thread thread([&] { other = solve(disc()).potential({0.3, 0.1}); });
  Solution solution = solve(disc());
  thread.join();
  CHECK(std::abs(other - 0.08) < 1e-8);
  const Solution taken = std::move(solution);                     // NOLINT
  CHECK(std::abs(solution.potential({0.3, 0.1}) - 0.08) < 1e-8);  // NOLINT

  Problem problem = disc();
  problem.exact_density = [](const BoundaryPoint&) -> double { throw std::domain_error("mine"); };
  CHECK_THROWS_AS(solve(problem), std::domain_error);
}

TEST_CASE("curves may meet, and a solid is taken out of the domain") {
  Problem problem{.curves = {{rectangle({0, 0}, {4, 2}), "case"},
                             {.shape = circle({0, 1}, 0.5), .name = "case", .solid = true},
                             {polyline({{3, 0}, {3, 1}}), "case"}},
                  .dirichlet = [](const BoundaryPoint& p) { return p.x * p.y; }};
  CHECK(Boundary(problem).junctions().at(0).x == 3);
  const Solution solution = solve(problem);
  CHECK(solution.potential({2.9, 0.5}) == doctest::Approx(1.45).epsilon(1e-6));
  CHECK_REFUSED("outside", solution.potential({0.2, 1}));
  CHECK_REFUSED("rectangle", rectangle({1, 1}, {0, 2}));
}

TEST_CASE("bad shapes, settings and points are refused by name") {
  CHECK_REFUSED("circle: the radius is -1", circle({0, 0}, -1));
  CHECK_REFUSED("circle", circle({0, 0}, INFINITY));
  CHECK_REFUSED("finite", arc({0, 0}, {NAN, 1}, {1, 0}));
  CHECK_REFUSED("one line", arc({0, 0}, {1, 0}, {2, 0}));
  CHECK_REFUSED("polygon", polygon({}));
  CHECK_REFUSED("three distinct", polygon({{0, 0}, {1, 0}}));
  CHECK_REFUSED("polyline", polyline({{1, 1}}));
  CHECK_REFUSED("through", through({}));
  CHECK_REFUSED("empty", parametric({}, 0, 1));
  CHECK_REFUSED("range", parametric([](double s) { return Point{s, s}; }, 1, NAN));
  CHECK_REFUSED("knots", nurbs(1, {0, 1}, {{0, 0}, {1, 0}}));
  CHECK_REFUSED("no curves", solve({}));
  CHECK_REFUSED("threads = 0", ThreadLimit(0));
  CHECK_REFUSED("empty", BoundaryData()({}));

  const auto solve_with = [](const auto& change) {
    Problem problem = disc();
    change(problem);
    solve(problem);
  };
  CHECK_REFUSED("curves[0]", solve_with([](Problem& p) { p.dirichlet = {}; }));
  CHECK_REFUSED("curves[0].dirichlet", solve_with([](Problem& p) { p.curves[0].dirichlet = NAN; }));
  CHECK_REFUSED("curves[1]", solve_with([](Problem& p) {
                  p.curves.push_back({circle({0.5, 0}, 0.5), "other"});
                }));
  CHECK_REFUSED("mesh.degree = -1", solve_with([](Problem& p) { p.mesh.degree = -1; }));
  CHECK_REFUSED("mesh.level", solve_with([](Problem& p) { p.mesh.level = 1000; }));
  CHECK_REFUSED("memory", solve_with([](Problem& p) { p.mesh.level = 40; }));
  CHECK_REFUSED("mesh.accuracy", solve_with([](Problem& p) { p.mesh.accuracy = NAN; }));
  CHECK_REFUSED("permittivity", solve_with([](Problem& p) { p.permittivity = 0; }));
  CHECK_REFUSED("join_tolerance", solve_with([](Problem& p) { p.join_tolerance = -1; }));
  CHECK_REFUSED("problem.domain", solve_with([](Problem& p) { p.domain = Domain{3}; }));
  CHECK_REFUSED("infinity",
                solve_with([](Problem& p) { p.at_infinity = AtInfinity::logarithmic; }));
  CHECK_REFUSED("quadrature.nodes", solve_with([](Problem& p) {
                  p.quadrature = {Scheme::qi1, 3, 8};
                }));

  const Solution solution = solve(disc());
  CHECK(solution.evaluate({}).empty());
  CHECK_REFUSED("outside the interior", solution.potential({1, 1}));
  CHECK_REFUSED("finite", solution.potential({NAN, 0}));
  CHECK_REFUSED("count = -1", solution.samples(-1));
  CHECK_REFUSED("solve_capacitance", solution.capacitance());
}

TEST_CASE("capacitances take the whole plane, unless the interior is insisted on") {
  Problem wires{.curves = {{circle({0, 0}, 1)}, {circle({4, 0}, 1)}}};
  std::string told;
  const Solution solution = solve_capacitance(wires, [&](std::string_view text) { told += text; });
  CHECK(solution.capacitance().maxwell(0, 0) == doctest::Approx(pi / std::acosh(2)).epsilon(1e-6));
  CHECK(solution.potential({0, 0}) == doctest::Approx(1).epsilon(1e-3));
  CHECK(told.find("\"both\"") != std::string::npos);
  wires.domain_stated = true;
  CHECK_REFUSED("exterior", solve_capacitance(wires));
}

TEST_CASE("a spline through points that do not cross does not cross") {
  const std::vector<Point> hairpin{{0, 0},    {1, 0},     {2, 0},    {3, 0},   {3, 0.02},
                                   {2, 0.02}, {1.9, 0.5}, {1, 0.02}, {0, 0.02}};
  const Problem problem{.curves = {{through(hairpin)}}, .domain = Domain::exterior};
  CHECK(!Boundary(problem).closed(0));
}

}  // namespace
}  // namespace library_test
