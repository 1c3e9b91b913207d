#pragma once

#include <span>

#include "core/base/index.hpp"

namespace qibem {

/// The degree + 1 B-splines that live on [knots[span], knots[span + 1]], at x. They are those with
/// first knots span - degree, ..., span. Outside that interval they continue as polynomials.
void bspline_values(std::span<const double> knots, int degree, Index span, double x,
                    std::span<double> values);

/// Their derivatives, for a degree of at least 1.
void bspline_slopes(std::span<const double> knots, int degree, Index span, double x,
                    std::span<double> slopes);

/// Which one-sided limit to take at a knot.
enum class Limit { from_left, from_right };

/// The B-spline with these degree + 2 knots at x, and its derivative.
double bspline(std::span<const double> knots, double x, Limit limit = Limit::from_right);
double bspline_derivative(std::span<const double> knots, double x, Limit limit = Limit::from_right);

}  // namespace qibem
