#include "core/operator/operator.hpp"

#include <doctest/doctest.h>

#include <random>

#include "core/equation/model.hpp"
#include "core/galerkin/galerkin.hpp"
#include "core/quasi_interpolation/qi_scheme.hpp"
#include "core/simd/dispatch.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/reference_matrix.hpp"

using namespace qibem;
using namespace qibem::test;

namespace {

struct Case {
  explicit Case(Problem given)
      : problem(std::move(given)),
        boundary(make_boundary(problem.outlines, problem.domain)),
        space(plan_mesh(problem, boundary).build()) {}

  [[nodiscard]] bool exact() const { return problem.quadrature.scheme == Scheme::automatic; }

  [[nodiscard]] Operator make() const {
    const Smoothness smoothness(boundary, run_serially);
    if (!exact()) {
      return {qi_scheme(boundary, smoothness, space, qi_settings(problem.quadrature, problem.mesh),
                        1, run_serially),
              run_serially};
    }
    const auto panels = std::make_shared<PanelledSpace>(boundary, smoothness, space, run_serially);
    return {std::make_shared<Galerkin>(
                boundary,
                std::make_shared<Unknowns>(boundary, std::make_shared<Coupling>(boundary), space),
                panels, 1, run_serially),
            run_serially};
  }

  /// The worst error in some rows, each relative to its largest entry.
  [[nodiscard]] double error(std::initializer_list<Index> rows) const {
    const Operator matrix = make();
    double worst = 0;
    for (Index i : rows) {
      i = floor_mod(i, space.size());
      // Every close column, then ever fewer, but some from each leaf that is not far.
      const auto sampled = [&](Index j) {
        const Index apart = std::min(std::abs(j - i), space.size() - std::abs(j - i));
        return apart < 12 || j % (apart < 100 ? 11 : 1 + space.size() / 20) == 0;
      };
      const std::vector<double> wanted =
          exact()
              ? galerkin_row(boundary, space, i, sampled)
              : qi_row(boundary, space, qi_settings(problem.quadrature, problem.mesh), i, sampled);
      Matrix found(1, space.size());
      matrix.fill({i, i + 1}, {0, space.size()}, found);
      double largest = 0;
      for (const double value : wanted) largest = std::max(largest, std::abs(value));
      for (Index j = 0; j < space.size(); ++j) {
        REQUIRE(std::isfinite(found(0, j)));
        if (sampled(j)) worst = std::max(worst, std::abs(found(0, j) - wanted[j]) / largest);
      }
    }
    return worst;
  }

  Problem problem;
  Boundary boundary;
  Space space;
};

Problem meshed(Problem problem, int degree, Index elements, std::optional<int> multiplicity = {}) {
  problem.mesh = {degree, elements, {}, multiplicity, {}};
  return problem;
}

Matrix whole(const Operator& matrix) {
  Matrix all(matrix.size(), matrix.size());
  matrix.fill({0, matrix.size()}, {0, matrix.size()}, all);
  return all;
}

}  // namespace

TEST_CASE(
    "auto is exact Galerkin at every degree, on coarse meshes that miss the geometry's knots") {
  for (int degree = 0; degree <= max_space_degree; ++degree) {
    CAPTURE(degree);
    CHECK(Case(meshed(paper_parabola(), degree, 3 + degree % 4)).error({0, 2}) < 3e-13);
    CHECK(Case(meshed(paper_s_curve(), degree, 7 + 3 * degree)).error({degree}) < 3e-13);
  }
}

TEST_CASE("auto is exact Galerkin on meshes smaller than a B-spline, and with multiple knots") {
  for (const Index elements : {1, 2, 3}) {
    CHECK(Case(meshed(paper_circle(), 4, elements)).error({0}) < 3e-13);
  }
  for (const int multiplicity : {2, 3, 4}) {
    CHECK(Case(meshed(paper_s_curve(), 3, 24, multiplicity)).error({0, 9}) < 3e-13);
  }
}

TEST_CASE("auto is exact Galerkin across leaves, clusters and far tiles") {
  CHECK(Case(meshed(paper_circle(), 3, 97)).error({31, 32, -1}) < 3e-13);
  CHECK(Case(meshed(paper_parabola(), 2, 1031)).error({0, 512}) < 3e-13);
  CHECK(Case(meshed(paper_s_curve(), 3, 1548)).error({1, 1023}) < 3e-13);
  CHECK(Case(meshed(paper_s_curve(), 0, 1201)).error({700}) < 3e-13);
}

