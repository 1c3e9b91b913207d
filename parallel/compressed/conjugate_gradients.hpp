#pragma once

#include "core/base/progress.hpp"
#include "parallel/compressed/preconditioner.hpp"

namespace qibem {

/// Replaces each column of b by the solution, to rounding in the energy norm, and returns the
/// most iterations that any took. Throws a Breakdown if they do not converge.
int conjugate_gradients(const CompressedMatrix& matrix, const Preconditioner& preconditioner,
                        MatrixView b, const Progress& progress);

}  // namespace qibem
