#include <doctest/doctest.h>

#include "core/adaptivity/refine.hpp"
#include "core/adaptivity/refinement_loop.hpp"
#include "core/base/breakdown.hpp"
#include "core/base/lapack.hpp"
#include "core/mesh/subdivision.hpp"
#include "core/operator/operator.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/sections.hpp"

namespace qibem::refinement_test {
namespace {

using Counts = std::vector<Index>;

/// Elements of length 1 from t = 0, for cubics on an open curve.
Mesh unit_mesh(int elements) {
  Mesh mesh;
  for (int k = 0; k <= elements; ++k) {
    mesh.breaks.push_back({1.0 * k});
    mesh.multiplicities.push_back(k % elements == 0 ? 4 : 1);
  }
  return mesh;
}

/// Into how many parts each element was cut. Each old knot must still be there.
Counts parts(const Mesh& coarse, const Mesh& fine) {
  Counts counts;
  Index before = 0;
  for (Index k = 0; k <= coarse.elements(); ++k) {
    const Index at = std::ranges::find(fine.breaks, coarse.breaks[k]) - fine.breaks.begin();
    REQUIRE(at <= fine.elements());
    CHECK(fine.multiplicities[at] == coarse.multiplicities[k]);
    if (k > 0) counts.push_back(at - before);
    before = at;
  }
  return counts;
}

/// An estimate that is the largest of its indicators.
Estimate largest_of(std::vector<Indicator> indicators, double floor = 0) {
  const double largest = std::ranges::max(indicators, {}, &Indicator::size).size;
  return {largest + floor, floor, false, 5, std::move(indicators)};
}

std::optional<Space> refine(const Space& space, const Estimate& estimate, double goal) {
  return qibem::refine(space, std::array{Demand{estimate, goal}});
}

Space refined(const Space& space, const Estimate& estimate, double goal) {
  Space finer = refine(space, estimate, goal).value_or(Space());
  REQUIRE(finer.curves() == space.curves());
  return finer;
}

TEST_CASE("subdivision halves everywhere and toward the ends, with simple knots") {
  Mesh mesh = unit_mesh(4);
  mesh.multiplicities[2] = 3;
  const Mesh fine = subdivide(mesh, std::vector<Halvings>{{0, {3, 0}}, {}, {2, {1, 3}}, {1, {}}});
  CHECK(std::ranges::equal(
      fine.breaks, std::array{0., .125, .25, .5, 1., 2., 2.25, 2.5, 2.75, 2.875, 3., 3.5, 4.}, {},
      &Extended::high));
  CHECK(fine.multiplicities == std::vector{4, 1, 1, 1, 1, 3, 1, 1, 1, 1, 1, 1, 4});
}

TEST_CASE("subdivision stops at the shortest element, whose ends are still distinct doubles") {
  for (const auto& [from, to] : {std::pair{0.0, 0.7}, {1e6, 1e6 + 0.7}, {-3.3, 0.0}}) {
    const Mesh mesh{{{from}, {to}}, {4, 4}};
    const Mesh fine = subdivide(mesh, std::vector<Halvings>{{0, {200, 200}}});
    for (const Index e : {Index{0}, fine.elements() - 1}) {
      CHECK(fine.element_length(e) >= shortest_element(mesh));
      CHECK(fine.element_length(e) < 2 * shortest_element(mesh));
      CHECK(fine.breaks[e].high < fine.breaks[e + 1].high);
    }
  }
}

TEST_CASE("only the worst elements are cut, in two or four, and the old knots stay") {
  Mesh first = unit_mesh(4);
  first.multiplicities[1] = 2;
  const Space space(3, {first, unit_mesh(3)});
  const Estimate estimate = largest_of({{1e-9}, {0.03}, {1e-3}, {0}, {1e-4}, {1e-9}, {1}});
  const auto cuts = [&](double goal, Index c) {
    return parts(space.on(c).mesh(), refined(space, estimate, goal).on(c).mesh());
  };
  // Far below the worst, an element waits although it is above the goal.
  CHECK(cuts(1e-6, 0) == Counts{1, 2, 1, 1});
  CHECK(cuts(1e-6, 1) == Counts{1, 1, 4});
  // Near the goal, nothing is cut more than it needs.
  CHECK(cuts(0.1, 0) == Counts{1, 1, 1, 1});
  CHECK(cuts(0.1, 1) == Counts{1, 1, 2});
}

TEST_CASE("indicators that add up are cut although each is below the goal") {
  const Space space(3, {unit_mesh(6)});
  Estimate estimate{4, 0, true, 9, {{1}, {1}, {1e-6}, {1}, {1}, {0}}};
  const Counts wanted{2, 2, 1, 2, 2, 1};
  CHECK(parts(unit_mesh(6), refined(space, estimate, 2).on(0).mesh()) == wanted);
  // With many loads the value is less than the sum, and only its ratio to the goal counts.
  estimate.value = 4e-4;
  CHECK(parts(unit_mesh(6), refined(space, estimate, 2e-4).on(0).mesh()) == wanted);
}

TEST_CASE("a corner is graded at once to the depth that its rate predicts") {
  const Space space(3, {unit_mesh(3)});
  for (const double rate : {0.65, 1.0, 2.0}) {
    for (const double goal : {1e-2, 1e-5, 1e-8}) {
      CAPTURE(rate);
      CAPTURE(goal);
      const Estimate estimate = largest_of({{1, {rate, 0}}, {0}, {0.5, {0, 1.5}}});
      const Mesh mesh = refined(space, estimate, goal).on(0).mesh();
      const double at_start = std::pow(mesh.element_length(0), rate);
      const double at_end = 0.5 * std::pow(mesh.element_length(mesh.elements() - 1), 1.5);
      CHECK(at_start < goal);
      CHECK(at_start * std::exp2(rate) > 0.8 * goal);
      CHECK(at_end < goal);
      CHECK(at_end * std::exp2(1.5) > 0.8 * goal);
      CHECK(parts(unit_mesh(3), mesh)[1] == 1);
    }
  }
}

TEST_CASE("nothing is refined at the floor, or when the worst element is the shortest") {
  const Space space(3, {unit_mesh(2)});
  CHECK(refine(space, largest_of({{1e-12}, {0}}, 1e-13), 1e-14));
  CHECK_FALSE(refine(space, largest_of({{1e-14}, {0}}, 1e-13), 1e-14));
  CHECK_FALSE(refine(space, {1e-13, 1e-13, false, 5, {{1e-12}, {0}}}, 1e-14));

  const Space graded(3, {subdivide(unit_mesh(1), std::vector<Halvings>{{0, {200, 0}}})});
  std::vector<Indicator> indicators(graded.on(0).elements(), {0.7e-3});
  indicators.front() = {1e-3, {0.5, 0}};
  CHECK_FALSE(refine(graded, largest_of(indicators), 1e-9));
  indicators.back().size = 2e-3;
  CHECK(refined(graded, largest_of(indicators), 1e-9).size() == graded.size() + 1);
}

/// A mesh on one curve of straight pieces, with residuals that are 0 at first.
struct Sampled {
  Sampled(const test::Outlines& outlines, Domain domain, Index elements, int grading, Index cases)
      : boundary(make_boundary(outlines, domain)),
        space(MeshPlan({.elements = elements, .grading = grading}, boundary).build()) {
    const Mesh& mesh = space.on(0).mesh();
    for (Index e = 0; e < mesh.elements(); ++e) {
      residuals.lengths.push_back(mesh.element_length(e));
    }
    residuals.largest = residuals.energy = Matrix(mesh.elements(), cases);
    residuals.pressure = residuals.cancelling = std::vector<double>(cases);
    residuals.cut.resize(residuals.largest.cols());
  }

