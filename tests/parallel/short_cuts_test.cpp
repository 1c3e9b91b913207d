// The short cuts of an adaptive run: a graded start, a loose tolerance, and loads in groups.

#include <doctest/doctest.h>

#include <random>

#include "core/adaptivity/graded_start.hpp"
#include "core/adaptivity/load_groups.hpp"
#include "core/analysis/maxwell.hpp"
#include "core/equation/domain.hpp"
#include "parallel/solvers/sizing.hpp"
#include "solving.hpp"
#include "tests/support/media.hpp"
#include "tests/support/process.hpp"

namespace qibem::test::short_cuts {
namespace {

Problem outside() {
  Problem problem;
  problem.domain = Domain::exterior;
  return problem;
}

void add_conductor(Problem& problem, Outline outline) {
  outline.name = std::to_string(problem.outlines.size());
  add_curve(problem, std::move(outline), Condition::dirichlet);
}

Problem traces(int count, double permittivity = 1) {
  Problem problem = outside();
  for (int k = 0; k < count; ++k) add_conductor(problem, block({2.0 * k, 1}, {2.0 * k + 1, 1.2}));
  add_conductor(problem, block({-5, -0.2}, 2.0 * count + 4));
  if (permittivity != 1) add_region(problem, block(-5, {2.0 * count + 4, 1}), permittivity);
  return problem;
}

/// They load the same elements of the sheet between them, and hardly see each other.
Problem mirrored_wires() {
  Problem problem = outside();
  for (int k = 0; k < 26; ++k)
    add_conductor(problem, disc(Point(std::floor(k / 2.0), k % 2 - 0.5) * 3.0, 1.2));
  add_conductor(problem, line({-9, 45}));
  return problem;
}

/// Each sees all the others.
Problem scattered_wires() {
  Problem problem = outside();
  std::mt19937 random(4);
  for (int k = 0; k < 40; ++k) {
    const double radius = 0.002 * std::pow(200, static_cast<double>(random()) * 0x1p-32);
    add_conductor(problem, disc(std::polar(6.0, 2 * pi * k / 40), radius));
  }
  return problem;
}

struct Solved {
  CapacitanceModel model;
  MeshSolution solution;
};

Solved solve_once(const Problem& problem, double tolerance) {
  const Resources resources = parallel_resources();
  CapacitanceModel model =
      capacitance_model(problem, capacitance_boundary(problem, resources), resources);
  const Space space = first_space(problem.mesh, model.boundary,
                                  plan_mesh(problem, model.boundary).build(), Aim::energy);
  Seconds seconds;
  MeshSolution solution = solve_on_mesh(model, problem, space, tolerance, resources, seconds);
  solution.verify = nullptr;
  return {std::move(model), std::move(solution)};
}

TEST_CASE("ordinary sections need one mesh, and are then as accurate as was asked") {
  Problem strips = outside();
  for (const double y : {0.0, 0.05}) add_conductor(strips, line({{y, y}, {1 + y, y}}));
  for (Problem problem : {traces(3), traces(2, 4), strips}) {
    problem.mesh.degree = 5;
    problem.mesh.accuracy = 1e-9;
    const Matrix wanted = capacitance(problem).report.capacitance.value().maxwell;
    problem.mesh.degree = 3;
    for (const double accuracy : {1e-2, 1e-6}) {
      CAPTURE(accuracy);
      problem.mesh.accuracy = accuracy;
      const Report report = capacitance(problem).report;
      const Capacitance& found = report.capacitance.value();
      CHECK(report.refinements == 0);
      // Nor is the mesh far finer than it need be.
      CHECK(std::abs(found.maxwell(0, 0) / wanted(0, 0) - 1) > accuracy / 300);
      for (Index k = 0; k < wanted.rows(); ++k) {
        const double error = std::abs(found.maxwell(k, k) - wanted(k, k));
        CHECK(error < found.uncertainty(k, k));
      }
    }
  }
}

TEST_CASE("the start is not graded where nothing is singular, or if a mesh is stated") {
  const auto growth = [](const Outline& outline, Domain domain, const MeshSettings& mesh) {
    const Boundary boundary = make_boundary(Outlines{outline}, domain);
    const Space coarse = MeshPlan(mesh, boundary).build();
    return first_space(mesh, boundary, coarse, Aim::energy).size() - coarse.size();
  };
  const Outline square = block(0, {1, 1});
  CHECK(growth(square, Domain::exterior, {}) > 20);
  CHECK(growth(square, Domain::interior, {}) == 0);
  CHECK(growth(disc(0, 1), Domain::exterior, {}) == 0);
  CHECK(growth(square, Domain::exterior, {.elements = 8, .accuracy = 1e-6}) == 0);
}

TEST_CASE("a loose tolerance changes the capacitances by less than the estimate allows for it") {
  Problem film = outside();
  for (const double y : {0.0, 1e-4}) add_conductor(film, line({{y, y}, {1, y}}));
  Problem close = outside();
  for (const double x : {-1.0, 1.0}) add_conductor(close, disc(1.0001 * x, 1));
  close.mesh.elements = 600;
  for (const Problem& problem : {traces(4), traces(2, 500), film, close, scattered_wires()}) {
    const Solved exact = solve_once(problem, full_precision);
    const Matrix wanted = maxwell_matrix(exact.model, exact.solution);
    for (const double tolerance : {1e-8, 1e-11}) {
      CAPTURE(tolerance);
      CAPTURE(exact.solution.space().size());
      const auto [model, solution] = solve_once(problem, tolerance);
      const Matrix found = maxwell_matrix(model, solution);
      double worst = 0;
      for (Index l = 0; l < found.cols(); ++l) {
        for (Index k = 0; k < found.rows(); ++k) {
          worst = std::max(
              worst, std::abs(found(k, l) - wanted(k, l)) / std::sqrt(wanted(k, k) * wanted(l, l)));
        }
      }
      CHECK(worst > 0);
      CHECK(worst < sample_energies(model, solution, run_serially).slack);
    }
  }
}

TEST_CASE("loads in groups get about the energies that they get alone" * doctest::skip(sanitized)) {
  for (Problem problem : {traces(30), traces(24, 4), mirrored_wires(), scattered_wires()}) {
    problem.mesh.accuracy = 1e-3;
    const auto [model, solution] = solve_once(problem, 1e-10);
    const Range cases{0, std::ssize(model.cases)};
    const Residuals alone = sample_residuals(model, solution, cases, run_serially);
    const Residuals grouped = sample_energies(model, solution, run_serially);
    REQUIRE(grouped.largest.rows() == 0);
    const std::vector<double> ones(alone.energy.rows(), 1);
    CAPTURE(cases.end);
    for (Index j = 0; j < cases.end; ++j)
      CHECK(dot(grouped.energy.column(j), ones) > 0.9 * dot(alone.energy.column(j), ones));
    const auto estimate = [&, &m = model, &s = solution](const Residuals& residuals) {
      Report report;
      judge_capacitance(m, problem, {}, s, residuals, run_serially).record(report);
      return report.estimate.value();
    };
    // Where a mesh resolves nothing, a load may be charged with the misses of others.
    CHECK(estimate(grouped) < (estimate(alone) < 0.1 ? 1.5 : 30) * estimate(alone));
  }
}

TEST_CASE("a secluded conductor does not spoil the estimate of its group") {
  Problem problem = outside();
  problem.domain_stated = true;
  for (int k = 0; k < 24; ++k)
    add_conductor(problem, disc(Point(k % 6, std::floor(k / 6.0)), 0.25));
  add_conductor(problem, disc(0, 0.1));
  add_region(problem, disc(1, 0.35), 3);
  const Report report = capacitance(problem).report;
  CHECK(report.shortfall.empty());
  CHECK(report.estimate.value() <= 1e-6);
}

TEST_CASE("a thin wire is seen by the long element under it") {
  for (const double radius : {1e-3, 1e-6}) {
    Problem problem = outside();
    add_conductor(problem, block({-1, -1}, 1));
    add_conductor(problem, block({-1, -2}, {1, -1.01}));
    add_conductor(problem, disc({0.3, 2 * radius}, radius));
    problem.mesh.accuracy = 1e-3;
    const Report report = capacitance_columns(problem, {{"0"}}, parallel_resources()).report;
    const Capacitance& column = report.capacitance.value();
    CHECK(report.shortfall.empty());
    // That of a wire over a plane.
    CHECK(std::abs(column.maxwell(2, 0) + 2 * pi / std::acosh(2)) < column.uncertainty(2, 0));
    CHECK(column.uncertainty(2, 0) < 0.5);
  }
}

TEST_CASE("a thousand conductors of few unknowns take the compressed solver") {
  CHECK(size_up({}, {12000, 12000, 1000}, local_backend()).solver == Method::compressed);
}

}  // namespace
}  // namespace qibem::test::short_cuts
