#pragma once

// Series for the logarithmic kernel, in the layout of series_kernels.hpp.
//
// The moments of a measure in the disc (c, r) are m_k = integral of ((w - c) / r)^k. Its potential
// in a distant disc (c', r') is Re sum l_k ((z - c') / r')^k, and the local series holds the
// conjugates of the l_k: the potential integrated against a second measure is then the plain dot
// product of the local series with that measure's moments.

#include "core/geometry/disc.hpp"
#include "core/simd/series_kernels.hpp"

namespace qibem {

static_assert(series_terms == max_order + 1);

/// The terms that a series with this ratio needs: ratio^terms / terms is below the tolerance.
Index terms_needed(double ratio, double tolerance);

/// Adds moments about the disc `from` to moments about `to`. No accuracy is lost to truncation.
/// Only some terms may be wanted, a multiple of 8.
void shift_moments(const Disc& from, const Disc& to, ConstMatrixView in, MatrixView out,
                   Index terms = series_terms);

/// Adds local series about the disc `from` to local series about `to`, which lies inside it.
void shift_locals(const Disc& from, const Disc& to, ConstMatrixView in, MatrixView out,
                  Index terms = series_terms);

/// Adds the potentials, with the kernel log(|z - w| / unit), of moments about `source` to local
/// series about `target`.
void moments_to_locals(const Disc& source, const Disc& target, double unit, double tolerance,
                       ConstMatrixView moments, MatrixView locals);

/// out(i, j) = the double integral of -log(|z - w| / unit) / 2 pi over measure i of a and measure
/// j of b, from their moments.
void interaction(const Disc& a, ConstMatrixView moments_a, const Disc& b, ConstMatrixView moments_b,
                 double unit, double tolerance, MatrixView out);

}  // namespace qibem
