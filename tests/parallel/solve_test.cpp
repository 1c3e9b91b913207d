#include "solving.hpp"

#include <doctest/doctest.h>

#include "core/base/errors.hpp"
#include "core/field/field.hpp"
#include "parallel/dense/half_layout.hpp"
#include "parallel/runtime/threads.hpp"
#include "tests/support/problems.hpp"

using namespace qibem;
using namespace qibem::test;
using doctest::Approx;
using doctest::Contains;

namespace {

Problem with_mesh(Problem problem, int degree, int multiplicity) {
  problem.mesh.degree = degree;
  problem.mesh.multiplicity = multiplicity;
  return problem;
}

Problem with_method(Problem problem, Method method) {
  problem.solver.method = method;
  return problem;
}

void check_column(const Problem& problem, const std::vector<double>& errors, double tolerance) {
  for (int level = 0; level < std::ssize(errors); ++level) {
    CAPTURE(level);
    const double error = solve(at_level(problem, level)).report.error_parametric.value();
    CHECK(std::abs(error / errors[level] - 1) < tolerance);
  }
}

}  // namespace

TEST_CASE("qi2 gives the paper's columns") {
  // The paper's last figure for the parabola, 3.22e-9, is below the best approximation.
  check_column(with_qi(paper_parabola(), Scheme::qi2, 2, 7),
               {1.57e-4, 1.66e-5, 2.00e-6, 2.45e-7, 3.05e-8, 3.85e-9}, 0.02);
  check_column(with_qi(paper_circle(), Scheme::qi2, 2, 5),
               {1.73e-3, 8.26e-5, 4.67e-6, 2.78e-7, 1.70e-8, 1.05e-9}, 0.02);
  check_column(with_qi(paper_s_curve(), Scheme::qi2, 2, 7),
               {1.30e-1, 3.50e-2, 4.52e-3, 6.46e-4, 1.07e-4, 1.86e-5}, 0.02);
  check_column(with_qi(with_mesh(paper_s_curve(), 2, 1), Scheme::qi2, 2, 7),
               {1.26e-1, 2.79e-2, 2.98e-3, 2.58e-4, 2.53e-5, 2.84e-6}, 0.02);
  check_column(with_qi(with_mesh(paper_s_curve(), 3, 2), Scheme::qi2, 2, 7),
               {2.92e-2, 7.12e-3, 7.28e-4, 4.64e-5, 5.51e-6, 8.99e-7}, 0.02);
  check_column(with_qi(with_mesh(paper_s_curve(), 3, 2), Scheme::qi2, 2, 13),
               {2.65e-2, 6.67e-3, 6.69e-4, 3.08e-5, 1.73e-6, 1.31e-7}, 0.02);
}

TEST_CASE("auto gives the errors of the exact Galerkin method") {
  check_column(paper_circle(), {1.6552e-3, 7.6884e-5, 4.4044e-6, 2.6903e-7, 1.6717e-8, 1.0433e-9},
               1e-3);
  check_column(paper_parabola(), {1.5397e-4, 1.6510e-5, 1.9928e-6, 2.4699e-7, 3.0810e-8, 3.8493e-9},
               1e-3);
  check_column(with_mesh(paper_s_curve(), 3, 2),
               {2.6378e-2, 6.6772e-3, 6.6776e-4, 3.0686e-5, 1.6473e-6, 9.6622e-8}, 5e-3);
}

TEST_CASE("every degree converges at its optimal order") {
  for (int degree = 0; degree <= 8; ++degree) {
    CAPTURE(degree);
    Problem problem = with_mesh(paper_circle(), degree, 1);
    problem.data[0] =
        datum([](const BoundaryPoint& p) { return std::pow(2.0 * p.position, 3).real(); });
    problem.exact_density =
        datum([](const BoundaryPoint& p) { return 6 * std::cos(3 * pi * p.s); });
    // On the usual meshes, degree 8 would end at rounding.
    problem.mesh.elements = degree < 8 ? 6 : 5;
    const double coarse = solve(at_level(problem, 3)).report.error.value();
    const double fine = solve(at_level(problem, 4)).report.error.value();
    CHECK(std::log2(coarse / fine) == Approx(degree + 1).epsilon(0.04));
  }
}

