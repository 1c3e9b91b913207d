#include "parallel/compressed/preconditioner.hpp"

#include <doctest/doctest.h>

#include <random>
#include <set>

#include "core/base/lapack.hpp"
#include "core/galerkin/galerkin.hpp"
#include "core/mesh/mesh_plan.hpp"
#include "core/operator/operator.hpp"
#include "parallel/compressed/tiled_cholesky.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/sections.hpp"

namespace qibem::preconditioner_test {
namespace {

using Discretised = std::shared_ptr<const Discretisation>;

Discretised galerkin_on(const test::Outlines& outlines, const MeshSettings& mesh) {
  const Boundary boundary = make_boundary(outlines, Domain::both);
  const auto panels = std::make_shared<PanelledSpace>(
      boundary, Smoothness(boundary, run_serially), MeshPlan(mesh, boundary).build(), run_serially);
  const auto unknowns =
      std::make_shared<Unknowns>(boundary, std::make_shared<Coupling>(boundary), panels->space);
  return std::make_shared<Galerkin>(boundary, unknowns, panels, 1.5 * boundary.box.diameter(),
                                    run_serially);
}

Discretised on_s_curve(Index elements) {
  return galerkin_on(test::paper_s_curve().outlines, {.elements = elements});
}

Discretised at_corners(Index elements, int grading) {
  const Path shape = test::polygon({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}});
  return galerkin_on({test::of(shape)}, {.degree = 2, .elements = elements, .grading = grading});
}

Discretised across_gap(Index elements, double gap) {
  return galerkin_on({test::line({0, 1}), test::line({{0.1, gap}, {1.2, gap}})},
                     {.elements = elements});
}

/// One leaf, two, and trees whose leaves lie at many depths.
std::vector<Discretised> small_systems() {
  return {galerkin_on({test::disc(0, 1)}, {.degree = 0, .elements = 1}), across_gap(1, 0.1),
          on_s_curve(301), at_corners(13, 15), across_gap(101, 1e-3)};
}

/// So many make every level pay.
constexpr double many_solves = 1e9;

/// Random coefficients that give all B-splines about the same energy.
Matrix random_densities(const Discretisation& scheme, Index columns) {
  std::mt19937 random(1);
  Matrix x(scheme.size(), columns);
  for (Index j = 0; j < columns; ++j) {
    for (Index i = 0; i < x.rows(); ++i) {
      x(i, j) = (static_cast<double>(random()) * 0x1p-31 - 1) / scheme.masses()[i];
    }
  }
  return x;
}

/// The norm of 1 - P^-1 A in energy, by the power method: how far the eigenvalues of P^-1 A are
/// from 1. It measures 0.8e-5 to 1.7e-5, except in very narrow gaps.
double contraction(const Discretised& scheme, Roughness roughness = {}) {
  const CompressedMatrix matrix(*scheme);
  const Preconditioner preconditioner(matrix, roughness, many_solves);
  Matrix error = matrix.bundled(random_densities(*scheme, 1));
  double norm = 0;
  for (int step = 0; step < 5; ++step) {
    const Matrix residual = matrix.apply(error, run_serially);
    norm = std::sqrt(dot(error.column(0), residual.column(0)));
    const Matrix correction =
        preconditioner.apply(residual, Preconditioner::Signs::kept, run_serially).x;
    for (Index i = 0; i < error.rows(); ++i) error(i, 0) = (error(i, 0) - correction(i, 0)) / norm;
  }
  return norm;
}

TEST_CASE("the compressed matrix times a few columns is the dense product, in every row") {
  for (const Discretised& scheme : small_systems()) {
    const Index n = scheme->size();
    CAPTURE(n);
    Matrix dense(n, n);
    Operator(scheme, run_serially).fill({0, n}, {0, n}, dense);
    const CompressedMatrix matrix(*scheme);
    for (const Index columns : {1, 5}) {
      const Matrix x = random_densities(*scheme, columns);
      const Matrix y = matrix.unbundled(matrix.apply(matrix.bundled(x), run_serially));
      Index wrong = 0;
      for (Index j = 0; j < columns; ++j) {
        for (Index i = 0; i < n; ++i) {
          const double error = std::abs(y(i, j) - dot(dense.column(i), x.column(j)));
          wrong += error < 1e-12 * scheme->masses()[i] ? 0 : 1;
        }
      }
      CHECK(wrong == 0);
    }
  }
}

TEST_CASE("the preconditioner is symmetric and positive definite") {
  for (const Discretised& scheme : small_systems()) {
    const Index n = scheme->size();
    CAPTURE(n);
    const CompressedMatrix matrix(*scheme);
    Matrix identity(n, n);
    for (Index i = 0; i < n; ++i) identity(i, i) = 1;
    Matrix inverse = Preconditioner(matrix, {}, many_solves)
                         .apply(identity, Preconditioner::Signs::dropped, run_serially)
                         .x;
    Index unequal = 0;
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j < i; ++j) {
        const double scale = std::sqrt(inverse(i, i) * inverse(j, j));
        unequal += std::abs(inverse(i, j) - inverse(j, i)) < 1e-13 * scale ? 0 : 1;
      }
    }
    CHECK(unequal == 0);
    CHECK_FALSE(cholesky(inverse, Triangle::lower));
  }
}

