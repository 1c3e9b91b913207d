#include "parallel/solvers/dense_solve.hpp"

#include <fmt/format.h>

#include <random>

#include "core/base/stopwatch.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solvers/residual_check.hpp"

namespace qibem {
namespace {

/// With fewer distinct nodes than unknowns, qi1 and qi2 are singular, yet leave a small residual.
void require_regular(double condition) {
  if (condition < 1e13) return;
  throw Breakdown(fmt::format(
      "the matrix is singular to rounding (condition {:.1e}): the quadrature has too few nodes for "
      "this degree and multiplicity; give it more nodes, or use quadrature.scheme = \"auto\"",
      condition));
}

/// b with one more column: a rough vector, which the inverse amplifies about as much as any.
Matrix with_probe(ConstMatrixView b, std::span<const double> scales) {
  Matrix extended(b.rows, b.cols + 1);
  copy(b, extended);
  std::minstd_rand random(1);
  for (Index i = 0; i < b.rows; ++i) {
    const double noise = static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
    extended(i, b.cols) = ((i % 2 == 0 ? 1 : -1) + noise) * scales[i];
  }
  return extended;
}

/// One step of iterative refinement.
void refine_solution(const Operator& matrix, const DenseMatrix& factors, ConstMatrixView b,
                     MatrixView x) {
  Matrix change = matrix.apply(x, run_in_parallel);
  add_scaled(-1, b, change);
  factors.solve(change);
  add_scaled(-1, change, x);
}

}  // namespace

LinearSolution solve_dense(const std::shared_ptr<const Discretisation>& discretisation, Matrix b,
                           const DenseBackend& backend, const Progress& progress,
                           Seconds& seconds) {
  Stopwatch watch;
  const auto matrix = std::make_shared<const Operator>(discretisation, run_in_parallel);
  seconds.tables += watch.lap();
  std::unique_ptr<DenseMatrix> dense = backend.assemble(*matrix, progress);
  seconds.matrix += watch.lap();
  progress("factorising", std::nullopt);
  dense->factorise();
  seconds.factorise += watch.lap();

  const std::span<const double> scales = discretisation->scales();
  const Index probe = b.cols();
  Matrix x = with_probe(b, scales);
  const double probe_norm = scaled_norm(x.column(probe), scales, -1);
  dense->solve(x);
  // Across a thin film the Schur complement far exceeds the matrix, and so does its rounding.
  if (matrix->definite() < matrix->size())
    refine_solution(*matrix, *dense, b, x.view().column_block({0, probe}));
  dense.reset();
  const double inverse_norm = scaled_norm(x.column(probe), scales, 1) / probe_norm;
  // Equal charges are about what the matrix itself amplifies most.
  for (Index i = 0; i < x.rows(); ++i) x(i, probe) = 1 / scales[i];
  Matrix solution(x.view().column_block({0, probe}));
  seconds.substitute += watch.lap();

  return {std::move(solution), [=, x = std::move(x), b = std::move(b)](Report& report) {
            Matrix image = matrix->apply(x, run_in_parallel);
            add_scaled(-1, b, image.view().column_block({0, probe}));
            report.solver = Method::dense;
            report.residual = checked_residual(b, image, scales);
            report.condition = inverse_norm * scaled_norm(image.column(probe), scales, -1) /
                               std::sqrt(static_cast<double>(x.rows()));
            if (!matrix->symmetric()) require_regular(*report.condition);
          }};
}

}  // namespace qibem
