// Valid problems on which a plausible wrong number, or a needless failure, is close at hand.

#include <doctest/doctest.h>

#include "core/equation/boundary_data.hpp"
#include "core/field/field.hpp"
#include "parallel/runtime/threads.hpp"
#include "solving.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/process.hpp"

using namespace qibem;
using namespace qibem::test;

namespace {

Problem on_disc(const std::function<double(Point)>& u) {
  return problem_on({circle_path(0, 1)}, Domain::interior,
                    datum([u](const BoundaryPoint& p) { return u(p.position); }));
}

double potential_at(const Result& result, Point z) {
  return evaluate_field(result.solution, {&z, 1}, run_in_parallel)[0].potential;
}

}  // namespace

// At the centre of a disc the potential is the mean of the data.

TEST_CASE("a narrow electrode or bump is found wherever it lies") {
  for (const double angle : {pi / 16, 0.3, 1.0, 2.345}) {
    CAPTURE(angle);
    const auto from_middle = [=](Point z) { return std::arg(z * std::polar(1.0, -angle)); };
    const Result pad = solve(on_disc([&](Point z) { return std::abs(from_middle(z)) < 1e-3; }));
    CHECK(std::abs(potential_at(pad, 0) - 1e-3 / pi) < 1e-8);
    const Result bump =
        solve(on_disc([&](Point z) { return std::exp(-std::pow(from_middle(z) / 2e-4, 2)); }));
    CHECK(std::abs(potential_at(bump, 0) - 1e-4 / std::sqrt(pi)) < 1e-8);
  }
  CHECK_THROWS_WITH_AS(solve(on_disc([](Point z) { return 1 / (z.real() - 0.3); })),
                       doctest::Contains("must be"), InputError);
}

TEST_CASE("a narrow spike in a formula is part of the curve") {
  for (const double middle : {0.21, -0.5, 0.777}) {
    const auto spike = [=](double s) {
      return Point(s, std::max(0.0, 1 - std::abs(s - middle) / 1e-3));
    };
    const Problem problem = problem_on({fitted_path(spike, -1, 1)}, Domain::exterior);
    CHECK(make_boundary(problem.outlines, problem.domain).box.high.imag() == doctest::Approx(1));
  }
}

TEST_CASE("data that are only rounding are zero, but small data are not" *
          doctest::skip(test::sanitized)) {
  CHECK(potential_at(solve(on_disc([](Point z) { return std::log(std::abs(z)); })), 0.5) == 0);
  CHECK(std::abs(potential_at(solve(on_disc([](Point z) { return 1e-20 * z.real(); })), 0.5) -
                 5e-21) < 1e-26);
  CHECK_THROWS_AS(solve(on_disc([](Point z) { return std::sin(1e12 * z.real()); })), InputError);
}

TEST_CASE("a small jump does not stand in the way of a high accuracy, and a root is no jump") {
  for (const double rise : {5e-7, 1e-8, 3e-10}) {
    CAPTURE(rise);
    Problem problem = on_disc([=](Point z) { return z.real() + (z.imag() > 0.5 ? rise : 0); });
    problem.mesh.accuracy = 1e-10;
    const Result result = solve(problem);
    CHECK(result.report.shortfall == "");
    CHECK(std::abs(potential_at(result, 0) - rise / 3) < 1e-11);
  }
  Problem root = on_disc([](Point z) { return std::sqrt(std::max(0.0, z.imag() - 0.5)); });
  root.mesh = {.elements = 8, .accuracy = 1e-3};
  CHECK(solve(root).solution.jumps.empty());
  root.mesh.accuracy = 1e-10;
  Boundary boundary = make_boundary(root.outlines, root.domain);
  CHECK(resolve_dirichlet_data(root.data, root.mesh.target(), boundary).jumps.empty());
}

TEST_CASE("the field of a capacitance is as accurate as its estimate") {
  // The circles |z - 1| = k |z + 1| for k = 1/4 and 1/2.
  const auto circle = [](double k) {
    return circle_path((1 + k * k) / (1 - k * k), 2 * k / (1 - k * k));
  };
  const Result result = capacitance_and_field(
      problem_on({circle(0.25), circle(0.5)}, Domain::interior), parallel_resources());
  CHECK(result.report.estimate.value() <= 1e-6);
  for (int k = 0; k < 20; ++k) {
    const Point w = std::polar(0.251, 0.31 * k);
    CHECK(std::abs(potential_at(result, (1.0 + w) / (1.0 - w)) - std::log2(0.5 / 0.251)) <
          result.report.estimate.value());
  }
}

TEST_CASE("the estimate allows for the rounding of a curve that is small beside its coordinates") {
  Problem problem = problem_on({circle_path(0.5, 1e-9), circle_path(0, 1)}, Domain::interior);
  problem.mesh.accuracy = 1e-12;
  const Report report = capacitance(problem).report;
  CHECK(report.shortfall != "");
  CHECK(std::abs(report.capacitance.value().maxwell(0, 0) * std::acosh(0.75 / 2e-9) / (2 * pi) -
                 1) < report.estimate.value());
}

TEST_CASE("a refinement that breaks down keeps the best result") {
  const auto astroid = [](double s) {
    return Point(std::pow(std::cos(s), 3), std::pow(std::sin(s), 3));
  };
  Problem problem = problem_on({fitted_path(astroid, 0, 2 * pi)}, Domain::exterior);
  problem.mesh.accuracy = 1e-14;
  const Report report = capacitance(problem).report;
  CHECK(report.shortfall != "");
  CHECK(report.estimate.value() < 1e-6);
  CHECK(std::abs(report.capacitance.value().logarithmic_capacity.value() / 0.75 - 1) <
        report.estimate.value());
}

TEST_CASE("qi2 with too few nodes for its unknowns fails, and says so") {
  Problem problem = paper_circle();
  problem.mesh = {.degree = 6, .elements = 32, .multiplicity = 7};
  CHECK_THROWS_WITH_AS(solve(with_qi(problem, Scheme::qi2, 2, 7)), doctest::Contains("more nodes"),
                       RunError);
  CHECK(solve(with_qi(problem, Scheme::qi2, 2, 13)).report.error.value() < 1e-6);
}
