#pragma once

// The integrals of the quadrature studies, as the solver's scheme `auto` finds them in a problem
// that has them.

#include "drivers/paper/reference.hpp"

namespace qibem::paper {

/// The integral of B_i g for each i: beta on the segment [-1, 1].
std::vector<double> solver_integrals(const UniformBasis& basis, const Function& g);

/// The entries of A on that segment, row by row.
std::vector<double> solver_matrix(const UniformBasis& basis);

/// The integral of log|s - t| B_i(t) sqrt(1 + 4 t^2), for each source s and in it for each i. It is
/// the single layer of B_i on the parabola F, less the reference's integral of the smooth part
/// log(|F(s) - F(t)| / |s - t|) of the kernel.
std::vector<double> solver_log_integrals(const UniformBasis& basis,
                                         std::span<const double> sources);

}  // namespace qibem::paper
