// The block system of regions and conditions, and its linear solvers.

#include <doctest/doctest.h>

#include "parallel/compressed/compressed_matrix.hpp"
#include "tests/parallel/solving.hpp"
#include "tests/support/media.hpp"
#include "tests/support/reference_system.hpp"

namespace qibem::system_test {
namespace {

using namespace test;

Matrix whole(const Operator& matrix) {
  Matrix entries(matrix.size(), matrix.size());
  matrix.fill({0, matrix.size()}, {0, matrix.size()}, entries);
  return entries;
}

/// The worst entry, relative to the largest of its row once rows and columns are scaled alike.
double reference_error(const Problem& problem) {
  const System system = prepare_system(problem);
  const Solution& on = system.result.solution;
  const Matrix found = whole(system.matrix);
  const Matrix wanted =
      galerkin_system(on.boundary, on.space, *system.unknowns, model_unit(on.boundary));
  const std::span<const double> scales = system.matrix.discretisation().scales();
  double worst = 0;
  for (Index i = 0; i < found.rows(); ++i) {
    double largest = 0;
    double error = 0;
    for (Index j = 0; j < found.cols(); ++j) {
      largest = std::max(largest, std::abs(wanted(i, j)) / scales[j]);
      error = std::max(error, std::abs(found(i, j) - wanted(i, j)) / scales[j]);
    }
    if (!(error <= worst * largest)) worst = error / largest;
  }
  return worst;
}

TEST_CASE("every kind of curve gives the entries of the slow reference") {
  for (const auto& [degree, stiff] : {std::pair{0, 5.0}, {3, 4e3}}) {
    Problem problem = every_kind_of_curve(stiff);
    problem.mesh = {.degree = degree, .elements = 1};
    CHECK(reference_error(problem) < 1e-11);
  }
}

TEST_CASE("closed curves give them too, with plateaus and far tiles") {
  Problem problem;
  problem.domain = Domain::exterior;
  add_curve(problem, of(ellipse_path(0, 1, {0.2, 0.6}, 0, 2 * pi)), Condition::floating);
  add_curve(problem, bezier({{9, 0}, {10, 1}, {11, 0}}), Condition::robin, uniform(0), uniform(3));
  add_region(problem, disc(0, 1.6), 0.3);
  add_region(problem, disc({0, 10}, 1), 2e3);
  problem.mesh = {.degree = 2, .elements = 8};
  CHECK(reference_error(problem) < 1e-11);
}

TEST_CASE("the system is symmetric to the bit, and an entry does not depend on its block") {
  Problem problem = every_kind_of_curve(1e6);
  problem.mesh = {.elements = 30, .grading = 4};
  const System system = prepare_system(problem);
  const Index n = system.matrix.size();
  const Matrix all = whole(system.matrix);
  const Range rows{n / 2 + 3, n};
  const Range cols{5, n - 1};
  Matrix part(rows.size(), cols.size());
  prepare_system(problem).matrix.fill(rows, cols, part);
  Index wrong = 0;
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      wrong += all(i, j) == all(j, i) ? 0 : 1;
      if (rows.contains(i) && cols.contains(j))
        wrong += part(i - rows.begin, j - cols.begin) == all(i, j) ? 0 : 1;
    }
  }
  CHECK(wrong == 0);

  const Discretisation& scheme = system.matrix.discretisation();
  const CompressedMatrix compressed(scheme);
  Matrix x(n, 2);
  for (Index i = 0; i < 2 * n; ++i)
    x(i % n, i / n) = std::sin(static_cast<double>(i * i)) / scheme.scales()[i % n];
  const Matrix y = compressed.unbundled(compressed.apply(compressed.bundled(x), run_serially));
  for (Index i = 0; i < 2 * n; ++i) {
    const double error = y(i % n, i / n) - dot(all.column(i % n), x.column(i / n));
    wrong += std::abs(error) < 1e-12 * scheme.scales()[i % n] ? 0 : 1;
  }
  CHECK(wrong == 0);
}

TEST_CASE("a region that fills the domain leaves the plain matrix, which qi2 takes too") {
  Problem plain = layered_coax({});
  plain.mesh.elements = 24;
  Problem filled = layered_coax({{3, 7}});
  filled.mesh.elements = 24;
  const Matrix wanted = whole(prepare_system(plain).matrix);
  const Matrix found = whole(prepare_system(filled).matrix);
  REQUIRE(found.rows() == wanted.rows());
  for (Index j = 0; j < found.cols(); ++j)
    CHECK(std::ranges::equal(found.column(j), wanted.column(j)));
  const Report report = capacitance(with_qi(filled, Scheme::qi2, 2, 13)).report;
  CHECK(report.capacitance.value().maxwell(0, 0) ==
        doctest::Approx(14 * pi / std::log(2.0)).epsilon(1e-3));
  CHECK_THROWS_WITH_AS(capacitance(with_qi(layered_coax({{1.5, 7}}), Scheme::qi2, 2, 13)),
                       doctest::Contains("one material"), InputError);
  CHECK_THROWS_WITH_AS(solve(with_qi(square_cell(), Scheme::qi2, 2, 13)),
                       doctest::Contains("one material"), InputError);
}

TEST_CASE("both solvers agree, in few iterations, whatever the mesh and the contrast") {
  for (const auto& [elements, stiff] : {std::pair{4, 1e-9}, {4, 1e9}, {40, 10.0}}) {
    Problem problem = every_kind_of_curve(stiff);
    problem.mesh = {.elements = elements, .grading = 6};
    problem.solver.method = Method::dense;
    const Report dense = solve(problem).report;
    problem.solver.method = Method::compressed;
    const Report compressed = solve(problem).report;
    CHECK(compressed.iterations.value() <= 8);
    for (std::size_t k = 0; k < dense.fluxes.size(); ++k)
      CHECK(std::abs(dense.fluxes[k].value.value() - compressed.fluxes[k].value.value()) < 1e-11);
  }
}

}  // namespace
}  // namespace qibem::system_test