TEST_CASE("neither scheme stalls above rounding") {
  for (const Problem& problem : {at_level(paper_circle(), 9), at_level(paper_parabola(), 8),
                                 with_qi(at_level(paper_circle(), 9), Scheme::qi2, 2, 5),
                                 with_qi(at_level(paper_parabola(), 8), Scheme::qi2, 2, 7)}) {
    const Report report = solve(with_method(problem, Method::dense)).report;
    CHECK(report.error.value() < 1e-13 * static_cast<double>(report.dofs));
    CHECK(report.residual.value() < 1e-13);
    // The operator has order -1, so its condition number is a modest multiple of N.
    CHECK(report.condition.value() > static_cast<double>(report.dofs));
    CHECK(report.condition.value() < 1e3 * static_cast<double>(report.dofs));
  }
}

TEST_CASE("the answer does not depend on direction, position or unit") {
  for (const Scheme scheme : {Scheme::automatic, Scheme::qi2}) {
    Problem problem = with_qi(at_level(paper_circle(), 2), scheme, 2, 5);
    const double error = solve(problem).report.error.value();
    for (const double radius : {1.0, -1.0, 1e-30, 1e30}) {
      const Point centre = radius * Point(3000, -700);
      problem.outlines[0].path = ellipse_path(centre, std::abs(radius), {0, radius}, -pi, pi);
      problem.exact_density = datum([](const BoundaryPoint& p) { return std::cos(p.s); });
      CHECK(solve(problem).report.error.value() / error == Approx(1).epsilon(1e-4));
    }
  }
}

TEST_CASE("the result is the same to the bit on any number of threads") {
  for (const Problem& problem : {with_method(at_level(paper_s_curve(), 7), Method::compressed),
                                 with_qi(at_level(paper_s_curve(), 7), Scheme::qi2, 2, 7)}) {
    std::vector<std::vector<double>> runs;
    for (const int threads : {1, 2, 5}) {
      const ThreadLimit limit(threads);
      const System system = prepare_system(problem);
      const Index n = system.matrix.size();
      std::vector<double>& numbers = runs.emplace_back(n * n);
      for_each_run(run_in_parallel, n, Index{1024} / threads, [&](Range cols) {
        system.matrix.fill({0, n}, cols, {&numbers[cols.begin * n], n, cols.size(), n});
      });
      numbers.insert(numbers.end(), system.result.rhs.begin(), system.result.rhs.end());
      if (problem.solver.method != Method::compressed) continue;
      const std::vector<double> coefficients = solve(problem).solution.coefficients;
      numbers.insert(numbers.end(), coefficients.begin(), coefficients.end());
    }
    CHECK((runs[0] == runs[1]));
    CHECK((runs[0] == runs[2]));
  }
}

TEST_CASE("half storage has room for every entry, and its offsets pass 32 bits") {
  for (const Index n : {1, 2, 31, 32, 33, 64, 65, 257}) {
    const HalfLayout layout(n);
    std::vector<int> uses(layout.entries());
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j <= i; ++j) CHECK(++uses.at(layout.offset(i, j)) == 1);
    }
  }
  for (const Index n : {46341, 65536, 1000003}) {
    const HalfLayout layout(n);
    CHECK(layout.offset(n - 1, layout.cut - 1) == 8 + n - 1 + (layout.cut - 1) * layout.stride());
    CHECK(layout.offset(n - 1, layout.cut - 1) > n * n / 2);
    CHECK(layout.offset(n - 1, n - 1) < layout.entries());
    CHECK(static_cast<double>(layout.entries()) < 0.502 * static_cast<double>(n * n));
  }
}

