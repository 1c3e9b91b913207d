// Solutions on curves that meet.

#include <doctest/doctest.h>

#include "core/field/field.hpp"
#include "parallel/runtime/threads.hpp"
#include "solving.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/sections.hpp"

namespace qibem::junction_test {
namespace {

using namespace test;
using doctest::Approx;
using doctest::Contains;

Problem problem_of(Outlines outlines, Domain domain, double accuracy, const Datum& data = {}) {
  Problem problem;
  problem.data.assign(outlines.size(), data);
  problem.outlines = std::move(outlines);
  problem.domain = domain;
  problem.domain_stated = true;
  problem.mesh.accuracy = accuracy;
  return problem;
}

double capacity(const Result& result) {
  return result.report.capacitance.value().logarithmic_capacity.value();
}

/// Against u = Re f and its gradient conj(f'), at the points that lie in the domain.
void check_field(const Result& result, std::span<const Point> points, double scale,
                 const std::function<std::pair<double, Point>(Point)>& exact) {
  CHECK(result.report.shortfall.empty());
  const double allowed = 3 * result.report.estimate.value() * scale;
  const std::vector<FieldValue> values = evaluate_field(result.solution, points, run_in_parallel);
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!values[k].inside) continue;
    CAPTURE(points[k]);
    CHECK(std::abs(values[k].potential - exact(points[k]).first) < allowed);
    CHECK(length(values[k].gradient - exact(points[k]).second) < 1e3 * allowed);
  }
}

TEST_CASE("capacities with closed forms, within twice the estimate, by both solvers") {
  Outlines star;
  for (int k = 0; k < 7; ++k) star.push_back(line({0, std::polar(1.0, 2 * pi * k / 7)}));
  const std::vector<std::pair<Outlines, double>> cases{
      {star, std::pow(0.25, 1.0 / 7)},
      {{disc(0, 1), line({0.3, 3})}, 4.0 / 3},  // (2 + a + 1 / a) / 4, for a spike out to a
      {{disc(0, 1), line({-2, 2})}, 1.25},
      {{disc(-1, 1), disc(1, 1)}, pi / 2},
      {{disc(0, 1), disc(0.5, 0.5)}, 1},
      {{disc({0, -1}, std::sqrt(2.0)), disc({0, 1}, std::sqrt(2.0))}, 2}};
  for (const auto& [outlines, exact] : cases) {
    for (const Method method : {Method::dense, Method::compressed}) {
      Problem problem =
          problem_of(outlines, method == Method::dense ? Domain::exterior : Domain::both, 1e-8);
      problem.solver.method = method;
      const Result result = test::capacitance(problem);
      CHECK(result.report.estimate.value() <= 1e-8);
      CHECK(std::abs(capacity(result) / exact - 1) <= 2 * result.report.estimate.value());
    }
  }
}

TEST_CASE("a wall makes two regions that do not feel each other") {
  const Outlines right{block(0, {2, 2}, "case"), disc({1, 1}, 0.5, "b")};
  const Outlines both{block(-3, {2, 2}, "case"), line({0, {0, 2}}, "case"), right[1],
                      disc({-1, 1}, 0.3, "a")};
  const auto maxwell = [](const Outlines& outlines) {
    return test::capacitance(problem_of(outlines, Domain::interior, 1e-9))
        .report.capacitance.value()
        .maxwell;
  };
  const Matrix two = maxwell(both);
  CHECK(two(1, 1) == Approx(maxwell(right)(1, 1)).epsilon(1e-9));
  CHECK(std::abs(two(1, 2)) < 1e-8);
}

