// Dense solves from factors in single precision, and their fall-back.

#include <doctest/doctest.h>

#include "core/equation/domain.hpp"
#include "parallel/dense/refinement.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solvers/dense_solve.hpp"
#include "parallel/solvers/residual_check.hpp"
#include "tests/parallel/solving.hpp"
#include "tests/support/media.hpp"

namespace qibem::precision_test {
namespace {

using namespace test;

/// A problem's first system, with its own right-hand side, none, and multiples of it of any size.
/// In the unit of that system, a plain boundary is definite only if it is small.
struct Loaded {
  explicit Loaded(const Problem& problem, Index columns = 3)
      : system(first_system(problem, problem_boundary(problem), parallel_resources())),
        b(system.scheme->size(), columns) {
    for (Index j = 0; j < columns; ++j) {
      const double size = j == 0 ? 1 : j == 1 ? 0 : j % 2 == 0 ? 1e-100 : -1e100;
      for (Index i = 0; i < b.rows(); ++i) b(i, j) = size * system.result.rhs[i];
    }
  }

  [[nodiscard]] std::pair<Matrix, Report> solve(const DenseBackend& backend) const {
    Report report;
    LinearSolution found = solve_dense(system.scheme, b, backend, ignore_progress, report.seconds);
    found.verify(report);
    return {std::move(found.x), report};
  }

  FirstSystem system;
  Matrix b;
};

/// Tries single precision at any size, and counts the matrices in double precision.
DenseBackend eager(int& doubles) {
  DenseBackend backend = local_backend();
  backend.single_pays = [](const Operator&, Index) { return true; };
  backend.assemble = [&doubles](const Operator& matrix, const Progress& progress) {
    ++doubles;
    return local_backend().assemble(matrix, progress);
  };
  return backend;
}

Problem annulus(double gap) {
  Problem problem =
      problem_on({circle_path(0, 0.5), circle_path(0, 0.5 * (1 - gap))}, Domain::interior,
                 datum([](const BoundaryPoint& p) { return p.position.real(); }));
  problem.mesh.elements = 150;
  return problem;
}

void check_against_double(const Problem& problem, Index columns = 3) {
  const Loaded loaded(problem, columns);
  int doubles = 0;
  auto [x, report] = loaded.solve(eager(doubles));
  const auto [wanted, reference] = loaded.solve(in_double(local_backend()));
  CHECK(doubles == 0);
  CHECK(report.residual.value() < 3 * reference.residual.value() + 1e-15);
  CHECK(report.condition.value() == doctest::Approx(reference.condition.value()).epsilon(0.01));
  add_scaled(-1, wanted, x);
  const std::span<const double> scales = loaded.system.scheme->scales();
  for (Index j = 0; j < columns; ++j) {
    CHECK(scaled_norm(x.column(j), scales, 1) <= (1e-14 + 3 * reference.residual.value()) *
                                                     reference.condition.value() *
                                                     scaled_norm(wanted.column(j), scales, 1));
  }
}

TEST_CASE("single precision gives the solution of double, on a smooth curve") {
  check_against_double(at_level(paper_parabola(), 6), 70);
  check_against_double(at_level(paper_parabola(), 0));
}

TEST_CASE("so it does with qi2") {
  check_against_double(with_qi(at_level(paper_parabola(), 6), Scheme::qi2, 2, 7));
}

TEST_CASE("so it does on a graded mesh") {
  Problem problem = problem_on({polygon({{0, 0}, {1, 0}, {1, 1}, {0.5, 0.2}})}, Domain::exterior,
                               paper_s_curve().data[0]);
  problem.mesh = {.elements = 40, .grading = 30};
  check_against_double(problem);
}

TEST_CASE("so it does across a thin gap") { check_against_double(annulus(1e-4)); }

TEST_CASE("so it does among materials of any contrast") {
  for (const double stiff : {1e-9, 10.0, 1e9}) {
    Problem problem = every_kind_of_curve(stiff);
    problem.mesh = {.elements = 4, .grading = 6};
    check_against_double(problem);
  }
}

TEST_CASE("a gap too thin for single precision falls back to double, if that fits") {
  const Loaded loaded(annulus(1e-8), 1);
  int doubles = 0;
  DenseBackend backend = eager(doubles);
  const Matrix x = loaded.solve(backend).first;
  CHECK(doubles == 1);
  CHECK(std::ranges::equal(x.column(0), loaded.solve(in_double(local_backend())).first.column(0)));

  backend.bytes = [](double, bool) { return 0.0; };
  backend.available_bytes = [] { return 1e3; };
  CHECK_THROWS_WITH_AS(std::ignore = loaded.solve(backend),
                       doctest::Contains("too ill-conditioned for single precision"), NoRoom);
  backend.single_pays = [](const Operator&, Index) { return false; };
  CHECK(Loaded(annulus(0.1)).solve(backend).second.residual.value() < 1e-13);
  CHECK(doubles == 1);
}

TEST_CASE("factors that do not serve are given up after a few steps") {
  struct Useless final : DenseMatrix {
    explicit Useless(int& count) : steps(count) {}
    void factorise() override {}
    void solve(MatrixView /*b*/) const override { ++steps; }
    int& steps;
  };
  int doubles = 0;
  int steps = 0;
  DenseBackend backend = eager(doubles);
  backend.assemble_single = [&](const Operator&, const Progress&) {
    return std::make_unique<Useless>(steps);
  };
  CHECK(Loaded(at_level(paper_parabola(), 5)).solve(backend).second.residual.value() < 1e-13);
  CHECK(doubles == 1);
  CHECK(steps < 10);
}

TEST_CASE("refinement has the same bits on any number of threads") {
  const Loaded loaded(at_level(paper_parabola(), 6));
  int doubles = 0;
  const auto on = [&](int threads) {
    const ThreadLimit limit(threads);
    return loaded.solve(eager(doubles)).first;
  };
  CHECK(std::ranges::equal(on(1).column(0), on(3).column(0)));
}

TEST_CASE("small systems, and those with many right-hand sides, stay in double") {
  CHECK(!refinement_pays(prepare_system(at_level(paper_parabola(), 7)).matrix, 1));
  const System large = prepare_system(at_level(paper_parabola(), 10));
  CHECK(refinement_pays(large.matrix, 30));
  CHECK(!refinement_pays(large.matrix, 1000));
  CHECK(local_backend().bytes(2e4, true) == in_double(local_backend()).bytes(2e4, true) / 2);
}

}  // namespace
}  // namespace qibem::precision_test
