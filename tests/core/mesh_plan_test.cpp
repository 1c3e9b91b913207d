#include "core/equation/model.hpp"

#include <doctest/doctest.h>

#include <random>

#include "core/base/errors.hpp"
#include "tests/support/problems.hpp"

using namespace qibem;
using namespace qibem::test;

TEST_CASE("a plan counts the elements and unknowns of the mesh that it builds") {
  const std::vector<Problem> problems{
      paper_circle(), paper_parabola(), paper_s_curve(),
      problem_on({polygon({{0, 0}, {3, 0}, {3, 1}, {1, 1.2}, {0, 2}}),
                  polyline({{0.4, 0.4}, {1, 0.4}, {1.5, 0.7}}), circle_path({2.4, 0.5}, 0.2)},
                 Domain::interior)};
  std::mt19937 random(3);
  const auto up_to = [&](int most) { return static_cast<int>(random() % (most + 1)); };
  for (int trial = 0; trial < 200; ++trial) {
    CAPTURE(trial);
    Problem problem = problems[trial % problems.size()];
    problem.mesh = {.degree = up_to(5), .level = up_to(2), .grading = up_to(3) * up_to(4)};
    if (up_to(1) == 0) problem.mesh.elements = 1 + up_to(20);
    if (up_to(1) == 0) problem.mesh.multiplicity = 1 + up_to(problem.mesh.degree);
    const MeshPlan plan = plan_mesh(problem, make_boundary(problem.outlines, problem.domain));
    const Space space = plan.build();
    Index elements = 0;
    for (Index c = 0; c < space.curves(); ++c) elements += space.on(c).elements();
    CHECK(plan.elements() == elements);
    CHECK(plan.unknowns() == space.size());
  }
}

TEST_CASE("grading halves the elements on both sides of each corner, and no others") {
  Problem problem = problem_on({polygon({{0, 0}, {1, 0}, {1, 1}, {0, 1}})}, Domain::exterior);
  problem.mesh = {.elements = 16, .grading = 3};
  const Boundary boundary = make_boundary(problem.outlines, problem.domain);
  const Mesh mesh = plan_mesh(problem, boundary).build().on(0).mesh();
  const std::vector<double> side{1, 1, 2, 4, 8, 8, 4, 2, 1, 1};
  REQUIRE(mesh.elements() == 40);
  for (Index e = 0; e < 40; ++e) CHECK(mesh.element_length(e) == side[e % 10] / 32);

  problem.quadrature.scheme = Scheme::qi2;
  CHECK_THROWS_AS(check_settings(problem), InputError);
}
