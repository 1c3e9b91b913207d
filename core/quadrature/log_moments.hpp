#pragma once

// Modified moments of Legendre polynomials on [-1, 1], about real points. They come from Legendre
// functions of the second kind, by the recurrence in whichever direction is stable, and are
// accurate to a few units of rounding at every distance.

#include <span>

#include "core/base/matrix.hpp"

namespace qibem {

/// logs[n] = integral of P_n(y) log|y - z| for any real z.
void log_moments(double z, std::span<double> logs);

/// (a, b): the double integral of P_a(x) P_b(y) log|x - (offset + ratio y)|, for a, b < count. The
/// two intervals are the same (offset 0, ratio 1) or do not overlap.
Matrix double_log_moments(int count, double offset, double ratio);

}  // namespace qibem