TEST_CASE("the compressed solver agrees with the dense one, in few iterations") {
  const Datum data =
      datum([](const BoundaryPoint& p) { return std::sin(p.position.real()) + p.position.imag(); });
  std::vector<Path> holes{circle_path(0, 6)};
  for (int k = 0; k < 49; ++k)
    holes.push_back(circle_path({k * 3 % 7 - 3.0, std::floor(k / 7.0) - 3}, 0.45));
  std::vector<Problem> problems{
      problem_on(holes, Domain::interior, data),
      problem_on({polyline({{-1, 0}, {1, 0}}), polyline({{-1, 1e-4}, {1, 1e-4}})}, Domain::exterior,
                 data),
      problem_on({circle_path(0, 0.3), circle_path(0, 0.2999), circle_path(0, 9)}, Domain::interior,
                 data),
      problem_on({polygon({{-2, -2}, {5, -2}, {5, 4}, {4, 1}, {-2, 4}}),
                  polyline({{0, 0}, {1, 0}, {1, -1}})},
                 Domain::interior, data)};
  problems[0].mesh.elements = 45;
  problems[1].mesh.elements = 700;
  problems[2].mesh = {6, 500, {}, {}, {}};
  problems[3].mesh.accuracy = 1e-7;
  const std::vector<Point> points{{0.5, 0.5}, {-1.5, -1.5}, {3.6, 0.4}};
  for (const Problem& problem : problems) {
    const Result dense = solve(with_method(problem, Method::dense));
    const Result compressed = solve(with_method(problem, Method::compressed));
    CHECK(dense.report.solver == Method::dense);
    CHECK(compressed.report.solver == Method::compressed);
    CHECK(compressed.report.iterations.value() <= 10);
    CHECK(compressed.report.residual.value() < 1e-11);
    const auto wanted = evaluate_field(dense.solution, points, run_in_parallel);
    const auto found = evaluate_field(compressed.solution, points, run_in_parallel);
    for (std::size_t k = 0; k < points.size(); ++k)
      CHECK(std::abs(found[k].potential - wanted[k].potential) < 1e-10);
  }
}

TEST_CASE("a large problem goes to the compressed solver and keeps its accuracy") {
  const Report report = solve(at_level(paper_circle(), 13)).report;
  CHECK(report.solver == Method::compressed);
  CHECK(report.iterations.value() <= 6);
  CHECK(report.error.value() < 1e-13 * static_cast<double>(report.dofs));
}

TEST_CASE("settings that cannot work are refused with a remedy") {
  const auto refused = [](const Problem& problem, const char* words) {
    CHECK_THROWS_WITH_AS(solve(problem), Contains(words), InputError);
  };
  refused(with_qi(paper_parabola(), Scheme::qi1, 2, 9), "quadrature.nodes = 7");
  refused(with_qi(paper_circle(), Scheme::qi1, 2, 25), "quadrature.degree = 3");
  refused(with_qi(with_mesh(paper_s_curve(), 3, 2), Scheme::qi1, 3, 25), "qi2");
  refused(with_method(with_qi(paper_circle(), Scheme::qi2, 2, 5), Method::compressed), "\"dense\"");
  refused(with_method(at_level(paper_circle(), 20), Method::dense), "memory");
  refused(at_level(paper_circle(), 2000), "memory");
  refused(with_mesh(paper_circle(), 2, 4), "from 1 to 3");

  Problem square = problem_on({polygon({{0, 0}, {1, 0}, {1, 1}, {0, 1}})}, Domain::interior,
                              paper_circle().data[0]);
  refused(with_qi(square, Scheme::qi2, 2, 7), "uniform mesh");
  refused(with_qi(at_level(square, 1), Scheme::qi2, 2, 7), "corner");
  square.data[0] = datum([](const BoundaryPoint& p) { return std::sqrt(p.position.real() - 0.5); });
  refused(square, "not a number");
  square.data[0] = datum([](const BoundaryPoint& p) { return 1 / (p.position.real() - 0.3); });
  refused(square, "bounded");
  square.data[0] = datum([](const BoundaryPoint& p) { return std::sin(1e9 * p.position.real()); });
  refused(square, "too rough");
  square.data[0] = {};
  refused(square, "no Dirichlet data");

  for (const Path& path : {circle_path(0, 1), polyline({{-2, 0}, {2, 0}})}) {
    Problem unit =
        problem_on({path}, Domain::exterior, datum([](const BoundaryPoint&) { return 1.0; }));
    unit.at_infinity = AtInfinity::logarithmic;
    refused(unit, "logarithmic capacity is 1");
    refused(at_level(unit, 1), "logarithmic capacity is 1");
  }
}
