#pragma once

// A series is series_terms complex numbers, held as one column of series_size doubles: the real
// parts, then the imaginary parts. A matrix of series has the stride series_size.

#include <span>

#include "core/base/matrix.hpp"
#include "core/base/point.hpp"

namespace qibem {

inline constexpr Index series_terms = 32;
inline constexpr Index series_size = 2 * series_terms;

/// Column b of `out` becomes the series 1, z_b, z_b^2, ...
void power_series(std::span<const Point> z, MatrixView out);

/// out = factors times in, term by term, for the first `terms` terms (a multiple of 8) of each
/// column. With `accumulate`, the complex conjugate of that is added to `out` instead.
void scale_series(const double* factors, Index terms, ConstMatrixView in, MatrixView out,
                  bool accumulate);

/// real(a, k) + i imaginary(a, k) = z_a^k, with z_a = z(a, 0) + i z(a, 1). All three come from
/// Scratch.
void power_columns(ConstMatrixView z, MatrixView real, MatrixView imaginary);

/// One step of Gram-Schmidt on the rows of s: r = s v, then s -= r v^T, and `norms` becomes the
/// squared lengths of the new rows.
void deflate_series(MatrixView s, const double* v, double* r, double* norms);

}  // namespace qibem
