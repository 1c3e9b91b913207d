#include "parallel/compressed/conjugate_gradients.hpp"

#include <fmt/format.h>

#include <cmath>

#include "parallel/dense/dense_matrix.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {
namespace {

constexpr double tolerance = 1e-14;
constexpr int most_iterations = 200;
constexpr Index columns_at_once = 16;

/// The dot products of matching columns, summed in an order that the threads do not change.
std::vector<double> column_dots(ConstMatrixView a, ConstMatrixView b) {
  constexpr Index grain = 16384;
  Matrix parts(a.cols, ceil_div(a.rows, grain));
  for_each_run(run_in_parallel, a.rows, grain, [&](Range rows) {
    for (Index j = 0; j < a.cols; ++j) {
      parts(j, rows.begin / grain) = dot(a.row_block(rows).column(j), b.row_block(rows).column(j));
    }
  });
  std::vector<double> sums(a.cols);
  for (Index k = 0; k < parts.cols(); ++k) {
    for (Index j = 0; j < a.cols; ++j) sums[j] += parts(j, k);
  }
  return sums;
}

/// y(:, j) += sign steps[j] x(:, j).
void add_columns(double sign, std::span<const double> steps, ConstMatrixView x, MatrixView y) {
  for_each_run(run_in_parallel, y.rows, 16384, [&](Range rows) {
    for (Index j = 0; j < y.cols; ++j) {
      for (Index i = rows.begin; i < rows.end; ++i) y(i, j) += sign * steps[j] * x(i, j);
    }
  });
}

/// Independent iterations on a few columns, which share each pass over the matrix.
int iterate(const CompressedMatrix& matrix, const Preconditioner& preconditioner, MatrixView b) {
  Matrix r(b);
  set_zero(b);
  Matrix direction = preconditioner.apply(r);
  const std::vector<double> first = column_dots(r, direction);
  std::vector<double> energy = first;
  std::vector<double> steps(b.cols);
  const auto open = [&](Index j) { return !(energy[j] <= tolerance * tolerance * first[j]); };
  for (int iteration = 0;; ++iteration) {
    Index unfinished = 0;
    while (unfinished < b.cols && !open(unfinished)) ++unfinished;
    if (unfinished == b.cols) return iteration;
    if (iteration == most_iterations || !std::isfinite(energy[unfinished])) {
      throw Breakdown(
          fmt::format("the compressed solver did not converge: after {} iterations the error is "
                      "still {:.1e}; "
                      "refine the mesh in narrow gaps, or set solver.method = \"dense\"",
                      iteration, std::sqrt(energy[unfinished] / first[unfinished])),
          largest_entry(r.column(unfinished)));
    }
    const Matrix image = matrix.apply(direction);
    const std::vector<double> curvature = column_dots(direction, image);
    for (Index j = 0; j < b.cols; ++j) steps[j] = open(j) ? energy[j] / curvature[j] : 0;
    add_columns(1, steps, direction, b);
    add_columns(-1, steps, image, r);
    Matrix next = preconditioner.apply(r);
    const std::vector<double> left = column_dots(r, next);
    for (Index j = 0; j < b.cols; ++j) steps[j] = open(j) ? left[j] / energy[j] : 0;
    add_columns(1, steps, direction, next);
    direction = std::move(next);
    energy = left;
  }
}

}  // namespace

int conjugate_gradients(const CompressedMatrix& matrix, const Preconditioner& preconditioner,
                        MatrixView b, const Progress& progress) {
  int most = 0;
  for_each_run(run_serially, b.cols, columns_at_once, [&](Range columns) {
    progress("iterating", static_cast<double>(columns.begin) / static_cast<double>(b.cols));
    most = std::max(most, iterate(matrix, preconditioner, b.column_block(columns)));
  });
  return most;
}

}  // namespace qibem