TEST_CASE("a disguise changes no capacitance, and the estimate holds against a finer run") {
  std::mt19937 random(7);
  for (int trial = 0; trial < 6; ++trial) {
    CAPTURE(trial);
    Outlines outlines = crowded_outlines(random);
    outlines.resize(std::min<std::size_t>(outlines.size(), 3));
    outlines.push_back(disc({10, 3}, 1.5, "other"));
    const auto run = [](const Outlines& given, double accuracy) {
      return test::capacitance(problem_of(given, Domain::both, accuracy)).report;
    };
    const Report rough = run(outlines, 1e-4);
    const Report fine = run(disguised(outlines, std::polar(30.0, 1.0), 5, true, random), 1e-7);
    CHECK(fine.shortfall.empty());
    CHECK(
        std::abs(rough.capacitance.value().maxwell(0, 0) / fine.capacitance.value().maxwell(0, 0) -
                 1) <= rough.estimate.value() + fine.estimate.value());
  }
}

TEST_CASE("harmonic data come back in every region of a crowded section") {
  const Outlines outlines{block({-1, -1}, {1, 1}), line({{0, -2}, {0, 0.3}, {2, 0.5}}),
                          solid(disc({-1, 0}, 0.5)), disc({-0.5, 0.75}, 0.25),
                          line({{-0.6, 0}, {0.5, -0.5}})};
  const auto exact = [](Point z) { return std::pair(std::exp(z).real(), std::conj(std::exp(z))); };
  const Datum data = datum([&](const BoundaryPoint& p) { return exact(p.position).first; });
  std::vector<Point> points;
  points.reserve(60);
  for (int k = 0; k < 60; ++k) points.push_back(std::polar(0.021 * k + 0.03, 2.4 * k));
  check_field(test::solve(problem_of(outlines, Domain::interior, 1e-8, data)), points, 3, exact);
}

TEST_CASE("the data may jump at a junction") {
  // u is the angle about the foot of the wall, over pi.
  const auto exact = [](Point z) {
    return std::pair(std::arg(z) / pi, Point(0, 1) / std::conj(z) / pi);
  };
  Problem problem = problem_of({line({0, 1}, "cold"), line({1, {1, 1}, {-1, 1}, -1}, "lid"),
                                line({-1, 0}, "hot"), line({0, {0, 1}}, "wall")},
                               Domain::interior, 1e-6);
  problem.data = {uniform(0),
                  datum([&](const BoundaryPoint& p) { return exact(p.position).first; }),
                  uniform(1), uniform(0.5)};
  const Result result = test::solve(problem);
  check_field(result, std::array<Point, 4>{{{0.5, 0.5}, {-0.3, 0.1}, {0.05, 0.05}, {-0.9, 0.95}}},
              1, exact);
  for (const Flux& flux : result.report.fluxes)
    CHECK(flux.value.has_value() == (flux.name == "lid"));
  CHECK(std::abs(result.report.fluxes[1].value.value()) < 1e-5);
}

TEST_CASE("two discs that touch may have two potentials") {
  Problem problem = problem_of({disc(-1, 1, "a"), disc(1, 1, "b")}, Domain::exterior, 1e-6);
  problem.data = {uniform(-1), uniform(1)};
  // 1 / z maps the domain to a strip.
  const auto exact = [](Point z) { return std::pair((2.0 / z).real(), std::conj(-2.0 / (z * z))); };
  check_field(test::solve(problem), std::array<Point, 3>{{{3, 0}, {0.1, 1}, {-1, -1.2}}}, 2, exact);
}

TEST_CASE("a stretch that is drawn twice cannot have two potentials") {
  Problem problem =
      problem_of({block(0, {2, 1}), line({0.5, 1.5})}, Domain::interior, 1e-4, uniform(0));
  CHECK_NOTHROW(test::solve(problem));
  problem.data[1] = uniform(1);
  CHECK_THROWS_WITH_AS(test::solve(problem), Contains("at (1, 0) is drawn twice"), InputError);
}

TEST_CASE("qi1 and qi2 refuse junctions") {
  Problem problem =
      problem_of({line({-1, 1}), line({0, {0, 1}})}, Domain::exterior, 1e-4, uniform(1));
  problem.mesh = {.elements = 8};
  problem.quadrature.scheme = Scheme::qi2;
  CHECK_THROWS_WITH_AS(test::solve(problem), Contains("curves that do not meet"), InputError);
}

}  // namespace
}  // namespace qibem::junction_test
