#include "core/simd/cross.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/cross.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qibem::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// c -= u v^T on whole vectors of rows. Sets `largest` to the largest magnitude in each row.
HWY_INLINE void subtract_cross(MatrixView c, const double* u, const double* v, double* largest) {
  const hn::CappedTag<double, 8> d;
  constexpr Index lanes = hn::MaxLanes(d);
  for (Index i = 0; i < c.rows; i += lanes) {
    const auto column = hn::LoadU(d, u + i);
    auto most = hn::Zero(d);
    for (Index j = 0; j < c.cols; ++j) {
      const auto rest = hn::NegMulAdd(column, hn::Set(d, v[j]), hn::LoadU(d, &c(i, j)));
      hn::StoreU(rest, d, &c(i, j));
      most = hn::Max(most, hn::Abs(rest));
    }
    hn::StoreU(most, d, largest + i);
  }
}

Index eliminate(MatrixView c, double tolerance, MatrixView left, MatrixView right) {
  thread_local Scratch room;
  const MatrixView zeros = room.matrix(std::max(c.stride, c.cols), 2);
  set_zero(zeros);
  set_zero(c.row_block({c.rows, c.stride}));
  const std::span<double> largest = zeros.column(1).first(c.rows);
  subtract_cross(c, zeros.data, zeros.data, largest.data());  // only to fill `largest`
  Index rank = 0;
  for (; rank < left.cols; ++rank) {
    const Index row = std::ranges::max_element(largest) - largest.begin();
    if (largest[row] <= tolerance) break;
    Index col = 0;
    while (col + 1 < c.cols && std::abs(c(row, col)) != largest[row]) ++col;
    std::copy_n(&c(0, col), c.stride, &left(0, rank));
    const double inverse = 1 / c(row, col);
    for (Index j = 0; j < c.cols; ++j) right(j, rank) = inverse * c(row, j);
    right(col, rank) = 1;  // exactly, so that this column is never taken again
    subtract_cross(c, &left(0, rank), &right(0, rank), largest.data());
  }
  return rank;
}

}  // namespace qibem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qibem {

HWY_EXPORT(eliminate);

Index cross_approximation(MatrixView c, double tolerance, MatrixView left, MatrixView right) {
  return HWY_DYNAMIC_DISPATCH(eliminate)(c, tolerance, left, right);
}

}  // namespace qibem
#endif
