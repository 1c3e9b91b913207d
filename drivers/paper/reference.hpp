#pragma once

// The studies' integrals to rounding, by brute force: Gauss rules on intervals that halve towards
// each singularity. They use no moments, so they are independent of every rule that they judge.

#include <functional>
#include <vector>

#include "core/base/matrix.hpp"
#include "core/quasi_interpolation/rivals/uniform_basis.hpp"

namespace qibem::paper {

using comparison::UniformBasis;
using Function = std::function<double(double)>;
/// A symmetric kernel with a logarithmic singularity at r = 0. It is given s, t and their distance
/// r, which is taken the short way round in a periodic basis.
using Kernel = std::function<double(double s, double t, double r)>;

/// The integral of B_i g for each i; g may be weakly singular at -1 and 1.
std::vector<double> reference_integrals(const UniformBasis& basis, const Function& g);

/// The integral of log|s - t| B_i(t) g(t) for each i.
std::vector<double> reference_log_integrals(const UniformBasis& basis, const Function& g, double s);

/// (i, j): the double integral of B_i(s) kernel(s, t) B_j(t).
Matrix reference_double_integrals(const UniformBasis& basis, const Kernel& kernel);

/// The integral over [-1, 1] of y^m log|y - z|.
double reference_log_moment(int m, double z);

/// The largest |a_k - b_k|; NaN if any is.
double largest_difference(std::span<const double> a, std::span<const double> b);
double largest_difference(const Matrix& a, const Matrix& b);

}  // namespace qibem::paper
