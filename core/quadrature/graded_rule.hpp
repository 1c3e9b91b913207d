#pragma once

#include <span>
#include <vector>

#include "core/base/point.hpp"
#include "core/base/tolerance.hpp"

namespace qibem {

struct WeightedNode {
  double x = 0;
  double weight = 0;
};

/// The sum of the half axes of the ellipse with foci -1 and 1 through z. An n-point Gauss rule
/// converges like its power -2n for an integrand that is singular at z.
double bernstein_radius(Complex z);

/// How an integrand behaves at a singular point z: like log(x - z), or (x - z) times that.
enum class Singularity { logarithm, x_log_x };

/// A rule on [-1, 1], accurate to the tolerance for a polynomial of this degree times a function
/// that is singular at these points, which may touch the interval.
void graded_rule(int degree, std::span<const Complex> singular, std::vector<WeightedNode>& rule,
                 Singularity kind = Singularity::x_log_x, double tolerance = full_precision);

}  // namespace qibem
