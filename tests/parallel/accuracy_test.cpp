#include <doctest/doctest.h>

#include <random>

#include "core/base/errors.hpp"
#include "core/field/field.hpp"
#include "parallel/runtime/threads.hpp"
#include "solving.hpp"
#include "tests/support/problems.hpp"

using namespace qibem;
using namespace qibem::test;

namespace {

using Function = std::function<double(Point)>;

Datum trace(const Function& u) {
  return datum([u](const BoundaryPoint& p) { return u(p.position); });
}

Problem to_accuracy(Problem problem, double accuracy) {
  problem.mesh.accuracy = accuracy;
  return problem;
}

Path square(double half) {
  return polygon({{-half, -half}, {half, -half}, {half, half}, {-half, half}});
}

FieldValue field_at(const Result& result, Point z) {
  return evaluate_field(result.solution, {&z, 1}, run_in_parallel)[0];
}

/// The worst error at points of the domain 0.1 to 1e-10 of the size from the boundary, over the
/// largest value there.
double potential_error(const Result& result, const Function& u) {
  std::vector<Point> points;
  double distance = 0.1;
  for (const BoundarySample& sample : boundary_samples(result.solution, 3000)) {
    const auto near_end = [&](const Segment& segment) {
      return std::min(length(sample.position - segment.piece.points.front()),
                      length(sample.position - segment.piece.points.back())) <
             1e-5 * result.solution.boundary.box.diameter();
    };
    if (std::ranges::any_of(result.solution.boundary.curves[sample.curve].segments, near_end))
      continue;
    points.push_back(sample.position -
                     distance * result.solution.boundary.box.diameter() * sample.normal);
    distance = distance < 1e-9 ? 0.1 : distance / 10;
  }
  const std::vector<FieldValue> values = evaluate_field(result.solution, points, run_in_parallel);
  double worst = 0;
  double largest = 0;
  std::size_t inside = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!values[k].inside) continue;
    ++inside;
    REQUIRE(std::isfinite(values[k].potential));
    worst = std::max(worst, std::abs(values[k].potential - u(points[k])));
    largest = std::max(largest, std::abs(u(points[k])));
  }
  REQUIRE(2 * inside > points.size());
  return worst / largest;
}

void check_honest(const Problem& problem, const Function& u) {
  const Result result = solve(problem);
  CHECK(result.report.shortfall == "");
  CHECK(result.report.estimate.value() <= problem.mesh.target().value());
  CHECK(potential_error(result, u) <= 1.5 * result.report.estimate.value());
}

struct Known {
  const char* name;
  Problem problem;
  double value;  ///< the capacitance of two conductors, or the logarithmic capacity of one
};

std::vector<Known> known_capacitances() {
  const auto k_ratio = [](double k) {
    return std::comp_ellint_1(std::sqrt(1 - k * k)) / std::comp_ellint_1(k);
  };
  const auto outside = [](std::vector<Path> paths) {
    return problem_on(std::move(paths), Domain::exterior);
  };
  const auto inside = [](std::vector<Path> paths) {
    return problem_on(std::move(paths), Domain::interior);
  };
  return {
      {"square", outside({square(0.5)}), std::pow(std::tgamma(0.25), 2) / (4 * std::pow(pi, 1.5))},
      {"triangle", outside({polygon({0, 1, std::polar(1.0, pi / 3)})}),
       std::sqrt(3) * std::pow(std::tgamma(1.0 / 3), 3) / (8 * pi * pi)},
      {"slit", outside({polyline({{-2, 0}, {2, 0}})}), 1},
      {"circular arc", outside({arc_path(1, {0, -1}, 1.5 * pi)}), std::sin(1.5 * pi / 4)},
      {"half disc", outside({arc_path(1, -1, pi), polyline({-1, 1})}), 4 / std::pow(3, 1.5)},
      {"ellipse", outside({ellipse_path(0, 30, {0, 1}, 0, 2 * pi)}), 15.5},
      {"eccentric coax", inside({circle_path(0, 250), circle_path(40, 200)}),
       2 * pi / std::acosh((250.0 * 250 + 200 * 200 - 1600) / 1e5)},
      {"thin coax", inside({circle_path(0, 1), circle_path(5e-5, 0.9999)}),
       2 * pi / (2 * std::asinh(std::sqrt((std::pow(1 - 0.9999, 2) - 25e-10) / (4 * 0.9999))))},
      {"close wires", outside({circle_path(0, 1), circle_path(2.0001, 1)}),
       pi / std::acosh(2.0001 / 2)},
      {"coplanar strips", outside({polyline({0, 1}), polyline({2, 3})}), k_ratio(1.0 / 3)},
      {"stripline",
       inside({polygon({{-10, -0.5}, {10, -0.5}, {10, 0.5}, {-10, 0.5}}), polyline({-0.5, 0.5})}),
       4 * k_ratio(1 / std::cosh(pi / 2))},
      {"square coax", inside({square(1), square(0.5)}), 10.234092569368052}};
}

}  // namespace

