// Every estimate against the true error. `qibem-bench estimates` runs the whole study.

#include <doctest/doctest.h>

#include "core/adaptivity/gradient_errors.hpp"
#include "core/equation/domain.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solvers/forecast.hpp"
#include "solving.hpp"
#include "tests/support/estimate_study.hpp"
#include "tests/support/media.hpp"
#include "tests/support/process.hpp"

namespace qibem::test::estimates {
namespace {

Datum trace(const std::function<double(Point)>& u) {
  return datum([u](const BoundaryPoint& p) { return u(p.position); });
}

PeakField peak_of(Problem problem, double accuracy) {
  problem.mesh.accuracy = accuracy;
  return test::solve(problem).report.peak_field.value();
}

void check_peak(const Problem& problem, double accuracy, double exact) {
  const PeakField peak = peak_of(problem, accuracy);
  CHECK(peak.estimate <= std::sqrt(accuracy));
  CHECK(std::abs(peak.value.value_or(0) / exact - 1) <= peak.estimate);
}

TEST_CASE("on random sections, no error exceeds three times its estimate") {
  // Quick ones of every family, among them tips beside interfaces, cuts, kinks and rounded bars.
  const Resources resources = parallel_resources();
  std::map<std::string, int> compared;
  for (const unsigned seed : {3, 12, 28, 31, 59, 73, 78, 86, 99, 117, 274, 293, 631}) {
    CAPTURE(seed);
    const Findings findings = study_estimates(random_section(seed), resources);
    CHECK(findings.reached);
    CHECK_FALSE(findings.false_alarm);
    for (const auto& entry : findings.ratios) {
      CAPTURE(entry.first);
      CHECK(entry.second <= 3);
      ++compared[entry.first];
    }
  }
  for (const char* quantity :
       {"potential", "gradient", "peak field", "flux", "capacitance", "coupling"})
    CHECK_MESSAGE(compared[quantity] >= 2, quantity);
}

TEST_CASE("the peak at the tip of a thin ellipse is that of elliptic coordinates" *
          doctest::skip(test::sanitized)) {
  // Between confocal ellipses u is linear in log(a + b), whose gradient at a tip is 1 / b.
  for (const auto& [b, start] : {std::pair{1e-1, 0.0}, {1e-3, 0.3}, {1e-4, 0.0}}) {
    const double outer_b = std::sqrt(3 + b * b);
    Problem problem;
    add_curve(problem, of(ellipse_path(0, 1, {0, b}, start, start + 2 * pi)), Condition::dirichlet,
              uniform(1));
    add_curve(problem, of(ellipse_path(0, 2, {0, outer_b}, 0, 2 * pi)), Condition::dirichlet);
    for (const double accuracy : {1e-3, 1e-7})
      check_peak(problem, accuracy, 1 / (b * std::log((2 + outer_b) / (1 + b))));
  }
}

TEST_CASE("the peak on a rod in a uniform field lies on the side of the poorer medium") {
  // Inside the field is 2 / (1 + k), and just outside at the poles it is k times that.
  for (const double k : {0.25, 9.0}) {
    Problem problem;
    problem.domain = Domain::exterior;
    problem.applied_field = 1;
    add_region(problem, disc(0, 1), k);
    check_peak(problem, 1e-6, 2 * std::max(1.0, k) / (1 + k));
  }
}

TEST_CASE(
    "the field is unbounded at a sharp corner, a jump or a kink, and only if they are stirred") {
  const Path l_shape = polygon({0, 2, {2, 1}, {1, 1}, {1, 2}, {0, 2}});
  const auto inside = [](const Path& path, const std::function<double(Point)>& u) {
    return problem_on({path}, Domain::interior, trace(u));
  };
  for (const double accuracy : {1e-2, 1e-6}) {
    const PeakField corner =
        peak_of(inside(l_shape, [](Point z) { return std::norm(z); }), accuracy);
    CHECK_FALSE(corner.value);
    CHECK(corner.at == Point(1, 1));
    CHECK(mentions(corner.cause, "corner"));
    check_peak(inside(l_shape, [](Point z) { return dot(z, {3, 4}); }), accuracy, 5);

    const Path circle = circle_path(0, 1);
    const PeakField kink =
        peak_of(inside(circle, [](Point z) { return std::abs(z.imag() - 0.6); }), accuracy);
    CHECK_FALSE(kink.value);
    CHECK(std::abs(kink.at.imag() - 0.6) < 1e-4);
    CHECK(mentions(
        peak_of(inside(circle, [](Point z) { return z.imag() > 0.6 ? 1 : 0; }), accuracy).cause,
        "jump"));
  }
}

TEST_CASE("the estimate of a gradient covers its error, and is not idle") {
  // The field of a line charge just outside the unit disc.
  const Point source(1.05, 0);
  Problem problem = problem_on({circle_path(0, 1)}, Domain::interior,
                               trace([&](Point z) { return std::log(length(z - source)); }));
  for (const MeshSettings& mesh : {MeshSettings{.elements = 64}, MeshSettings{.accuracy = 1e-7}}) {
    problem.mesh = mesh;
    const Result result = test::solve(problem);
    std::vector<Point> points;
    points.reserve(600);
    for (int k = 0; k < 600; ++k)
      points.push_back(
          std::polar(1 - std::pow(10.0, -(k % 9)) * 0.9, std::pow(k / 300.0 - 1, 3) * pi));
    const FieldEvaluator evaluator(result.solution, run_in_parallel);
    const std::vector<FieldValue> values = evaluator(points);
    const std::vector<double> estimates =
        GradientErrors(result.solution, result.report, evaluator, run_in_parallel)(points, values);
    double worst = 0;
    for (std::size_t k = 0; k < points.size(); ++k)
      worst = std::max(
          worst, length(values[k].gradient - 1.0 / std::conj(points[k] - source)) / estimates[k]);
    CHECK(worst < 1);
    CHECK(worst > 0.1);
  }
}

TEST_CASE("the estimate of a gradient holds beside elements that are too short to sample") {
  // Around a charged slit from -1 to 1, the gradient is the conjugate of 1 / sqrt(z^2 - 1).
  Problem problem = problem_on({polyline({-1, 1})}, Domain::exterior, uniform(std::log(0.5)));
  problem.at_infinity = AtInfinity::logarithmic;
  problem.mesh = {.degree = 5, .elements = 32, .grading = 30};
  const Result result = test::solve(problem);
  std::vector<Point> points(200);
  for (int k = 0; k < 200; ++k)
    points[k] = 1.0 + std::polar(std::pow(10, -12 + k / 40.0), 2.4 * k + 1);
  const FieldEvaluator evaluator(result.solution, run_in_parallel);
  const std::vector<FieldValue> values = evaluator(points);
  const std::vector<double> estimates =
      GradientErrors(result.solution, result.report, evaluator, run_in_parallel)(points, values);
  for (int k = 0; k < 200; ++k) {
    const Point z = points[k];
    const Point exact = std::conj(1.0 / (std::sqrt(z - 1.0) * std::sqrt(z + 1.0)));
    CHECK(length(values[k].gradient - exact) <= estimates[k]);
  }
}

TEST_CASE("a weak coupling is within its uncertainty, and a floor resolves it") {
  // Cohn's even and odd modes of two strips of width 1, 4 apart, between planes 1 apart.
  const auto mode = [](double k) {
    return 4 * std::comp_ellint_1(k) / std::comp_ellint_1(std::sqrt(1 - k * k));
  };
  const double mutual = (mode(std::tanh(pi / 2) / std::tanh(5 * pi / 2)) -
                         mode(std::tanh(pi / 2) * std::tanh(5 * pi / 2))) /
                        2;
  Problem problem =
      problem_on({polyline({-3, -2}), polyline({2, 3}), rectangle_path({-15, -0.5}, {14, 0.5})},
                 Domain::interior);
  problem.mesh.accuracy = 1e-3;
  const Capacitance rough = test::capacitance(problem).report.capacitance.value();
  CHECK(std::abs(rough.maxwell(0, 1) + mutual) <= rough.uncertainty(0, 1));
  CHECK(rough.uncertainty(0, 1) > mutual);
  problem.mesh.coupling_floor = 1e-7;
  const Capacitance fine = test::capacitance(problem).report.capacitance.value();
  CHECK(std::abs(fine.maxwell(0, 1) + mutual) <= fine.uncertainty(0, 1));
  CHECK(fine.uncertainty(0, 1) <= 0.01 * mutual);
}

TEST_CASE("the rounding of data that are mostly a constant is in the estimate") {
  for (const double level : {1e8, 1e13}) {
    const Result result = test::solve(problem_on({circle_path(0, 1)}, Domain::interior,
                                                 trace([&](Point z) { return level + z.real(); })));
    // Doubles near the level are this far apart, and the data range over 2.
    CHECK(result.report.estimate.value() >= (std::nextafter(level, infinity) - level) / 2);
    CHECK(result.report.shortfall.empty() == (level < 1e9));
  }
}

Problem plates(int count) {
  Problem problem;
  problem.domain = Domain::exterior;
  for (int k = 0; k < count; ++k) {
    const Point left(k % 2 * 0.05, 1.0 * k / count);
    add_curve(problem, line({left, left + 1.0}, k % 2 == 0 ? "a" : "b"), Condition::dirichlet);
  }
  return problem;
}

std::vector<SystemCounts> systems_of(const Problem& problem,
                                     Purpose purpose = Purpose::capacitance) {
  return expected_systems(problem, problem_boundary(problem), purpose);
}

TEST_CASE("the expected mesh is about the one that refinement ends with") {
  const Problem problem = plates(8);
  const auto real = static_cast<double>(test::capacitance(problem).report.dofs);
  const std::vector<SystemCounts> systems = systems_of(problem);
  CHECK(systems.back().size.unknowns > real / 1.5);
  CHECK(systems.back().size.unknowns < real * 1.5);
}

TEST_CASE("the expected mesh grows with narrow gaps, and with a field that is stored" *
          doctest::skip(test::sanitized)) {
  // The unknowns that `qibem capacitance` ends with on these plates, without and with --output.
  const Problem problem = plates(140);
  CHECK(systems_of(problem).back().size.unknowns == doctest::Approx(6160).epsilon(0.15));
  CHECK(systems_of(problem, Purpose::capacitance_and_field).back().size.unknowns ==
        doctest::Approx(30446).epsilon(0.35));
}

TEST_CASE("a refusal for want of memory names its cause") {
  DenseBackend small = local_backend();
  small.available_bytes = [] { return 6e8; };
  Problem crowded = plates(300);
  crowded.mesh.elements = 100;
  CHECK(size_up(crowded, systems_of(crowded).front().size, small).memory_bytes < 2e8);
  CHECK_THROWS_WITH_AS(qibem::capacitance(crowded, parallel_resources(small)),
                       doctest::Contains("close together"), NoRoom);

  Problem wires;
  wires.domain = Domain::exterior;
  for (int k = 0; k < 2000; ++k) add_curve(wires, disc(k, 0.25), Condition::dirichlet);
  CHECK_THROWS_WITH_AS(qibem::capacitance(wires, parallel_resources(small)),
                       doctest::Contains("2000 conductors"), NoRoom);
}

}  // namespace
}  // namespace qibem::test::estimates
