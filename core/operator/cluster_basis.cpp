#include "core/operator/cluster_basis.hpp"

#include <array>

#include "core/far_field/series.hpp"
#include "core/simd/product.hpp"

namespace qibem {
namespace {

/// The squares of ratio^k / k, the weight of term k in a potential.
std::array<double, series_terms> squared_weights(double ratio, Index terms) {
  std::array<double, series_terms> weights{1};
  double power = 1;
  for (Index k = 1; k < terms; ++k) {
    power *= ratio * ratio;
    weights[k] = power / static_cast<double>(k * k);
  }
  return weights;
}

/// Errors are root mean squares over the unknowns.
double squared_tolerance(Index unknowns) {
  return tile_tolerance * tile_tolerance * static_cast<double>(unknowns);
}

Matrix term_bounds(ConstMatrixView modes) {
  Matrix bounds(series_terms, modes.cols);
  for (Index m = modes.cols; m-- > 0;) {
    for (Index k = 0; k < series_terms; ++k) {
      bounds(k, m) = std::max(std::norm(Complex(modes(k, m), modes(series_terms + k, m))),
                              m + 1 < modes.cols ? bounds(k, m + 1) : 0);
    }
  }
  return bounds;
}

/// Gram-Schmidt with pivoting on the rows of `series`, which it destroys. Sets the modes, and
/// returns orthonormal columns V with series = modes V^T to the tolerance.
ConstMatrixView compress(MatrixView series, Index unknowns, ClusterBasis& basis) {
  static const auto weights = squared_weights(max_ratio, series_terms);
  thread_local struct { Scratch found, directions; } room;
  const Index most = std::min(series_size, series.cols);
  const MatrixView found = room.found.matrix(series_size, most);
  const MatrixView directions = room.directions.matrix(series.cols, most);
  std::array<double, series_size> norms{};
  for (Index j = 0; j < series.cols; ++j) {
    for (Index k = 0; k < series_size; ++k) norms[k] += series(k, j) * series(k, j);
  }
  Index rank = 0;
  for (; rank < most; ++rank) {
    Index pivot = 0;
    double largest = 0;
    for (Index k = 0; k < series_size; ++k) {
      if (const double size = norms[k] * weights[k % series_terms]; size > largest) {
        largest = size;
        pivot = k;
      }
    }
    if (largest <= squared_tolerance(unknowns)) break;
    const double scale = 1 / std::sqrt(norms[pivot]);
    for (Index j = 0; j < series.cols; ++j) directions(j, rank) = scale * series(pivot, j);
    deflate_series(series, &directions(0, rank), &found(0, rank), norms.data());
  }
  basis.modes = Matrix(found.column_block({0, rank}));
  basis.bounds = term_bounds(basis.modes);
  return directions.column_block({0, rank});
}

}  // namespace

Index ClusterBasis::rank(double ratio) const {
  const Index terms = terms_needed(ratio, tile_tolerance);
  const auto weights = squared_weights(ratio, terms);
  Range open{0, modes.cols()};
  while (!open.empty()) {
    const Index m = open.begin + open.size() / 2;
    const bool matters = dot(bounds.column(m).first(terms), weights) > squared_tolerance(unknowns);
    open = matters ? Range{m + 1, open.end} : Range{open.begin, m};
  }
  return open.begin;
}

ClusterBasis leaf_basis(const Measures& measures, std::span<const double> masses, Range unknowns) {
  thread_local Scratch room;
  ClusterBasis basis{measures.support(unknowns), unknowns.size(), {}, {}, {}};
  const MatrixView series = room.matrix(series_size, unknowns.size());
  measures.moments(unknowns, basis.disc, series);
  // Dividing by the masses makes the error relative in each row, however graded the mesh is.
  for (Index i = 0; i < series.cols; ++i) {
    const double scale = 1 / masses[unknowns.begin + i];
    for (double& value : series.column(i)) value *= scale;
  }
  basis.shapes = Matrix(compress(series, unknowns.size(), basis));
  for (Index m = 0; m < basis.shapes.cols(); ++m) {
    for (Index i = 0; i < series.cols; ++i) basis.shapes(i, m) *= masses[unknowns.begin + i];
  }
  return basis;
}

ClusterBasis parent_basis(const ClusterBasis& first, const ClusterBasis& second, const Disc& disc) {
  thread_local Scratch room;
  const Range first_modes{0, first.modes.cols()};
  const Range second_modes{first_modes.end, first_modes.end + second.modes.cols()};
  const MatrixView series = room.matrix(series_size, second_modes.end);
  set_zero(series);
  shift_moments(first.disc, disc, first.modes, series.column_block(first_modes));
  shift_moments(second.disc, disc, second.modes, series.column_block(second_modes));

  const Index cut = first.unknowns;
  const Index unknowns = cut + second.unknowns;
  ClusterBasis basis{disc, unknowns, {}, {}, {}};
  const ConstMatrixView transfer = compress(series, unknowns, basis);
  basis.shapes = Matrix(padded_stride(unknowns), transfer.cols);
  product(first.shapes.view().row_block({0, cut}), transfer.row_block(first_modes),
          basis.shapes.view().row_block({0, cut}));
  product(second.shapes.view().row_block({0, second.unknowns}), transfer.row_block(second_modes),
          basis.shapes.view().row_block({cut, unknowns}));
  return basis;
}

}  // namespace qibem