TEST_CASE("auto is exact Galerkin on fine uniform meshes, where whole B-splines have tables") {
  for (const int degree : {0, 1, 4, 10}) {
    CAPTURE(degree);
    CHECK(Case(meshed(paper_circle(), degree, 136)).error({0, 130}) < 1e-13);
    CHECK(Case(meshed(paper_parabola(), degree, 1500)).error({800}) < 1e-13);
  }
  // At a joint of the spline, beside it, and between two.
  CHECK(Case(meshed(paper_s_curve(), 3, 6144, 1)).error({513, 545, 800}) < 1e-13);
  // The samples of a leaf would miss this bump, which is a few elements wide.
  const Path bump =
      fitted_path([](double s) { return Point(s, 1e-3 * std::exp(-3e4 * s * s)); }, -1, 1);
  CHECK(Case(meshed(problem_on({bump}, Domain::exterior), 3, 512)).error({250, 290}) < 3e-13);
  // Leaves whose ends meet on both sides.
  for (const Index elements : {8, 40, 64}) {
    CHECK(Case(meshed(paper_circle(), 3, elements)).error({0, -1}) < 1e-13);
  }
}

TEST_CASE("auto is exact Galerkin at corners, on rational curves and where the speed is zero") {
  const Path wedge = polygon({{0, 0}, {3, 0.4}, {2.9, 1.6}, {1.2, 1.3}, {1.3, 3}, {-0.2, 2.9}});
  CHECK(Case(meshed(problem_on({wedge}, Domain::interior), 2, 13)).error({0, 5, 6, -1}) < 3e-13);
  const Path conic =
      nurbs_path({2, {0, 0, 0, 1, 3, 3, 3}, {{0, 0}, {1, 2}, {3, 1}, {4, 3}}, {1, 4, 0.5, 1}});
  const Path resting =
      nurbs_path({3, {0, 0, 0, 0, 1, 1, 1, 1}, {{0, -1}, {0, -1}, {2, -3}, {4, -1}}, {}});
  CHECK(Case(meshed(problem_on({conic, resting}, Domain::exterior), 3, 9))
            .error({0, 5, -12, -11, -1}) < 3e-13);
}

TEST_CASE("auto keeps its relative accuracy on a mesh graded over many scales") {
  Problem problem = meshed(problem_on({polyline({{0, 0}, {1, 0.5}})}, Domain::exterior), 3, 4);
  problem.mesh.grading = 40;
  const Case graded(problem);
  REQUIRE(graded.space.on(0).mesh().element_length(0) < 1e-12);
  CHECK(graded.error({0, 1, 20, 44}) < 3e-13);
}

TEST_CASE("qi1 and qi2 follow the paper's formula at every distance") {
  CHECK(Case(with_qi(meshed(paper_circle(), 3, 1), Scheme::qi2, 2, 5)).error({0}) < 3e-13);
  CHECK(Case(with_qi(meshed(paper_circle(), 3, 1300), Scheme::qi2, 2, 5)).error({0, 3, 640, -1}) <
        3e-13);
  CHECK(Case(with_qi(meshed(paper_parabola(), 2, 1500), Scheme::qi2, 2, 7)).error({0, 700}) <
        3e-13);
  CHECK(Case(with_qi(meshed(paper_s_curve(), 3, 204, 2), Scheme::qi2, 3, 10)).error({1, 255}) <
        3e-13);
  CHECK(Case(with_qi(meshed(paper_s_curve(), 0, 60), Scheme::qi2, 1, 2)).error({7}) < 3e-13);
  CHECK(Case(with_qi(meshed(paper_s_curve(), 8, 60), Scheme::qi2, 5, 14)).error({2, 40}) < 3e-13);
  CHECK(Case(with_qi(meshed(paper_s_curve(), 2, 132), Scheme::qi1, 2, 13)).error({0, 70}) < 3e-13);
  const Problem ring =
      problem_on({circle_path(0, 1), circle_path({0.2, 0}, 0.5)}, Domain::interior);
  CHECK(Case(with_qi(meshed(ring, 3, 75), Scheme::qi2, 2, 7)).error({2, 75, 120}) < 3e-13);
}

