// The whole plane as a domain, and what is said of conductors that face no other.

#include "core/equation/domain.hpp"

#include <doctest/doctest.h>

#include <random>

#include "core/field/field.hpp"
#include "parallel/runtime/threads.hpp"
#include "solving.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/process.hpp"

namespace qibem::test {
namespace {

/// Circles about 0, each named by a letter.
Problem concentric(const std::vector<double>& radii, std::string_view names,
                   std::optional<Domain> domain = {}) {
  Problem problem = problem_on({}, domain.value_or(Domain::interior));
  problem.domain_stated = domain.has_value();
  for (std::size_t k = 0; k < radii.size(); ++k) {
    problem.outlines.push_back({circle_path(0, radii[k]), std::string(1, names[k]), "here"});
  }
  return problem;
}

struct Diagnosed {
  Result result;
  std::string notes;
  std::string warnings;

  explicit Diagnosed(const Problem& problem, decltype(&test::solve) compute = test::capacitance) {
    result = compute(problem, {.note = [&](std::string_view text) { notes += text; },
                               .warn = [&](std::string_view text) { warnings += text; }});
  }
  [[nodiscard]] Domain domain() const { return result.solution.boundary.domain; }
  [[nodiscard]] double maxwell(Index i, Index j) const {
    return result.report.capacitance.value().maxwell(i, j);
  }
};

doctest::Approx coaxial(double ratio) {
  return doctest::Approx(2 * pi / std::log(ratio)).epsilon(1e-9);
}

FieldValue field_at(const Result& result, Point z) {
  return evaluate_field(result.solution, {&z, 1}, run_in_parallel)[0];
}

TEST_CASE("with no domain stated, conductors get their capacitances") {
  const Diagnosed wires(problem_on({circle_path(0, 1), circle_path(4, 1)}, Domain::interior));
  CHECK(wires.maxwell(0, 0) == doctest::Approx(pi / std::acosh(2)).epsilon(1e-6));
  CHECK(mentions(wires.notes, "\"curve 1\" and \"curve 2\" face no other"));
  CHECK(wires.warnings.empty());

  const Diagnosed thick_shield(concentric({1, 3, 4}, "css"));
  CHECK(thick_shield.maxwell(0, 0) == coaxial(3));

  const Diagnosed triax(concentric({1, 3, 6}, "cgs"));
  CHECK(triax.domain() == Domain::both);
  CHECK(-triax.maxwell(0, 1) == coaxial(3));
  CHECK(-triax.maxwell(1, 2) == coaxial(2));
  CHECK(std::abs(triax.maxwell(0, 2)) < 1e-9);

  // Coplanar strips have K(k') / K(k), with k the ratio of their inner and outer distances.
  const Diagnosed strips(problem_on({polyline({-2, -1}), polyline({1, 2})}, Domain::interior));
  CHECK(strips.maxwell(0, 0) ==
        doctest::Approx(2.156515647499643 / 1.685750354812596).epsilon(1e-6));

  const Diagnosed coax(concentric({1, 3}, "cs"));
  CHECK(coax.domain() == Domain::interior);
  CHECK((coax.notes + coax.warnings).empty());
}

TEST_CASE("a stated domain is kept, and its zeros are explained") {
  const Diagnosed triax(concentric({1, 3, 6}, "cgs", Domain::interior));
  CHECK(triax.domain() == Domain::interior);
  CHECK(mentions(triax.warnings, "\"c\" faces no other"));
  CHECK(triax.maxwell(2, 2) == coaxial(2));
  CHECK(
      mentions(Diagnosed(concentric({1, 3, 6}, "cgs", Domain::exterior)).warnings, "\"s\" faces"));

  CHECK_THROWS_WITH_AS(capacitance(concentric({1, 3, 4}, "css", Domain::interior)),
                       doctest::Contains("\"exterior\""), InputError);
  CHECK_THROWS_WITH_AS(capacitance(concentric({1, 3}, "cs", Domain::exterior)),
                       doctest::Contains("\"interior\""), InputError);
  CHECK_THROWS_WITH_AS(capacitance(concentric({1}, "c", Domain::interior)),
                       doctest::Contains("two conductors"), InputError);
}

TEST_CASE("a lone conductor has only a logarithmic capacity") {
  const Diagnosed one_layer(concentric({1, 3}, "aa", Domain::exterior));
  CHECK(one_layer.result.report.capacitance->logarithmic_capacity.value() == doctest::Approx(3));
  CHECK(mentions(one_layer.warnings, "different names"));
  CHECK_THROWS_WITH_AS(capacitance(concentric({1, 3}, "aa")), doctest::Contains("different names"),
                       InputError);
  CHECK(mentions(Diagnosed(concentric({2}, "a")).warnings, "return conductor"));
  CHECK(Diagnosed(concentric({2}, "a", Domain::exterior)).warnings.empty());
}

TEST_CASE("a solve says where constant potentials leave no field") {
  Problem wires = problem_on({circle_path(0, 1), circle_path(4, 1)}, Domain::interior,
                             datum([](const BoundaryPoint& p) { return p.position.real() > 2; }));
  CHECK(mentions(Diagnosed(wires, test::solve).warnings, "no field"));
  wires.data.assign(2, datum([](const BoundaryPoint& p) { return p.position.real(); }));
  CHECK(Diagnosed(wires, test::solve).warnings.empty());
}

TEST_CASE("the whole plane is the sum of the interior and the exterior") {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> jitter(-0.2, 0.2);
  for (int trial = 0; trial < 3; ++trial) {
    const auto triangle = [&](Point centre, double size) {
      std::vector<Point> vertices(3);
      const double sense = random() % 2 == 0 ? 1 : -1;
      for (int k = 0; k < 3; ++k)
        vertices[k] = centre + std::polar(size, sense * 2 * pi * k / 3 + jitter(random));
      return polygon(vertices);
    };
    Problem problem = problem_on(
        {triangle(0, 6), triangle(jitter(random), 1.5), circle_path(0, 0.3), circle_path(9, 1)},
        Domain::both);
    problem.domain_stated = true;
    const Diagnosed both(problem);
    problem.domain = Domain::interior;
    const Diagnosed inside(problem);
    problem.domain = Domain::exterior;
    const Diagnosed outside(problem);
    for (Index i = 0; i < 4; ++i) {
      for (Index j = 0; j < 4; ++j) {
        CHECK(std::abs(both.maxwell(i, j) - inside.maxwell(i, j) - outside.maxwell(i, j)) <
              3e-6 * std::sqrt(both.maxwell(i, i) * both.maxwell(j, j)));
      }
    }
  }
}

TEST_CASE("a shell has a field on both sides, and a density that is their sum") {
  for (const double turn : {2 * pi, -2 * pi}) {
    for (const Scheme scheme : {Scheme::automatic, Scheme::qi2}) {
      // u is x inside and x / r^2 outside. The normal points out, however the curve runs.
      Problem problem = problem_on({ellipse_path(0, 1, {0, 1}, 0, turn)}, Domain::both,
                                   datum([](const BoundaryPoint& p) { return p.normal.real(); }));
      problem.exact_density = datum([](const BoundaryPoint& p) { return 2 * p.position.real(); });
      problem.mesh.elements = 96;
      problem.quadrature.scheme = scheme;
      const Result result = solve(problem);
      CHECK(result.report.error.value() < 1e-6);
      CHECK(std::abs(field_at(result, {0.3, 0.4}).potential - 0.3) < 1e-6);
      CHECK(std::abs(field_at(result, {3, 4}).potential - 0.12) < 1e-6);
      CHECK(std::abs(field_at(result, 2).gradient + 0.25) < 1e-6);
      const FieldValue on_shell = field_at(result, 1);
      CHECK(on_shell.potential == doctest::Approx(1));
      CHECK(std::isnan(on_shell.gradient.real()));
    }
  }
}

TEST_CASE("data may jump on a shell, at its start too") {
  const Result result =
      solve(problem_on({circle_path(0, 1)}, Domain::both,
                       datum([](const BoundaryPoint& p) { return p.s < pi ? 1.0 : 0.0; })));
  CHECK(result.report.shortfall.empty());
  for (const Point z : {Point(0.3, 0.4), Point(0.99, 0.01), Point(-0.9, -0.1)}) {
    const double exact = 0.5 + std::atan2(2 * z.imag(), 1 - std::norm(z)) / pi;
    CHECK(std::abs(field_at(result, z).potential - exact) < 1e-6);
    CHECK(std::abs(field_at(result, 1.0 / std::conj(z)).potential - exact) < 1e-6);
  }
}

}  // namespace
}  // namespace qibem::test