  Boundary boundary;
  Space space;
  Residuals residuals;
};

TEST_CASE("the rate at a corner follows from the wedge of the domain beside it") {
  // Elements of length 1/2 on an L. The re-entrant corner is break 8.
  std::vector<Point> corners{{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}};
  for (int turn = 0; turn < 2; ++turn, std::reverse(corners.begin() + 1, corners.end())) {
    for (const Domain domain : {Domain::interior, Domain::exterior, Domain::both}) {
      const Sampled on({test::of(test::polygon(corners))}, domain, 16, 0, 1);
      const Estimate energy = energy_estimate(on.boundary, on.space, on.residuals, std::array{1.0});
      const Estimate potential = potential_estimate(on.boundary, on.space, {}, on.residuals, 1, 0);
      std::array<double, 16> exponents{};
      for (const int k : {0, 4, 6, 10, 12}) exponents[k] = domain == Domain::interior ? 1 : 2.0 / 3;
      exponents[8] = domain == Domain::exterior ? 1 : 2.0 / 3;
      for (int e = 0; e < 16; ++e) {
        for (int end = 0; end < 2; ++end) {
          const double exponent = exponents[(e + end) % 16];
          CHECK(energy.indicators[e].end_rates[end] == doctest::Approx(2 * exponent));
          CHECK(potential.indicators[e].end_rates[end] == doctest::Approx(1.3 * exponent));
        }
      }
    }
  }
}

TEST_CASE("the potential's estimate is the largest residual, discounted next to a tip or a jump") {
  Sampled on({test::line({0, 1})}, Domain::exterior, 4, 28, 1);
  const auto estimate = [&](std::span<const Jump> jumps, double noise) {
    return potential_estimate(on.boundary, on.space, jumps, on.residuals, 10, noise);
  };
  on.residuals.largest(29, 0) = 4e-3;
  on.residuals.largest(30, 0) = 8e-3;
  CHECK(estimate({}, 0).value == doctest::Approx(1e-3).scale(0));
  CHECK(estimate({}, 0.02).floor == doctest::Approx(2e-3).scale(0));
  CHECK(estimate({}, 0.02).value == doctest::Approx(3e-3).scale(0));
  // The first element has the length 2^-30, and the exponent at a tip is 1/2.
  on.residuals.largest(0, 0) = 8;
  CHECK(estimate({}, 0).value == doctest::Approx(std::sqrt(0x1p-30 / corner_exclusion)).scale(0));
  CHECK(estimate(std::array{Jump{}}, 0).indicators[0].size ==
        doctest::Approx(std::sqrt(0x1p-30 / open_jump_exclusion)).scale(0));
}

TEST_CASE(
    "the energy's estimate is the greatest weighted sum, with the rounding of gaps and of "
    "contrasts") {
  Sampled on({test::line({0, 1})}, Domain::exterior, 4, 0, 2);
  const auto estimate = [&](double weight) {
    return energy_estimate(on.boundary, on.space, on.residuals, std::array{1.0, weight}).value;
  };
  on.residuals.energy(0, 0) = 9;
  on.residuals.energy(1, 0) = 16;
  on.residuals.energy(2, 1) = 4;
  CHECK(estimate(1) == doctest::Approx(1.25 * 25));
  CHECK(estimate(10) == doctest::Approx(1.25 * 40));
  set_zero(on.residuals.energy);
  on.residuals.narrowest = 1e-6;  // coordinates up to 1.5 are rounded by 3e-16
  CHECK(estimate(1) == doctest::Approx(3e-10).epsilon(1e-3).scale(0));
  on.residuals.pressure[1] = 1e6;
  CHECK(estimate(10) == doctest::Approx(3e-9).epsilon(1e-3).scale(0));
  on.residuals.cancelling[0] = 1e9;
  CHECK(estimate(1) == doctest::Approx(2e-6).epsilon(1e-3).scale(0));
}

/// Dense Cholesky, with made-up limits.
struct PlainSolvers final : LinearSolvers {
  double room = infinity;      ///< the unknowns that fit
  double singular = infinity;  ///< more unknowns than this break down, at the last of them
  mutable Counts solved;