TEST_CASE("capacitances reach their accuracy with few unknowns, and the estimate is honest") {
  for (const Known& known : known_capacitances()) {
    for (const double accuracy : {1e-3, 1e-6, 1e-9}) {
      INFO(std::string(known.name), " to ", accuracy);
      const Report report = capacitance(to_accuracy(known.problem, accuracy)).report;
      const Capacitance& found = report.capacitance.value();
      const double value =
          found.conductors.size() == 1 ? found.logarithmic_capacity.value() : found.maxwell(0, 0);
      CHECK(report.estimate.value() <= accuracy);
      CHECK(std::abs(value / known.value - 1) <= 1.5 * report.estimate.value());
      CHECK(report.dofs < 1500);
    }
  }
}

TEST_CASE("the estimate of a capacitance on a fixed mesh is honest at any degree") {
  for (Known& known : known_capacitances()) {
    for (const int degree : {0, 1, 3, 6}) {
      INFO(std::string(known.name), " at degree ", degree);
      known.problem.mesh = {degree, {}, 1, {}, {}};
      const Report report = capacitance(known.problem).report;
      const Capacitance& found = report.capacitance.value();
      const double value =
          found.conductors.size() == 1 ? found.logarithmic_capacity.value() : found.maxwell(0, 0);
      CHECK(std::abs(value / known.value - 1) <= 2 * report.estimate.value());
    }
  }
}

TEST_CASE("the Maxwell matrix of nested shells is that of capacitors in series") {
  Problem shells =
      problem_on({circle_path(0, 8), circle_path(0, 1), circle_path(0, 2), circle_path(0, 3)},
                 Domain::interior);
  shells.outlines[2].name = shells.outlines[3].name = "screen";
  const Result result = capacitance(shells);
  const Matrix& maxwell = result.report.capacitance.value().maxwell;
  const double outer = 2 * pi / std::log(8.0 / 3);
  const double inner = 2 * pi / std::log(2.0);
  const std::array wanted{outer, 0.0, -outer, 0.0, inner, -inner, -outer, -inner, outer + inner};
  for (Index k = 0; k < 9; ++k) CHECK(std::abs(maxwell(k / 3, k % 3) - wanted[k]) < 1e-12);
  CHECK(std::abs(field_at(result, 5).potential - std::log(5.0 / 3) / std::log(8.0 / 3)) < 1e-13);
  CHECK(std::abs(field_at(result, 1.5).potential) < 1e-13);
  CHECK_FALSE(field_at(result, 2.5).inside);
}

TEST_CASE("random domains with point charges outside get their exact potentials") {
  std::mt19937 random(2024);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 12; ++trial) {
    CAPTURE(trial);
    const Point move = std::polar(std::pow(10, 8 * uniform(random) - 4), 7 * uniform(random));
    const Point shift = move * Point(5 * uniform(random), -9);
    std::vector<Point> ring;
    const int count = 5 + trial / 2;
    ring.reserve(count + 1);
    for (int k = 0; k < count; ++k) {
      ring.push_back(shift + move * std::polar(0.6 + 0.6 * uniform(random),
                                               2 * pi * (k + 0.4 * uniform(random)) / count));
    }
    ring.push_back(ring.front());
    const Path outer = trial % 2 == 0 ? polyline(ring) : spline_through(ring);
    const Path hole = circle_path(shift, 0.2 * std::abs(move));
    const bool exterior = trial % 3 == 0;
    const Point plus = shift + move * Point(0.1, 0.05);
    const Point minus = shift + move * (exterior ? Point(-0.1, 0.2) : Point(1.6, 0.3));
    const Function u = [=](Point z) {
      return 1 + std::log(std::abs(z - plus) / std::abs(z - minus));
    };
    Problem problem = exterior ? problem_on({reversed(outer)}, Domain::exterior, trace(u))
                               : problem_on({hole, outer}, Domain::interior, trace(u));
    problem.mesh.degree = 2 + trial % 4;
    check_honest(to_accuracy(problem, std::pow(10, -3 - trial % 4 * 2)), u);
  }
}

TEST_CASE("potentials with singular corners and tips reach their accuracy") {
  const Function corner = [](Point z) { return std::pow(z * Point(-1, -1), 2.0 / 3).real(); };
  const Path l_shape = polygon({{0, 0}, {1, 0}, {1, 1}, {-1, 1}, {-1, -1}, {0, -1}});
  const Function tips = [](Point z) {
    return (z - std::sqrt(z - 1.0) * std::sqrt(z + 1.0)).real();
  };
  for (const double accuracy : {1e-4, 1e-9}) {
    CAPTURE(accuracy);
    check_honest(to_accuracy(problem_on({l_shape}, Domain::interior, trace(corner)), accuracy),
                 corner);
    check_honest(
        to_accuracy(problem_on({polyline({-1, 1})}, Domain::exterior, trace(tips)), accuracy),
        tips);
    check_honest(
        to_accuracy(problem_on({polyline({-1, 1}), square(3)}, Domain::interior, trace(tips)),
                    accuracy),
        tips);
  }
}

