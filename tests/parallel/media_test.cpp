// Regions, walls, floating conductors and applied fields, against closed forms and dualities.

#include <doctest/doctest.h>

#include <cstdlib>

#include "core/field/field.hpp"
#include "parallel/runtime/threads.hpp"
#include "tests/parallel/solving.hpp"
#include "tests/support/media.hpp"
#include "tests/support/process.hpp"

namespace qibem::media_test {
namespace {

using doctest::Approx;
using doctest::Contains;
using namespace test;

/// An analytic function whose real part is the potential, and its derivative.
struct Exact {
  std::function<Complex(Point)> value;
  std::function<Complex(Point)> slope;

  [[nodiscard]] Datum potential() const {
    return datum([*this](const BoundaryPoint& p) { return value(p.position).real(); });
  }
  /// `share` times the potential, plus `factor` times du/dn.
  [[nodiscard]] Datum flux(double factor, double share = 0) const {
    return datum([*this, factor, share](const BoundaryPoint& p) {
      return share * value(p.position).real() + factor * (slope(p.position) * p.normal).real();
    });
  }
};

void check_field(const Result& result, const Exact& exact, const std::vector<Point>& points,
                 double tolerance) {
  CHECK(result.report.shortfall.empty());
  const std::vector<FieldValue> values = evaluate_field(result.solution, points, run_in_parallel);
  for (std::size_t k = 0; k < points.size(); ++k) {
    CAPTURE(points[k]);
    CHECK(std::abs(values[k].potential - exact.value(points[k]).real()) < tolerance);
    CHECK(std::abs(values[k].gradient - std::conj(exact.slope(points[k]))) < 3e3 * tolerance);
  }
}

Problem to_accuracy(Problem problem, double accuracy, int degree = 5) {
  problem.mesh = {.degree = degree, .accuracy = accuracy};
  return problem;
}

TEST_CASE("layers and films in a coax keep their digits at every contrast") {
  for (const double k : {1e-9, 10.0, 1e9}) {
    for (const auto& [inner, outer] :
         {std::pair{1.0, 1.5}, {1.3, 1.6}, {1.0, 1 + 1e-6}, {1.5, 1.5 + 1e-6}}) {
      Problem problem = to_accuracy(layered_coax({{inner, 1}, {outer, k}}), 1e-8, 3);
      const double own = std::log1p((outer - inner) / inner);
      const double total = 2 * pi / (std::log(2.0) - own + own / k);
      const double share = total * total * own / (2 * pi * k);
      for (const Method method : {Method::dense, Method::compressed}) {
        CAPTURE(k);
        CAPTURE(own);
        problem.solver.method = method;
        const Report report = capacitance(problem).report;
        CHECK(report.shortfall.empty());
        CHECK(std::abs(report.capacitance.value().maxwell(0, 0) / total - 1) <
              3 * report.estimate.value());
        CHECK(std::abs(report.regions[0].maxwell(0, 0) - share) < 1e-7 * share + 1e-15 * total);
        CHECK(report.iterations.value_or(0) <= 12);
      }
    }
  }
}

TEST_CASE(
    "a metal in an insulator, 1e24 times as conductive, needs no more than a floating conductor") {
  Problem floating = square_cell();
  add_curve(floating, disc({0.4, 0.5}, 0.2), Condition::floating);
  Problem stiff = square_cell();
  add_region(stiff, disc({0.4, 0.5}, 0.2), 1e24);
  const Report wanted = capacitance(floating).report;
  const Report found = capacitance(stiff).report;
  CHECK(found.shortfall.empty());
  CHECK(found.elements <= 2 * wanted.elements);
  CHECK(found.capacitance.value().maxwell(0, 0) ==
        Approx(wanted.capacitance.value().maxwell(0, 0)).epsilon(1e-6));
}

TEST_CASE("a film along the field and one across it") {
  const double thickness = (0.5 + 1e-6) - 0.5;
  for (const double k : {1e-9, 1e9}) {
    for (const bool upright : {false, true}) {
      Problem problem = to_accuracy(square_cell(upright), 1e-8, 3);
      add_region(problem, block({-1, 0.5}, {2, 0.5 + thickness}), k);
      const double total =
          upright ? 1 / (1 - thickness + thickness / k) : 1 - thickness + thickness * k;
      const Report report = capacitance(problem).report;
      CHECK(std::abs(report.capacitance.value().maxwell(0, 0) / total - 1) <
            3 * report.estimate.value());
      const Report solved = solve(to_accuracy(problem, 1e-6, 3)).report;
      CHECK(solved.shortfall.empty());
      CHECK(solved.fluxes[1].value.value() == Approx(total).epsilon(1e-7).scale(0));
      const double share = upright ? total * thickness / k : thickness * k / total;
      CHECK(std::abs(solved.regions[0].energy_share.value() - share) < 1e-7 * share + 1e-15);
    }
  }
}

TEST_CASE("a rod in a field is right up to its surface from both sides, with its region") {
  const Point field(1, 0.5);
  for (const double k : {1e-9, 4.0, 1e9}) {
    CAPTURE(k);
    Problem problem;
    problem.domain = Domain::exterior;
    problem.applied_field = field;
    add_region(problem, disc(0, 1), k);
    const Result result = solve(to_accuracy(problem, 1e-10));
    const double b = (k - 1) / (k + 1);
    const Exact exact{[=](Point z) {
                        return std::abs(z) < 1 ? (b - 1) * std::conj(field) * z
                                               : b * field / z - std::conj(field) * z;
                      },
                      [=](Point z) {
                        return std::abs(z) < 1 ? (b - 1) * std::conj(field)
                                               : -b * field / (z * z) - std::conj(field);
                      }};
    const std::vector points{std::polar(1 - 1e-12, 1.0), std::polar(1 + 1e-12, 1.0),
                             Point(0.1, 0.2), Point(30, -4)};
    check_field(result, exact, points, 1e-9);
    const std::vector<FieldValue> values = evaluate_field(result.solution, points, run_in_parallel);
    CHECK(values[0].medium == 1);
    CHECK(values[1].medium == 0);
    CHECK_FALSE(result.report.regions[0].energy_share);
  }
}

TEST_CASE("a charged floating cylinder in a field, and a wall in a stream") {
  Problem problem;
  problem.domain = Domain::exterior;
  problem.applied_field = 1;
  problem.at_infinity = AtInfinity::logarithmic;
  add_curve(problem, disc(0, 2), Condition::floating, uniform(2 * pi));
  const Result result = solve(to_accuracy(problem, 1e-10));
  check_field(result,
              {[](Point z) { return 4.0 / z - z - std::log(z); },
               [](Point z) { return -4.0 / (z * z) - 1.0 - 1.0 / z; }},
              {{2.001, 0.1}, {-3, 7}}, 1e-9);
  CHECK(result.report.fluxes[0].potential.value() == Approx(-std::log(2.0)).epsilon(1e-9));
  problem.at_infinity = AtInfinity::bounded;
  CHECK_THROWS_WITH_AS(solve(problem), Contains("must balance"), InputError);

  Problem plate;
  plate.domain = Domain::exterior;
  plate.applied_field = Point(0, -1);
  add_curve(plate, line({-1, 1}), Condition::neumann);
  const auto root = [](Point z) { return std::sqrt(z - 1.0) * std::sqrt(z + 1.0); };
  check_field(solve(to_accuracy(plate, 1e-8)),
              {[=](Point z) { return Point(0, -1) * root(z); },
               [=](Point z) { return Point(0, -1) * z / root(z); }},
              {{0.3, 1e-10}, {0.3, -1e-10}, {2, 1}}, 3e-8);
}

TEST_CASE("a floating tube takes the potential that its charge gives it") {
  Problem problem = layered_coax({{1.2, 5}});
  for (const double radius : {1.2, 1.5})
    add_curve(problem, disc(0, radius, "tube"), Condition::floating, uniform(3));
  const double inner = 10 * pi / std::log(1.2);
  const double outer = 2 * pi / std::log(2 / 1.5);
  const Report report = solve(problem).report;
  const double potential = (3 + inner) / (inner + outer);
  CHECK(report.fluxes[2].potential.value() == Approx(potential).epsilon(1e-12));
  CHECK(report.fluxes[0].value.value() == Approx(inner * (1 - potential)).epsilon(1e-11));
  const Capacitance series = capacitance(problem).report.capacitance.value();
  CHECK(series.conductors == std::vector<std::string>{"core", "shield"});
  CHECK(series.maxwell(0, 1) == Approx(-inner * outer / (inner + outer)).epsilon(1e-12));
  problem.data[3] = uniform(4);
  CHECK_THROWS_WITH_AS(solve(problem), Contains("total charge"), InputError);
}

TEST_CASE(
    "every condition holds on open and closed curves, where they meet interfaces and each other") {
  // The regions have the coefficient of the rest, so one harmonic function serves.
  const Exact exact{[](Point z) { return std::exp(z) + z * z; },
                    [](Point z) { return std::exp(z) + 2.0 * z; }};
  Problem problem;
  problem.conductivity = 2;
  add_curve(problem, line({0, {0, 1}}, "left"), Condition::dirichlet, exact.potential());
  add_curve(problem, line({{0, 1}, {1, 1}, 1}, "skin"), Condition::robin, exact.flux(2.0 / 5, 1),
            uniform(5));
  add_curve(problem, line({0, 1}, "floor"), Condition::neumann, exact.flux(2));
  add_curve(problem, line({0.5, {0.6, 0.5}}, "cut"), Condition::neumann, exact.flux(2));
  add_curve(problem, line({{0.55, 0.25}, {0.8, 0.1}}, "cut"), Condition::neumann, exact.flux(2));
  add_curve(problem, line({{0, 0.8}, {0.3, 0.7}}, "fin"), Condition::robin, exact.flux(2.0 / 7, 1),
            uniform(7));
  add_curve(problem, line({{0.2, 0.2}, {0.3, 0.5}}, "strip"), Condition::dirichlet,
            exact.potential());
  add_curve(problem, disc({0.7, 0.75}, 0.1, "hole"), Condition::neumann, exact.flux(2));
  add_region(problem, block({-1, -1}, {2, 0.35}), 2);
  add_region(problem, disc({0.9, 0.8}, 0.2), 2);
  const Result result = solve(to_accuracy(problem, 1e-9));
  check_field(
      result, exact,
      {{0.5, 0.9}, {0.7, 0.1}, {0.1, 0.3499}, {0.9, 0.8}, {0.55 - 1e-9, 0.25 - 1e-3}, {1, 0.5}},
      1e-8);
  const auto stream = [&](Point from, Point to) {
    return 2 * (exact.value(to) - exact.value(from)).imag();
  };
  const std::vector<Flux>& fluxes = result.report.fluxes;
  CHECK(fluxes[0].value.value() == Approx(stream({0, 1}, 0)).epsilon(1e-9));
  CHECK(fluxes[1].value.value() == Approx(stream(1, {0, 1})).epsilon(1e-9));
  CHECK(fluxes[2].value.value() == Approx(stream(0, 1)).epsilon(1e-9));
  for (std::size_t k = 3; k < fluxes.size(); ++k) CHECK(std::abs(fluxes[k].value.value()) < 1e-9);
}

TEST_CASE("open walls pass flux on both sides") {
  // A sheet that spans the cell feeds each half through the resistance 1 / transfer.
  Problem heated = square_cell();
  add_curve(heated, line({0.5, {0.5, 1}}, "sheet"), Condition::robin, uniform(2), uniform(6));
  const Report report = solve(heated).report;
  CHECK(report.fluxes[0].value.value() == Approx(-2 / (0.5 + 1.0 / 6)));
  CHECK(report.fluxes[1].value.value() == Approx(-1 / (0.5 + 1.0 / 6)));

  // A slit that gives out a uniform flux is a uniform single layer.
  Problem source;
  source.domain = Domain::exterior;
  source.at_infinity = AtInfinity::logarithmic;
  add_curve(source, line({-1, 1}), Condition::neumann, uniform(pi));
  check_field(
      solve(to_accuracy(source, 1e-8)),
      {[](Point z) { return (z - 1.0) * std::log(z - 1.0) - (z + 1.0) * std::log(z + 1.0) + 2.0; },
       [](Point z) { return std::log(z - 1.0) - std::log(z + 1.0); }},
      {{0.3, 1e-9}, {2, -1}}, 3e-8);
}

TEST_CASE("where only fluxes are given they must balance, and the mean on the boundary is 0") {
  const Exact exact{[](Point z) { return z * z * z; }, [](Point z) { return 3.0 * z * z; }};
  Problem problem;
  add_curve(problem, disc(0, 1, "rim"), Condition::neumann, exact.flux(1));
  add_region(problem, block({0, 0.2}, {2, 2}), 1);
  check_field(solve(to_accuracy(problem, 1e-9)), exact, {{0.3, 0.4}, {-0.5, 0.1}}, 1e-8);
  problem.data[0] = uniform(1e-3);
  CHECK_THROWS_WITH_AS(solve(problem), Contains("must balance"), InputError);
}

TEST_CASE("a slight transfer, or a great one, keeps its digits") {
  for (const double transfer : {1e-12, 1e7}) {
    Problem problem;
    add_curve(problem, disc(0, 1), Condition::neumann, uniform(transfer / (1 + transfer)));
    add_curve(problem, disc(0, 2), Condition::robin, uniform(20), uniform(transfer));
    const double flux = transfer / (1 + transfer);
    const Exact exact{[=](Point z) { return 20.0 + flux * (0.5 / transfer - std::log(z / 2.0)); },
                      [=](Point z) { return -flux / z; }};
    check_field(solve(problem), exact, {{1.5, 0.2}}, 1e-11);
  }
}

TEST_CASE("fluxes balance, however stiff the region around an electrode or firm a Robin wall") {
  for (const double k : {1e3, 1e9}) {
    Problem problem = square_cell();
    add_curve(problem, disc({0.75, 0.5}, 0.15), Condition::neumann);
    add_region(problem, block({0.5, 0}, {1, 1}), k);
    const double wanted =
        capacitance(to_accuracy(problem, 1e-10)).report.capacitance.value().maxwell(0, 0);
    const std::vector<Flux> fluxes = solve(problem).report.fluxes;
    CHECK(fluxes[1].value.value() == Approx(wanted).epsilon(1e-7));
    CHECK(std::abs(fluxes[0].value.value() + fluxes[1].value.value()) < 1e-11);
  }
  for (const double transfer : {1e3, 1e9, 1e20}) {
    Problem problem;
    add_curve(problem, disc(0, 1), Condition::robin, uniform(20), uniform(transfer));
    add_curve(problem, disc(0, 2), Condition::dirichlet);
    CHECK(solve(problem).report.fluxes[0].value.value() ==
          Approx(40 * pi / (std::log(2.0) + 1 / transfer)).epsilon(1e-10));
  }
}

TEST_CASE("a source whose potential is 0 on its curve needs no refinement") {
  Problem problem;
  problem.domain = Domain::exterior;
  problem.at_infinity = AtInfinity::logarithmic;
  add_curve(problem, disc(0, 1), Condition::neumann, uniform(1));
  CHECK(solve(problem).report.refinements == 0);
}

TEST_CASE("a plane of symmetry halves a solid wire, and walls choose the domain of a capacitance") {
  Problem half;
  add_curve(half, of(ellipse_path(0, 2, {0, 2}, 0, pi), "shield"), Condition::dirichlet);
  add_curve(half, line({-2, 2}, "mirror"), Condition::neumann);
  add_curve(half, solid(disc(0, 1, "core")), Condition::dirichlet);
  CHECK(capacitance(half).report.capacitance.value().maxwell(0, 0) ==
        Approx(pi / std::log(2.0)).epsilon(1e-7));

  Problem parted = square_cell();
  parted.domain_stated = false;
  add_curve(parted, line({0.5, {0.5, 1}}, "cut"), Condition::neumann);
  CHECK_THROWS_WITH_AS(capacitance(parted), Contains("walls that part them"), InputError);

  Problem open;
  add_curve(open, disc(-2, 1), Condition::dirichlet);
  add_curve(open, disc(2, 1), Condition::dirichlet);
  add_curve(open, disc({0, 1e4}, 1), Condition::neumann);
  CHECK(capacitance(open).report.capacitance.value().maxwell(0, 0) ==
        Approx(pi / std::acosh(2.0)).epsilon(1e-6));
}

TEST_CASE("data that jump beside another material are met by grading") {
  // The angle about the jump has no flux through a circle around it.
  const Exact exact{[](Point z) { return Point(0, -1) * std::log(z); },
                    [](Point z) { return Point(0, -1) / z; }};
  Problem problem;
  add_curve(problem, line({1, {1, 1}, {-1, 1}, -1, 1}), Condition::dirichlet,
            datum([](const BoundaryPoint& p) {
              return std::atan2(std::abs(p.position.imag()), p.position.real());
            }));
  add_region(problem, disc(0, 0.5), 7);
  check_field(solve(to_accuracy(problem, 1e-6)), exact, {{0.1, 0.2}, {-0.6, 0.5}}, 1e-5);
}

TEST_CASE(
    "a part of the domain that nothing fixes, and conductors that cannot float, are refused") {
  Problem sealed = square_cell();
  add_curve(sealed, line({0.3, {0.3, 1}}, "first"), Condition::neumann);
  add_curve(sealed, line({0.6, {0.6, 1}}, "second"), Condition::neumann);
  CHECK_THROWS_WITH_AS(solve(sealed), Contains("nothing fixes"), InputError);
  Problem touching = square_cell();
  add_curve(touching, line({{0, 0.5}, {0.5, 0.5}}), Condition::floating);
  CHECK_THROWS_WITH_AS(solve(touching), Contains("touches"), InputError);
  Problem draining = square_cell();
  add_curve(draining, disc({0.5, 0.5}, 0.1), Condition::robin, uniform(0), uniform(-1));
  CHECK_THROWS_WITH_AS(solve(draining), Contains("must be positive"), InputError);
}

TEST_CASE("a checkerboard has the geometric mean, and says so when that is out of reach") {
  for (const double k : {4.0, 100.0, 1e4, 1e9}) {
    CAPTURE(k);
    Problem problem = square_cell();
    add_region(problem, block(0, {0.5, 0.5}), k);
    add_region(problem, block({0.5, 0.5}, {1, 1}), k);
    problem.solver.method = Method::compressed;
    const Report report = capacitance(problem).report;
    CHECK(report.shortfall.empty() == (k < 10));
    const double found = report.capacitance.value().maxwell(0, 0);
    CHECK(std::abs(found - std::sqrt(k)) < report.estimate.value() * std::min(found, std::sqrt(k)));
  }
}

TEST_CASE("the estimate holds on random sections, by Keller's duality" *
          doctest::skip(test::sanitized)) {
  const char* wanted = std::getenv("QIBEM_RANDOM_SECTIONS");
  for (unsigned seed = 0; seed < (wanted != nullptr ? std::strtoul(wanted, nullptr, 10) : 8);
       ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    double product = 1;
    double estimate = 0;
    for (Problem& cell : dual_cells(random)) {
      cell.solver.method = Method::compressed;
      const Report report = capacitance(to_accuracy(cell, seed % 2 == 0 ? 1e-3 : 1e-6, 3)).report;
      CHECK(report.iterations.value() <= 15);
      product *= report.capacitance.value().maxwell(0, 0);
      estimate += report.estimate.value();
    }
    CHECK(std::abs(product - 1) < estimate);
  }
}

}  // namespace
}  // namespace qibem::media_test
