#pragma once

#include <cmath>

namespace qibem {

/// Regula falsi, with the Illinois rule, between values of opposite signs.
template <class Function>
double root_between(double a, double at_a, double b, double at_b, double tolerance,
                    const Function& f) {
  for (int step = 0; step < 100 && std::abs(b - a) > tolerance && at_b != 0; ++step) {
    const double x = step % 8 == 7 ? (a + b) / 2 : b - at_b / (at_b - at_a) * (b - a);
    if (std::abs(x - b) < tolerance) return x;
    const double at_x = f(x);
    if ((at_x < 0) != (at_b < 0)) {
      a = b;
      at_a = at_b;
    } else {
      at_a /= 2;
    }
    b = x;
    at_b = at_x;
  }
  return b;
}

}  // namespace qibem
