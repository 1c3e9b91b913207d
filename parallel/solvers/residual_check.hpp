#pragma once

// Norms in which rows and columns are divided by their scales. That makes the matrix the one of
// unit charges, whatever the mesh's grading.

#include "core/base/matrix.hpp"

namespace qibem {

/// The 2-norm of x_i scales_i^power, for the power 1 or -1.
double scaled_norm(std::span<const double> x, std::span<const double> scales, int power);

/// That of a residual, over that of its right-hand side.
double relative_norm(std::span<const double> miss, std::span<const double> b,
                     std::span<const double> scales);

/// The worst relative residual, from the matrix times the solution less b. Throws a Breakdown if it
/// shows that the solve failed.
double checked_residual(ConstMatrixView b, MatrixView miss, std::span<const double> scales);

}  // namespace qibem
