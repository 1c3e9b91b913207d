#pragma once

// Shift-invariant tables for B-splines on equal elements with simple knots. The unit of the
// parameter is the element, and B-spline i lives on [i, i + degree + 1]. Each thread builds the
// tables that it needs, once.

#include <array>

#include "core/quadrature/gauss.hpp"

namespace qibem {

/// On one B-spline a smooth function is its Taylor series about the centre, of this many terms.
inline constexpr Index taylor_terms = 8;
/// The table of double moments serves |i - j| up to this.
inline constexpr Index moment_reach = 96;

/// (moment_reach + i - j, pair_index(k, l)): the double integral of B_i(s) u^k B_j(t) v^l
/// log|s - t|, with u and v measured from the centres, for k + l < taylor_terms.
const Matrix& spline_log_moments(int degree);

/// Interpolation under a run of B-splines, at those Gauss nodes of its elements that lie nearest
/// to the Chebyshev points. The matrices take the values at these samples.
struct RunSamples {
  static constexpr Index count = 16;

  struct Node {
    Index element = 0;
    Index node = 0;
  };

  std::array<Node, count> nodes;
  Matrix integrals;  ///< (i, sample): of B_i times the function
  Matrix taylor;     ///< (i + k splines, sample): its coefficient of u^k on B_i
  Matrix tail;       ///< (n, sample): its last two Legendre coefficients
};

/// Needs at least half as many splines as samples.
const RunSamples& run_samples(const GaussRule& rule, int degree, Index splines);

}  // namespace qibem
