#include "parallel/solvers/compressed_solve.hpp"

#include "core/base/stopwatch.hpp"
#include "parallel/compressed/minimal_residuals.hpp"
#include "parallel/solvers/residual_check.hpp"
#include "parallel/solvers/system_cost.hpp"

namespace qibem {
namespace {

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
    add_scaled(-1, b, miss);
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
    add_scaled(-1, inverse_of(miss, 1e-3), x);
    miss = find_miss();
  }
  return {iterations, checked_residual(b, miss, discretisation.scales())};
}

}  // namespace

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

}  // namespace qibem
