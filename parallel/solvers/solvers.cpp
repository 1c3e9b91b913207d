#include "parallel/solvers/solvers.hpp"

#include <fmt/format.h>

#include <random>

#include "core/base/errors.hpp"
#include "core/base/stopwatch.hpp"
#include "parallel/compressed/minimal_residuals.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solvers/sizing.hpp"

namespace qibem {
namespace {

/// The 2-norm of x_i scales_i^power. Rows and columns divided by the scales make the matrix that
/// of unit charges, whatever the mesh's grading.
double scaled_norm(std::span<const double> x, std::span<const double> scales, int power) {
  double largest = 0;
  const auto entry = [&](std::size_t i) { return power > 0 ? x[i] * scales[i] : x[i] / scales[i]; };
  for (std::size_t i = 0; i < x.size(); ++i) largest = std::max(largest, std::abs(entry(i)));
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i)
    sum += std::pow(entry(i) / (largest > 0 ? largest : 1), 2);
  return largest * std::sqrt(sum);
}

void subtract(ConstMatrixView what, MatrixView from) {
  for (Index j = 0; j < from.cols; ++j) {
    for (Index i = 0; i < from.rows; ++i) from(i, j) -= what(i, j);
  }
}

double relative_norm(std::span<const double> miss, std::span<const double> b,
                     std::span<const double> scales) {
  const double size = scaled_norm(b, scales, -1);
  return scaled_norm(miss, scales, -1) / (size > 0 ? size : 1);
}

/// The worst relative residual, from the matrix times the solution less b.
double checked_residual(ConstMatrixView b, MatrixView miss, std::span<const double> scales) {
  double worst = 0;
  for (Index j = 0; j < b.cols; ++j) {
    const double residual = relative_norm(miss.column(j), b.column(j), scales);
    if (!(residual <= worst)) worst = residual;
    if (!(worst < 1e-6)) {
      for (Index i = 0; i < b.rows; ++i) miss(i, j) /= scales[i];
      throw Breakdown(fmt::format("the solve failed: its residual is {:.1e}, so the matrix is "
                                  "singular to rounding; refine the mesh in narrow gaps, ask for "
                                  "less accuracy at a cusp, or give qi1 and qi2 more nodes",
                                  worst),
                      largest_entry(miss.column(j)));
    }
  }
  return worst;
}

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
  subtract(b, change);
  factors.solve(change);
  subtract(change, x);
}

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
            subtract(b, image.view().column_block({0, probe}));
            report.solver = Method::dense;
            report.residual = checked_residual(b, image, scales);
            report.condition = inverse_norm * scaled_norm(image.column(probe), scales, -1) /
                               std::sqrt(static_cast<double>(x.rows()));
            if (!matrix->symmetric()) require_regular(*report.condition);
          }};
}

/// Solves for some columns, and returns the iterations and the residual. That is checked at once,
/// since the blocks are too large to keep.
std::pair<int, double> iterate(const CompressedMatrix& matrix, const Preconditioner& preconditioner,
                               ConstMatrixView b, MatrixView x) {
  const Discretisation& discretisation = matrix.discretisation();
  int iterations = 0;
  const auto inverse_of = [&](ConstMatrixView right, double tolerance) {
    Matrix own = matrix.bundled(right);
    iterations += minimal_residuals(matrix, preconditioner, tolerance, own);
    return matrix.unbundled(own);
  };
  const auto find_miss = [&] {
    Matrix miss = matrix.unbundled(matrix.apply(matrix.bundled(x)));
    subtract(b, miss);
    return miss;
  };
  copy(inverse_of(b, 1e-14), x);
  Matrix miss = find_miss();
  // Across a thin film the two signs carry large energies that cancel, so rounding in the norm of
  // the iteration may still show in the solution's energy.
  bool shows = false;
  for (Index j = 0; j < b.cols && discretisation.definite() < b.rows; ++j) {
    double gross = 0;
    for (Index i = 0; i < b.rows; ++i) gross += std::abs(x(i, j) * b(i, j));
    shows |= relative_norm(miss.column(j), b.column(j), discretisation.scales()) > 1e-10 ||
             std::abs(dot(x.column(j), miss.column(j))) > 1e-13 * gross;
  }
  if (shows) {
    subtract(inverse_of(miss, 1e-3), x);
    miss = find_miss();
  }
  return {iterations, checked_residual(b, miss, discretisation.scales())};
}

LinearSolution solve_compressed(const Discretisation& discretisation, BlockLayout layout, Matrix b,
                                const Progress& progress, Seconds& seconds) {
  Stopwatch watch;
  const CompressedMatrix matrix(discretisation, std::move(layout));
  seconds.matrix += watch.lap();
  progress("factorising", std::nullopt);
  const Preconditioner preconditioner(matrix);
  seconds.factorise += watch.lap();
  Matrix x(b.rows(), b.cols());
  int iterations = 0;
  double residual = 0;
  for_each_run(run_serially, b.cols(), columns_a_pass, [&](Range part) {
    progress("iterating", static_cast<double>(part.begin) / static_cast<double>(b.cols()));
    const auto [steps, left] =
        iterate(matrix, preconditioner, b.view().column_block(part), x.view().column_block(part));
    iterations = std::max(iterations, steps);
    residual = std::max(residual, left);
  });
  seconds.substitute += watch.lap();
  return {std::move(x), [=](Report& report) {
            report.solver = Method::compressed;
            report.residual = residual;
            report.iterations = iterations;
          }};
}

class Solvers final : public LinearSolvers {
 public:
  explicit Solvers(DenseBackend dense) : dense_(std::move(dense)) {}

  void require_room(const Numerics& numerics, SystemSize size) const override {
    require_memory(numerics, size_up(numerics, size, dense_), dense_);
  }

  [[nodiscard]] LinearSolution solve(const Numerics& numerics, SystemSize size,
                                     const std::shared_ptr<const Discretisation>& discretisation,
                                     Matrix b, const Listener& listener,
                                     Seconds& seconds) const override {
    const Forecast needs = size_up(numerics, size, dense_);
    warn_of_slowdowns(needs, true, listener.warn);
    if (needs.solver == Method::dense)
      return solve_dense(discretisation, std::move(b), dense_, listener.progress, seconds);
    const Stopwatch watch;
    listener.progress("compressing", std::nullopt);
    BlockLayout layout = layout_that_fits(numerics, size, *discretisation, dense_);
    seconds.matrix += watch.seconds();
    return solve_compressed(*discretisation, std::move(layout), std::move(b), listener.progress,
                            seconds);
  }

  [[nodiscard]] int threads() const override { return thread_count(); }
  [[nodiscard]] int ranks() const override { return dense_.ranks; }

 private:
  DenseBackend dense_;
};

}  // namespace

Resources parallel_resources(DenseBackend dense, Listener listener) {
  return {std::move(listener), std::make_shared<Solvers>(std::move(dense)), run_in_parallel,
          run_blas_tasks};
}

}  // namespace qibem
