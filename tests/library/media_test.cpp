// Regions, walls, floating conductors and applied fields, against closed forms.

#include <algorithm>
#include <numeric>

#include "checks.hpp"
#include "tests/support/temporary_folder.hpp"

namespace library_test::media {
namespace {

using namespace qibem;

doctest::Approx near(double value, double tolerance = 1e-8) {
  return doctest::Approx(value).epsilon(tolerance);
}

FieldValue field_at(const Solution& solution, Point point) {
  return solution.evaluate({&point, 1}).at(0);
}

const double coated_capacitance = 2 * pi / (std::log(1.5) / 2 + std::log(2 / 1.5));
const double coat_share = std::log(1.5) / std::log(8.0 / 3);

Problem coated_coax() {
  return {.curves = {{circle({0, 0}, 1), "core", 1}, {circle({0, 0}, 2), "shield", 0}},
          .regions = {{{circle({0, 0}, 1.5)}, "coat", 2}}};
}

TEST_CASE("a coated coaxial line reports its peak field and its uncertainties") {
  // The field is the charge over 2 pi k r, which is greatest just outside the coat.
  const double strength = coated_capacitance / (2 * pi * 1.5);
  const Solution solution = solve(coated_coax());
  const PeakField peak = solution.report().peak_field.value();
  CHECK(std::abs(peak.value.value() / strength - 1) <= peak.estimate);
  CHECK(std::hypot(peak.at.x, peak.at.y) == near(1.5));
  const Flux flux = solution.report().fluxes.at(0);
  CHECK(std::abs(flux.value.value() - coated_capacitance) <= flux.uncertainty.value());
  const Point point{1.6, 0};
  const FieldValue value = solution.evaluate_and_estimate({&point, 1}).at(0);
  CHECK(std::abs(value.gradient.value().x + strength * 1.5 / 1.6) <=
        value.gradient_estimate.value());
  Problem problem = coated_coax();
  problem.mesh.coupling_floor = 1e-3;
  const Capacitance found = solve_capacitance(problem).capacitance();
  CHECK(std::abs(found.maxwell(0, 0) - coated_capacitance) <= found.uncertainty.value()(0, 0));
}

/// A film, two layers and another film in series: the flux is 20 / (1/4 + 1/2 + 2/8 + 1) = 10.
Problem layered_wall() {
  return {.curves = {{.shape = polyline({{0, 0}, {0, 1}}), .name = "warm", .robin = {4, 20}},
                     {.shape = polyline({{3, 0}, {3, 1}}), .name = "cold", .robin = {1, 0}},
                     {polyline({{0, 0}, {3, 0}}), "ends"},
                     {polyline({{0, 1}, {3, 1}}), "ends"}},
          .regions = {{.shapes = {rectangle({1, -1}, {4, 2})}, .conductivity = 8}},
          .neumann = 0,
          .conductivity = 2};
}

/// The tube's charge 2 pi has two equal gaps to earth, and raises it to log(2) / 2.
Problem floating_tube() {
  return {.curves = {{circle({0, 0}, 1), "core", 0},
                     {circle({0, 0}, 6), "shield", 0},
                     {.shape = circle({0, 0}, 2), .name = "tube", .charge = 2 * pi},
                     {.shape = circle({0, 0}, 3), .name = "tube", .charge = 2 * pi}}};
}

/// The field in the rod is 2 / (1 + 4) of the applied one.
Problem rod_in_field() {
  return {.regions = {{.shapes = {circle({0, 0}, 1)}, .permittivity = 4}},
          .applied_field = Point{1, 0}};
}

TEST_CASE("a coated coax: its capacitance, the coat's share, and the region of a point") {
  Problem problem = coated_coax();
  const Capacitance found = solve_capacitance(problem).capacitance();
  CHECK(found.maxwell(0, 0) == near(coated_capacitance));
  CHECK(found.maxwell_pf_per_m(0, 0) == near(8.8541878188 * coated_capacitance));
  CHECK(found.region_parts.at(0)(0, 1) == near(-coat_share * coated_capacitance));
  CHECK_FALSE(found.impedance_ohm);

  const Solution solution = solve(problem);
  const Report report = solution.report();
  CHECK_FALSE(report.conductive);
  CHECK(report.fluxes.at(0).value.value() == near(coated_capacitance));
  CHECK(report.regions.at(0).name == "coat");
  CHECK(report.regions.at(0).energy_share.value() == near(coat_share));
  CHECK(solution.potential({0, 1.5}) == near(1 - coat_share));
  CHECK_FALSE(field_at(solution, {0, 1.5}).gradient);
  CHECK(field_at(solution, {0, 1.2}).region == 0);
  CHECK_FALSE(field_at(solution, {0, 1.7}).region);
  CHECK_FALSE(field_at(solution, {0, 0.5}).region);

  problem.permittivity = 3;
  problem.regions[0].permittivity = 6;
  CHECK(solve_capacitance(problem).capacitance().maxwell(0, 0) == near(coated_capacitance));
  problem.regions.clear();
  const Capacitance line = solve_capacitance(problem).capacitance();
  CHECK(line.inductance_h_per_m.value() * 1e7 == near(2 * std::numbers::ln2));
  CHECK(line.impedance_ohm.value() == near(59.9584916 * std::numbers::ln2 / std::sqrt(3.0)));
}

TEST_CASE("one column of a capacitance") {
  const Problem coax{.curves = {{circle({0, 0}, 1), "core"}, {circle({0, 0}, 2), "shield"}}};
  const Capacitance found = solve_capacitance_columns(coax, {"shield"}).capacitance();
  CHECK(found.driven == std::vector<std::string>{"shield"});
  REQUIRE(found.maxwell.cols() == 1);
  CHECK(found.maxwell(0, 0) == doctest::Approx(-2 * pi / std::numbers::ln2));
  CHECK(solve_capacitance(coax).capacitance().driven == found.conductors);
  CHECK_REFUSED("cannot be driven", solve_capacitance_columns(coax, {"braid"}));
}

TEST_CASE("the flux is continuous between the banks of an interface") {
  const Solution solution = solve(coated_coax());
  const Boundary boundary = solution.space().boundary();
  REQUIRE(boundary.curves() == 3);
  CHECK(boundary.condition(0) == Condition::dirichlet);
  CHECK(boundary.condition(2) == Condition::interface);
  CHECK((boundary.regions(0).first == 0 && !boundary.regions(0).second));
  const auto [in_front, behind] = boundary.regions(2);
  for (const BoundarySample& sample : solution.samples(1)) {
    CHECK(sample.back_potential == near(sample.potential));
    if (sample.curve != 2) {
      CHECK(sample.back_density == 0);
      continue;
    }
    const BoundaryPoint& p = sample.point;
    const double flux = -coated_capacitance / (2 * pi) * (p.x * p.nx + p.y * p.ny) / (1.5 * 1.5);
    CHECK((in_front ? 2 : 1) * sample.density == near(flux));
    CHECK((behind ? 2 : 1) * sample.back_density == near(-flux));
  }
}

TEST_CASE("heat crosses a wall of two layers") {
  const Solution solution = solve(layered_wall());
  const Report report = solution.report();
  CHECK(report.conductive);
  CHECK(report.fluxes.at(0).value.value() == near(10));
  CHECK(report.regions.at(0).name == "region 1");
  CHECK(report.regions.at(0).energy_share.value() == near(1.0 / 3));
  CHECK(solution.potential({1, 0.3}) == near(12.5));

  Problem problem = layered_wall();
  problem.curves[0].robin = {};
  problem.curves[0].dirichlet = 0;
  const Capacitance found = solve_capacitance(problem).capacitance();
  CHECK(found.conductors == std::vector<std::string>{"warm"});
  CHECK(found.maxwell(0, 0) == near(1 / 1.75));
  CHECK(found.maxwell_pf_per_m.rows() == 0);
}

TEST_CASE("the problem's Robin condition takes callables") {
  // u = x on the unit circle, where du/dn = x.
  const auto transfer = [](const BoundaryPoint& p) { return 2 + p.y; };
  const auto ambient = [&](const BoundaryPoint& p) { return p.x + p.x / transfer(p); };
  const Solution solution = solve({.curves = {{circle({0, 0}, 1)}}, .robin = {transfer, ambient}});
  CHECK(solution.potential({0.3, 0.4}) == near(0.3, 1e-6));
}

TEST_CASE("a floating tube") {
  const Flux tube = solve(floating_tube()).report().fluxes.at(2);
  CHECK(tube.value.value() == near(2 * pi));
  CHECK(tube.potential.value() == near(std::numbers::ln2 / 2));
  const Capacitance found = solve_capacitance(floating_tube()).capacitance();
  CHECK(found.conductors.size() == 2);
  CHECK(found.maxwell(0, 0) == near(pi / std::numbers::ln2));
}

TEST_CASE("an applied field meets a rod, and an insulating plate") {
  const Solution rod = solve(rod_in_field());
  CHECK(field_at(rod, {0.3, 0.2}).gradient.value().x == near(-0.4, 1e-6));
  CHECK(field_at(rod, {2, 0}).gradient.value().x == near(-1.15, 1e-6));
  CHECK_FALSE(rod.report().regions.at(0).energy_share);

  // u = Im sqrt(z^2 - 1), and the normal points down.
  const Solution plate = solve(
      {.curves = {{polyline({{-1, 0}, {1, 0}})}}, .neumann = 0, .applied_field = Point{0, -1}});
  for (const BoundarySample& sample : plate.samples(1)) {
    const double height = std::sqrt(1 - sample.point.x * sample.point.x);
    CHECK(sample.potential == near(height, 1e-5));
    CHECK(sample.back_potential == near(-height, 1e-5));
  }
}

TEST_CASE("a region of several shapes, typed or from a drawing") {
  const test::TemporaryFolder folder;
  const auto drawing = folder.write(
      "sleeve.svg",
      R"(<svg><g id="sleeve"><circle r="1.2"/><circle r="1.5"/></g><circle r="9"/></svg>)");
  const double exact = 2 * pi / (std::numbers::ln2 - std::log(1.5 / 1.2) / 2);
  Problem problem = coated_coax();
  for (const std::vector<Shape>& shapes :
       {std::vector{circle({0, 0}, 1.2), circle({0, 0}, 1.5)}, read_shapes(drawing, {"sleeve"})}) {
    problem.regions[0].shapes = shapes;
    CHECK(solve_capacitance(problem).capacitance().maxwell(0, 0) == near(exact));
  }
}

TEST_CASE("read_problem keeps regions and conditions") {
  const test::TemporaryFolder folder;
  const auto path = folder.write("p.toml", R"(
[problem]
robin = { transfer = 3, ambient = "x" }
applied_field = [1, 2]
conductivity = 5
[[curve]]
circle = { radius = 1 }
[[curve]]
circle = { center = [3, 0], radius = 1 }
neumann = "2*y"
[[curve]]
circle = { center = [6, 0], radius = 1 }
charge = -4
[[curve]]
circle = { center = [9, 0], radius = 1 }
robin = { transfer = 6, ambient = 7 }
[[region]]
name = "coat"
circle = { radius = 1.5 }
conductivity = 2
[[region]]
circle = { radius = 1.2 }
conductivity = 8
)");
  const Problem problem = read_problem(path, {"region.coat.conductivity=9"});
  CHECK((problem.robin.transfer({}) == 3 && problem.robin.ambient({.x = 4}) == 4));
  CHECK((problem.applied_field.value().y == 2 && problem.domain == Domain::exterior));
  CHECK(problem.conductivity == 5);
  REQUIRE(problem.curves.size() == 4);
  CHECK_FALSE(problem.curves[0].robin.transfer);
  CHECK(problem.curves[1].neumann({.y = 3}) == 6);
  CHECK((problem.curves[2].charge == -4 && !problem.curves[2].dirichlet));
  CHECK((problem.curves[3].robin.transfer({}) == 6 && problem.curves[3].robin.ambient({}) == 7));
  REQUIRE(problem.regions.size() == 2);
  CHECK((problem.regions[0].name == "coat" && problem.regions[0].conductivity == 9));
  CHECK((problem.regions[1].name.empty() && !problem.regions[1].permittivity));
  CHECK(Boundary(problem).condition(0) == Condition::robin);

  const Problem coax = read_problem(QIBEM_SOURCE_DIR "/examples/coated_coax.toml");
  CHECK(solve_capacitance(coax).capacitance().maxwell(0, 0) == near(coated_capacitance));
}

TEST_CASE("the solution satisfies the block system") {
  Problem wire = rod_in_field();
  wire.curves = {{circle({0.2, 0}, 0.5), "wire", 3}};
  for (Problem problem : {coated_coax(), layered_wall(), floating_tube(), rod_in_field(), wire}) {
    problem.mesh.elements = 8;
    const System system(problem);
    const Solution solution = solve(problem);
    CHECK(Space(problem).size() == system.space().size());
    CHECK(system.space().size() <= system.densities());
    CHECK(system.densities() < system.size());
    const std::vector<double> x = solution.coefficients();
    const std::vector<double> masses = system.masses();
    std::vector<double> rest = system.rhs();
    std::ranges::transform(rest, system.apply(x), rest.begin(), std::minus());
    const auto with_masses = [&](const std::vector<double>& v) {
      return std::inner_product(v.begin(), v.end(), masses.begin(), 0.0);
    };
    CHECK(std::abs(with_masses(x)) < 1e-10);
    const double c = with_masses(rest) / std::max(1e-300, with_masses(masses));
    double worst = 0;
    for (Index i = 0; i < system.size(); ++i)
      worst = std::max(worst, std::abs(rest[i] - c * masses[i]));
    CHECK(worst < 1e-10);
  }
  Problem undriven = layered_wall();
  undriven.neumann = {};
  CHECK(System(undriven).symmetric());
  CHECK_REFUSED("Dirichlet", System(undriven).rhs());
}

TEST_CASE("result files restore regions, both banks and floating potentials") {
  const test::TemporaryFolder folder;
  const auto stored = [&](const Solution& solution) {
    write_solution(folder / "r.h5", solution);
    return read_solution(folder / "r.h5");
  };
  for (const Problem& problem : {coated_coax(), layered_wall(), floating_tube(), rod_in_field()}) {
    const Solution solution = solve(problem);
    const Solution back = stored(solution);
    CHECK(back.coefficients() == solution.coefficients());
    CHECK(back.potential({1.2, 0.5}) == solution.potential({1.2, 0.5}));
    CHECK(field_at(back, {1.2, 0.5}).region == field_at(solution, {1.2, 0.5}).region);
    CHECK(back.samples().back().back_density == solution.samples().back().back_density);
    CHECK(back.space().boundary().condition(0) == solution.space().boundary().condition(0));
    const Report report = solution.report();
    const Report read = back.report();
    CHECK(read.conductive == report.conductive);
    for (std::size_t k = 0; k < report.fluxes.size(); ++k)
      CHECK(read.fluxes.at(k).potential == report.fluxes[k].potential);
    for (std::size_t k = 0; k < report.regions.size(); ++k) {
      CHECK(read.regions.at(k).name == report.regions[k].name);
      CHECK(read.regions.at(k).energy_share == report.regions[k].energy_share);
    }
  }
  const Capacitance found = stored(solve_capacitance(coated_coax())).capacitance();
  CHECK(found.region_parts.at(0)(0, 0) == near(coat_share * coated_capacitance));
  CHECK_FALSE(found.impedance_ohm);

  Problem problem = coated_coax();
  problem.mesh.elements = 8;
  const System system(problem);
  write_system(folder / "system.h5", system);
  CHECK(std::ssize(folder.read("system.h5")) > 8 * system.size() * system.size());
}

TEST_CASE("bad regions and conditions are refused by name") {
  const auto refused = [](const std::string& words, const std::function<void(Problem&)>& change) {
    Problem problem = coated_coax();
    change(problem);
    CHECK_REFUSED(words, solve(problem));
  };
  refused("curves[1]: `dirichlet` and `neumann`", [](Problem& p) { p.curves[1].neumann = 0; });
  refused("curves[0]: `dirichlet` and `charge`", [](Problem& p) { p.curves[0].charge = 0; });
  refused("problem: `neumann` and `robin`", [](Problem& p) {
    p.neumann = 0;
    p.robin = {1, 0};
  });
  refused("problem.robin: `ambient` is missing", [](Problem& p) { p.robin.transfer = 1; });
  refused("curves[0].robin.transfer", [](Problem& p) {
    p.curves[0] = {.shape = circle({0, 0}, 1), .robin = {-1, 0}};
  });
  refused("curves[0].charge = nan", [](Problem& p) {
    p.curves[0] = {.shape = circle({0, 0}, 1), .charge = NAN};
  });
  refused("regions[0].permittivity = 0: give a positive",
          [](Problem& p) { p.regions[0].permittivity = 0; });
  refused("regions[0].permittivity = nan", [](Problem& p) { p.regions[0].permittivity = NAN; });
  refused("regions[0]: the region has no material",
          [](Problem& p) { p.regions[0].permittivity = {}; });
  refused("regions[0]: the region has no shape", [](Problem& p) { p.regions[0].shapes = {}; });
  refused("regions[0]: the region \"coat\" has an open curve", [](Problem& p) {
    p.regions[0].shapes = {polyline({{0, 0}, {3, 0}})};
  });
  refused("one kind", [](Problem& p) { p.regions[0].conductivity = 2; });
  refused("and problem.conductivity", [](Problem& p) { p.conductivity = 2; });
  refused("problem.conductivity = -1", [](Problem& p) { p.conductivity = -1; });
  refused("problem.applied_field = (inf, 0)", [](Problem& p) {
    p.applied_field = Point{INFINITY, 0};
  });
  refused("interior", [](Problem& p) {
    p.applied_field = Point{1, 0};
    p.domain_stated = true;
  });
  refused("regions alone", [](Problem& p) { p.curves.clear(); });
  refused("qi2", [](Problem& p) { p.quadrature.scheme = Scheme::qi2; });
  CHECK_REFUSED("balance", solve({.curves = {{circle({0, 0}, 1)}}, .neumann = 1}));
}

}  // namespace
}  // namespace library_test::media