  void require_room(const Numerics& /*numerics*/, SystemSize size) const override {
    if (size.unknowns > room) throw NoRoom("too large", 3e9);
  }
  LinearSolution solve(const Numerics& /*numerics*/, SystemSize size,
                       const std::shared_ptr<const Discretisation>& discretisation, Matrix b,
                       const Listener& /*listener*/, Seconds& /*seconds*/) const override {
    const Index n = discretisation->size();
    if (size.unknowns > singular) throw Breakdown("it broke", n - 1);
    Matrix a(n, n);
    Operator(discretisation, run_serially).fill({0, n}, {0, n}, a);
    REQUIRE_FALSE(cholesky(a, Triangle::lower));
    trsm(Side::left, a, Triangle::lower, Op::plain, b);
    trsm(Side::left, a, Triangle::lower, Op::transposed, b);
    solved.push_back(n);
    // The iterations say which of the solves was verified.
    return {std::move(b), [n](Report& report) { report.iterations = static_cast<int>(n); }};
  }
  int threads() const override { return 1; }
  int ranks() const override { return 1; }
};

/// The equilibrium charge, by default on a slit whose logarithmic capacity is 1/2.
struct Loop {
  std::shared_ptr<PlainSolvers> solvers = std::make_shared<PlainSolvers>();
  test::Outlines outlines{test::line({-1, 1}, "slit")};
  std::function<Estimate(const Space&)> made_up;  ///< replaces the estimate of the energy
  Report report;

