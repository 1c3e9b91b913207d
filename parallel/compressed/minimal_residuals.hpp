#pragma once

#include "parallel/compressed/preconditioner.hpp"

namespace qibem {

/// Paige and Saunders's MINRES. Replaces each column of b by the solution, to the tolerance in the
/// energy norm, and returns the most iterations that any took. Throws a Breakdown if they do not
/// converge.
int minimal_residuals(const CompressedMatrix& matrix, const Preconditioner& preconditioner,
                      double tolerance, int most_iterations, MatrixView b);

}  // namespace qibem
