#pragma once

// Modified moments of Legendre polynomials on [-1, 1]. They come from Legendre functions of the
// second kind, by the recurrence in whichever direction is stable, and are accurate to a few
// units of rounding at every distance.

#include <span>

#include "core/base/matrix.hpp"
#include "core/base/point.hpp"

namespace qibem {

/// A singular point z, with its distances from the ends, which a caller may know more accurately
/// than their difference.
struct Pole {
  Complex z;
  Complex to_right;  ///< 1 - z
  Complex to_left;   ///< -1 - z

  static Pole at(Complex z) { return {z, 1.0 - z, -1.0 - z}; }
};

/// moments[n] = integral of P_n(y) / (y - z); the principal value for real z in (-1, 1).
/// logs[n] = integral of P_n(y) log|y - z|. `moments` has one entry more than `logs`.
void singular_moments(const Pole& pole, std::span<Complex> moments, std::span<double> logs);

/// logs[n] = integral of P_n(y) log|y - z| for any real z.
void log_moments(double z, std::span<double> logs);

/// (a, b): the double integral of P_a(x) P_b(y) log|x - (offset + ratio y)|, for a, b < count. The
/// two intervals are the same (offset 0, ratio 1) or do not overlap.
Matrix double_log_moments(int count, double offset, double ratio);

}  // namespace qibem