  /// Returns the logarithm of the capacity.
  double run(std::optional<double> accuracy) {
    const Boundary boundary = make_boundary(outlines, Domain::exterior);
    const Model model{boundary,
                      Smoothness(boundary, run_serially),
                      std::make_shared<Coupling>(boundary),
                      {equilibrium_case()}};
    Numerics numerics;
    numerics.mesh = {.elements = 4, .accuracy = accuracy};
    Resources resources;
    resources.solvers = solvers;
    const auto estimator = [&](const MeshSolution& solution) {
      if (made_up) return made_up(solution.space());
      return energy_estimate(boundary, solution.space(),
                             sample_residuals(model, solution, {0, 1}, run_serially),
                             std::array{2 * pi});
    };
    const auto judge = [&](const MeshSolution& solution) -> Verdict {
      if (!accuracy) return {};
      const Estimate estimate = estimator(solution);
      return {{accuracy_demand(numerics, estimate)},
              [estimate](Report& kept) { kept.estimate = estimate.value; }};
    };
    return solve_and_refine(model, numerics, Aim::energy, judge, resources, report).log_capacity;
  }

  [[nodiscard]] bool blames(std::string_view cause) const {
    return report.shortfall.find(cause) != std::string::npos;
  }
};

TEST_CASE("the refinement loop reaches its goal on a slit in a few steps") {
  for (const double goal : {1e-3, 1e-7, 1e-11}) {
    CAPTURE(goal);
    Loop loop;
    const double error = std::abs(loop.run(goal) - std::log(0.5));
    const Counts& solved = loop.solvers->solved;
    CHECK(error < loop.report.estimate.value_or(0));
    CHECK(error > 1e-3 * goal);  // no work is wasted
    CHECK(loop.report.estimate.value_or(1) <= goal);
    CHECK(loop.report.shortfall.empty());
    CHECK(solved.size() <= 5);
    CHECK(loop.report.refinements == std::ssize(solved) - 1);
    CHECK(loop.report.dofs == solved.back());
    CHECK(loop.report.iterations == solved.back());
  }
  Loop fixed;
  fixed.run(std::nullopt);
  CHECK(fixed.solvers->solved == Counts{7});
}

TEST_CASE("the refinement loop stops with a shortfall when the next mesh does not fit") {
  Loop loop;
  loop.solvers->room = 7;
  const double error = std::abs(loop.run(1e-11) - std::log(0.5));
  CHECK(loop.solvers->solved == Counts{7});
  CHECK(error < loop.report.estimate.value_or(0));
  CHECK(loop.blames("of memory"));
  CHECK(loop.blames("on \"slit\""));
}

TEST_CASE(
    "the refinement loop keeps the best solution, and gives up after two steps without gain") {
  Loop loop;
  loop.made_up = [](const Space& space) {
    const Index elements = space.on(0).elements();
    return largest_of(std::vector<Indicator>(elements, {elements == 8 ? 0.5 : 1}), 0.01);
  };
  loop.run(0.1);
  CHECK(loop.solvers->solved == Counts{7, 11, 19, 35});
  CHECK(loop.report.dofs == 11);
  CHECK(loop.report.iterations == 11);
  CHECK(loop.report.estimate.value_or(0) == doctest::Approx(0.51));
  CHECK(loop.blames("rounding or the shortest elements"));
}

TEST_CASE("after a breakdown on a finer mesh, the refinement loop aims lower") {
  Loop loop;
  loop.solvers->singular = 50;
  CHECK(std::abs(loop.run(1e-11) - std::log(0.5)) < 1e-5);
  CHECK(loop.blames("singular to rounding"));
}

TEST_CASE("a breakdown on the first mesh names a point and the curve of its unknown") {
  Loop loop;
  loop.outlines.push_back(test::line({{0, 2}, {4, 2}}, "lid"));
  loop.outlines.back().place = "part.dxf:12";
  loop.solvers->singular = 0;
  CHECK_THROWS_WITH_AS(loop.run(1e-6), "near (3.5, 2) on \"lid\" (part.dxf:12), it broke",
                       Breakdown);
}

}  // namespace
}  // namespace qibem::refinement_test