TEST_CASE("the preconditioner's quality does not depend on the level") {
  for (const Index elements : {96, 768, 6144}) {
    CAPTURE(elements);
    CHECK(contraction(on_s_curve(elements)) < 5e-5);
  }
}

TEST_CASE("the preconditioner's quality does not depend on the grading at corners") {
  for (const int grading : {0, 10, 40}) {
    CAPTURE(grading);
    CHECK(contraction(at_corners(200, grading)) < 5e-5);
  }
}

TEST_CASE("the preconditioner's quality falls only with the root of a very narrow gap") {
  // Opposite charges across the gap have little energy, so a dropped coupling weighs more on them.
  for (const double gap : {1e-1, 1e-3, 1e-6, 1e-9}) {
    CAPTURE(gap);
    CHECK(contraction(across_gap(200, gap)) < 5e-5 + 3e-7 / std::sqrt(gap));
  }
}

TEST_CASE("a rough factorisation is about as good as its cut") {
  for (const Roughness roughness : {Roughness{1e-5, 0.6}, {1e-3, 0.7}, {2e-2, 0.75}}) {
    CAPTURE(roughness.cut);
    CHECK(contraction(at_corners(400, 10), roughness) < 5 * roughness.cut);
  }
}

TEST_CASE("the factors agree wherever the dense matrix takes over") {
  const Discretised scheme = at_corners(1500, 10);
  const CompressedMatrix matrix(*scheme);
  const Matrix x = matrix.bundled(random_densities(*scheme, 3));
  const Matrix b = matrix.apply(x, run_serially);
  std::set<Index> orders;
  for (const double solves : {0.0, 1e3, 1e4, many_solves}) {
    orders.insert(factorise(matrix, {}, solves).dense.rows());
    const auto [found, norms] =
        Preconditioner(matrix, {}, solves).apply(b, Preconditioner::Signs::kept, run_serially);
    Matrix error = found;
    add_scaled(-1, x, error);
    const Matrix image = matrix.apply(error, run_serially);
    for (Index j = 0; j < x.cols(); ++j) {
      const double energy = dot(x.column(j), b.column(j));
      CHECK(dot(error.column(j), image.column(j)) < 1e-9 * energy);
      CHECK(norms[j] * norms[j] == doctest::Approx(energy).epsilon(1e-4));
    }
  }
  CHECK(orders.size() > 2);
}

TEST_CASE("tiles give the signed Cholesky factor, and find a wrong sign") {
  std::mt19937 random(2);
  for (const auto& [order, definite] : {std::pair(250, 250), {250, 100}, {97, 0}, {1, 1}}) {
    Matrix a(order, order);
    for (Index j = 0; j < order; ++j) {
      for (Index i = j; i < order; ++i) a(i, j) = static_cast<double>(random()) * 0x1p-32 - 0.5;
      a(j, j) = j < definite ? 20 : -20;
    }
    Matrix tiled = a;
    Matrix whole = a;
    REQUIRE_FALSE(tiled_cholesky(tiled, definite));
    REQUIRE_FALSE(signed_cholesky(whole, Triangle::lower, definite));
    double worst = 0;
    for (Index j = 0; j < order; ++j) {
      for (Index i = j; i < order; ++i)
        worst = std::max(worst, std::abs(tiled(i, j) - whole(i, j)));
    }
    CHECK(worst < 1e-13);
    a(order - 1, order - 1) *= -1;
    CHECK(tiled_cholesky(a, definite) == order - 1);
  }
}

}  // namespace
}  // namespace qibem::preconditioner_test
