#include "parallel/dense/refinement.hpp"

#include <cmath>
#include <deque>

#include "parallel/runtime/threads.hpp"
#include "parallel/solvers/residual_check.hpp"

namespace qibem {
namespace {

constexpr Index columns_refined_together = 64;
constexpr std::size_t kept_directions = 8;

/// The iteration for one right-hand side. Its residual and images are divided by the scales, and by
/// the norm of that side.
class RefinedColumn {
 public:
  /// x holds the right-hand side, and from then on the solution so far.
  RefinedColumn(MatrixView x, std::span<const double> scales, double tolerance)
      : x_(x),
        scales_(scales),
        tolerance_(tolerance),
        norm_(scaled_norm(x.column(0), scales, -1)),
        residual_(x.rows, 1) {
    for (Index i = 0; i < x.rows && norm_ != 0; ++i) residual_(i, 0) = x(i, 0) / scales[i] / norm_;
    set_zero(x);
  }

  [[nodiscard]] double miss() const { return std::sqrt(inner(residual_, residual_)); }
  [[nodiscard]] bool open() const { return !(miss() <= tolerance_); }

  void write_residual(std::span<double> out) const {
    for (Index i = 0; i < x_.rows; ++i) out[i] = residual_(i, 0) * scales_[i];
  }

  /// Takes the best step along a direction, whose image is made orthogonal to the last ones.
  void advance(ConstMatrixView direction, ConstMatrixView image) {
    Step step{Matrix(direction), Matrix(image)};
    for (Index i = 0; i < x_.rows; ++i) step.image(i, 0) /= scales_[i];
    for (const Step& earlier : steps_) {
      const double part = inner(earlier.image, step.image) / inner(earlier.image, earlier.image);
      add_scaled(-part, earlier.direction, step.direction);
      add_scaled(-part, earlier.image, step.image);
    }
    if (steps_.size() == kept_directions) steps_.pop_back();
    steps_.push_front(std::move(step));
    // Rounding leaves parts along the earlier images, which no later one could remove.
    for (const Step& each : steps_) {
      const double length = inner(each.image, residual_) / inner(each.image, each.image);
      add_scaled(length * norm_, each.direction, x_);
      add_scaled(-length, each.image, residual_);
    }
  }

 private:
  struct Step {
    Matrix direction;
    Matrix image;
  };

  static double inner(const Matrix& a, const Matrix& b) { return dot(a.column(0), b.column(0)); }

  MatrixView x_;
  std::span<const double> scales_;
  double tolerance_;
  double norm_;
  Matrix residual_;
  std::deque<Step> steps_;
};

bool refine_together(const Operator& matrix, const DenseMatrix& factors,
                     std::vector<RefinedColumn> columns) {
  for (int step = 0;; ++step) {
    std::erase_if(columns, [](const RefinedColumn& column) { return !column.open(); });
    if (columns.empty()) return true;
    const double allowed = std::pow(10, 1 - step / 3.0);
    Matrix directions(matrix.size(), std::ssize(columns));
    for (Index j = 0; j < directions.cols(); ++j) {
      if (!(columns[j].miss() <= allowed)) return false;
      columns[j].write_residual(directions.column(j));
    }
    factors.solve(directions);
    const Matrix images = matrix.apply(directions, run_in_parallel);
    run_in_parallel(directions.cols(), [&](Index j) {
      columns[j].advance(directions.view().column_block({j, j + 1}),
                         images.view().column_block({j, j + 1}));
    });
  }
}

}  // namespace

bool near_field_is_small(const TileCounts& counts, Index order) {
  return 8 * counts.near_entries < static_cast<double>(order * order);
}

bool refinement_pays(const Operator& matrix, Index columns) {
  const auto n = static_cast<double>(matrix.size());
  if (n < least_single_order) return false;
  const TileCounts counts = matrix.counts();
  if (!near_field_is_small(counts, matrix.size())) return false;
  // Times, as the operations of LAPACK in single precision that take as long.
  const double pass = 1e6 * counts.far_tiles + 100 * counts.near_entries + 40 * n * n;
  const double column = 2e4 * counts.far_tiles + 10 * counts.near_entries + 3 * n * n;
  const double step = pass * static_cast<double>(ceil_div(columns, columns_refined_together)) +
                      column * static_cast<double>(columns);
  constexpr double usual_steps = 4;
  return usual_steps * step < (matrix.symmetric() ? 1 : 2) * n * n * n / 3;
}

bool solve_by_refinement(const Operator& matrix, const DenseMatrix& factors,
                         std::span<const double> tolerances, MatrixView b) {
  // The last column comes first, so that a probe there shows soon whether the factors serve.
  for (Index end = b.cols; end > 0; end -= columns_refined_together) {
    std::vector<RefinedColumn> columns;
    for (Index j = std::max<Index>(0, end - columns_refined_together); j < end; ++j)
      columns.emplace_back(b.column_block({j, j + 1}), matrix.discretisation().scales(),
                           tolerances[j]);
    if (!refine_together(matrix, factors, std::move(columns))) return false;
  }
  return true;
}

}  // namespace qibem
