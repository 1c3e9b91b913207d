#include "parallel/solvers/dense_solve.hpp"

#include <fmt/format.h>

#include <random>

#include "core/base/bytes.hpp"
#include "core/base/stopwatch.hpp"
#include "parallel/dense/refinement.hpp"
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

/// The ways to the solutions of one system, whose last column is the probe.
struct DenseWays {
  Operator& matrix;
  const DenseBackend& backend;
  const Progress& progress;
  Seconds& seconds;

  [[nodiscard]] std::unique_ptr<DenseMatrix> factors(
      const decltype(DenseBackend::assemble)& assemble) const {
    Stopwatch watch;
    std::unique_ptr<DenseMatrix> dense = assemble(matrix, progress);
    seconds.matrix += watch.lap();
    progress("factorising", std::nullopt);
    try {
      dense->factorise();
    } catch (const Breakdown&) {
      seconds.factorise += watch.lap();
      throw;
    }
    seconds.factorise += watch.lap();
    return dense;
  }

  [[nodiscard]] Matrix by_double(ConstMatrixView b) const {
    const std::unique_ptr<DenseMatrix> dense = factors(backend.assemble);
    const Stopwatch watch;
    Matrix x = with_probe(b, matrix.discretisation().scales());
    dense->solve(x);
    // Across a thin film the Schur complement far exceeds the matrix, and so does its rounding.
    if (matrix.definite() < matrix.size()) {
      const MatrixView loads = x.view().column_block({0, b.cols});
      Matrix change = matrix.apply(loads, run_in_parallel);
      add_scaled(-1, b, change);
      dense->solve(change);
      add_scaled(-1, change, loads);
    }
    seconds.substitute += watch.seconds();
    return x;
  }

  /// Nothing if single precision is too little.
  [[nodiscard]] std::optional<Matrix> by_single(ConstMatrixView b) const {
    std::unique_ptr<DenseMatrix> dense;
    try {
      dense = factors(backend.assemble_single);
    } catch (const Breakdown&) {
      return std::nullopt;
    }
    const Stopwatch watch;
    progress("refining the solution", std::nullopt);
    Matrix x = with_probe(b, matrix.discretisation().scales());
    std::vector<double> tolerances(b.cols, 1e-16);
    // The probe needs few digits, but must show a matrix that is singular yet consistent.
    tolerances.push_back(1e-6);
    const bool converged = solve_by_refinement(matrix, *dense, tolerances, x);
    seconds.substitute += watch.seconds();
    return converged ? std::optional(std::move(x)) : std::nullopt;
  }

  [[nodiscard]] Matrix fastest(ConstMatrixView b) const {
    if (!backend.assemble_single) return by_double(b);
    const auto order = static_cast<double>(matrix.size());
    const double bytes = in_double(backend).bytes(order, matrix.symmetric());
    const bool cramped =
        bytes > backend.bytes(order, matrix.symmetric()) && bytes > backend.available_bytes();
    if (cramped || backend.single_pays(matrix, b.cols + 1)) {
      const Stopwatch watch;
      if (near_field_is_small(matrix.counts(), matrix.size()))
        matrix.keep_near_field(run_in_parallel);
      seconds.matrix += watch.seconds();
      if (std::optional<Matrix> x = by_single(b)) return std::move(*x);
    }
    if (!cramped) return by_double(b);
    throw NoRoom(
        fmt::format(
            "the matrix of {} unknowns is too ill-conditioned for single precision, and in "
            "double precision it needs {} of memory, but {} is available; use fewer unknowns "
            "or a lower mesh.degree, or spread the matrix over more nodes with MPI{}",
            matrix.size(), format_bytes(bytes), format_bytes(backend.available_bytes()),
            matrix.symmetric() ? ", or solve with solver.method = \"compressed\"" : ""),
        bytes);
  }
};

}  // namespace

LinearSolution solve_dense(const std::shared_ptr<const Discretisation>& discretisation, Matrix b,
                           const DenseBackend& backend, const Progress& progress,
                           Seconds& seconds) {
  const Stopwatch watch;
  const auto matrix = std::make_shared<Operator>(discretisation, run_in_parallel);
  seconds.tables += watch.seconds();
  Matrix x = DenseWays{*matrix, backend, progress, seconds}.fastest(b);

  const std::span<const double> scales = discretisation->scales();
  const Index probe = b.cols();
  const double probe_norm =
      scaled_norm(with_probe(b.view().column_block({}), scales).column(0), scales, -1);
  const double inverse_norm = scaled_norm(x.column(probe), scales, 1) / probe_norm;
  // Equal charges are about what the matrix itself amplifies most.
  for (Index i = 0; i < x.rows(); ++i) x(i, probe) = 1 / scales[i];
  Matrix solution(x.view().column_block({0, probe}));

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