TEST_CASE("every SIMD target gives the right entries") {
  const std::vector<std::string> targets = simd_targets();
  for (const std::string& target : targets) {
    CAPTURE(target);
    use_simd_target(target);
    CHECK(Case(meshed(paper_s_curve(), 3, 301)).error({33}) < 3e-13);
    CHECK(Case(meshed(paper_parabola(), 2, 1001)).error({500}) < 3e-13);
    CHECK(Case(with_qi(meshed(paper_parabola(), 2, 301), Scheme::qi2, 2, 7)).error({1}) < 3e-13);
  }
  use_simd_target(targets.front());
}

TEST_CASE("an entry does not depend on the block, the layout or the part that asks for it") {
  std::mt19937 random(7);
  const Problem ring =
      problem_on({circle_path(0, 1), circle_path({0.2, 0}, 0.5)}, Domain::interior);
  for (const Problem& problem :
       {meshed(ring, 3, 587), with_qi(meshed(ring, 2, 587), Scheme::qi2, 2, 7)}) {
    const Operator matrix = Case(problem).make();
    const Matrix all = whole(matrix);
    for (int trial = 0; trial < 48; ++trial) {
      const auto range = [&] {
        const auto begin = static_cast<Index>(random() % matrix.size());
        return Range{begin,
                     std::min(matrix.size(), begin + 1 + static_cast<Index>(random() % 600))};
      };
      const Range rows = range();
      const Range cols = range();
      const FillOptions options{static_cast<FillOptions::Part>(trial % 3), trial % 2 == 1,
                                trial % 4 < 2};
      Matrix room(616, 616);
      const MatrixView out = options.transposed
                                 ? room.view().block({3, 3 + cols.size()}, {0, rows.size()})
                                 : room.view().block({3, 3 + rows.size()}, {0, cols.size()});
      matrix.fill(rows, cols, out, options);
      Index wrong = 0;
      for (Index a = 0; a < 616; ++a) {
        for (Index b = 0; b < 616; ++b) {
          const Index i = rows.begin + (options.transposed ? b : a - 3);
          const Index j = cols.begin + (options.transposed ? a - 3 : b);
          const bool written = rows.contains(i) && cols.contains(j) &&
                               !(options.part == FillOptions::Part::lower && i < j) &&
                               !(options.part == FillOptions::Part::upper && i > j);
          wrong += room(a, b) != (written ? all(i, j) : 0) ? 1 : 0;
        }
      }
      CHECK(wrong == 0);
    }
  }
}

TEST_CASE("short curves share clusters, in any order, and keep the accuracy of their entries") {
  for (const int step : {1, 17}) {
    std::vector<Path> wires;
    for (int k = 0; k < 60; ++k) {
      const int place = k * step % 60;
      wires.push_back(
          circle_path({place % 30 * 1.0, place < 30 ? 0 : 20.0}, k % 7 == 0 ? 1e-5 : 0.3));
    }
    const Case grid(meshed(problem_on(wires, Domain::exterior), 3, 10));
    Operator matrix = grid.make();
    CHECK(matrix.clusters().size() < 6);
    CHECK(grid.error({0, 131, 255, -1}) < 3e-13);
    const Matrix fresh = whole(matrix);
    matrix.keep_near_field(run_serially);
    const Matrix kept = whole(matrix);
    Index unequal = 0;
    for (Index j = 0; j < matrix.size(); ++j) {
      for (Index i = 0; i < matrix.size(); ++i) unequal += fresh(i, j) != kept(j, i) ? 1 : 0;
    }
    CHECK(unequal == 0);
  }
}

TEST_CASE("auto is symmetric to the bit, and apply() is the stored product") {
  const Operator matrix = Case(meshed(paper_s_curve(), 3, 700)).make();
  const Matrix all = whole(matrix);
  Matrix x(matrix.size(), 2);
  for (Index i = 0; i < x.rows(); ++i) x(i, i % 2) = std::sin(static_cast<double>(i * i));
  const Matrix y = matrix.apply(x, run_serially);
  Index unequal = 0;
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index j = 0; j < i; ++j) unequal += all(i, j) != all(j, i) ? 1 : 0;
    for (Index k = 0; k < 2; ++k)
      CHECK(std::abs(y(i, k) - dot(all.column(i), x.column(k))) < 1e-13 * all(0, 0));
  }
  CHECK(unequal == 0);
}