TEST_CASE("the L shape has the value of Gopal and Trefethen") {
  const Path shape = polygon({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}});
  const Result result = solve(to_accuracy(
      problem_on({shape}, Domain::interior, trace([](Point z) { return z.real() * z.real(); })),
      1e-10));
  CHECK(std::abs(field_at(result, {0.99, 0.99}).potential - 1.0267919261073) < 1e-12);
  CHECK(result.report.dofs < 4000);
}

TEST_CASE("data that jump give the right potential and flux") {
  Problem plate = problem_on({polyline({{0, 1}, {1, 1}}), polyline({{0, 1}, {0, 0}}),
                              polyline({0, 1}), polyline({{1, 0}, {1, 1}})},
                             Domain::interior, uniform(0));
  plate.data[0] = uniform(100);
  plate.outlines[0].name = "hot";
  plate.outlines[2].name = "bottom";
  const Result hot = solve(to_accuracy(plate, 1e-9));
  CHECK(std::abs(field_at(hot, {0.5, 0.5}).potential - 25) < 1e-9);
  CHECK(std::abs(field_at(hot, {1e-9, 1 - 1e-9}).potential - 50) < 1e-5);
  CHECK(field_at(hot, {0, 1}).potential == doctest::Approx(50));
  CHECK_FALSE(hot.report.fluxes[0].value.has_value());
  CHECK(std::abs(hot.report.fluxes[2].value.value() + 100 * std::numbers::ln2 / pi) < 1e-8);

  // The harmonic measure of an arc of the unit circle, inside and, by inversion, outside.
  const Point a = std::polar(1.0, 0.3);
  const Point b = std::polar(1.0, 2.0);
  const Function measure = [=](Point z) {
    if (std::abs(z) > 1) z = 1.0 / std::conj(z);
    return std::arg((b - z) / (a - z) * std::polar(1.0, -0.85 - pi / 2)) / pi + 0.5;
  };
  const Datum step = datum([](const BoundaryPoint& p) { return p.s > 0.3 && p.s < 2 ? 1.0 : 0.0; });
  for (const Domain domain : {Domain::interior, Domain::exterior}) {
    check_honest(to_accuracy(problem_on({circle_path(0, 1)}, domain, step), 1e-8), measure);
  }

  const Datum sign =
      datum([](const BoundaryPoint& p) { return p.position.real() > 0 ? 1.0 : -1.0; });
  const Result strip =
      solve(to_accuracy(problem_on({polyline({-1, 1})}, Domain::exterior, sign), 1e-7));
  const Point z(0.3, 0.4);
  const Point w = z - std::sqrt(z - 1.0) * std::sqrt(z + 1.0);
  CHECK(std::abs(field_at(strip, z).potential - 4 / pi * std::atan(w).real()) <
        3 * strip.report.estimate.value());
}

TEST_CASE("the field is as accurate next to the boundary, and on it, as far away") {
  const auto f = [](Point z) { return z * z + std::log(z - 0.3); };
  Problem problem = problem_on({circle_path(0.3, 0.2), circle_path(0, 1)}, Domain::interior,
                               trace([&](Point z) { return f(z).real(); }));
  problem.mesh = {7, 256, {}, {}, {}};
  const Result result = solve(problem);
  CHECK(std::abs(result.report.fluxes[1].value.value() - 2 * pi) < 1e-12);
  std::vector<Point> points;
  for (int k = 0; k < 96; ++k) {  // many of them beside the ends of panels
    for (const double distance : {0.1, 1e-3, 1e-6, 1e-9, 1e-12, 1e-14, 0.0, -1e-13, -1e-2}) {
      points.push_back(std::polar(1 - distance, 2 * pi * k / 96));
      points.push_back(0.3 + std::polar(0.2 + distance, 2 * pi * k / 96));
    }
  }
  const std::vector<FieldValue> values = evaluate_field(result.solution, points, run_in_parallel);
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Point z = points[k];
    CAPTURE(z);
    REQUIRE(values[k].inside == (k % 18 < 14));
    if (!values[k].inside) continue;
    CHECK(std::abs(values[k].potential - f(z).real()) < 2e-13);
    CHECK(std::abs(values[k].gradient - std::conj(2.0 * z + 1.0 / (z - 0.3))) < 1e-9);
  }
  CHECK_THROWS_AS(field_at(result, infinity), InputError);
}

TEST_CASE("an accuracy beyond rounding keeps the best result and says so") {
  const Function u = [](Point z) { return std::exp(z).real(); };
  Problem problem = to_accuracy(problem_on({circle_path(1, 1)}, Domain::interior, trace(u)), 1e-16);
  problem.mesh.degree = 6;
  const Result result = qibem::solve(problem, parallel_resources());  // past the settings' range
  CHECK(result.report.shortfall.find("not reached") != std::string::npos);
  CHECK(result.report.estimate.value() < 1e-12);
  CHECK(potential_error(result, u) < 3 * result.report.estimate.value());
}
