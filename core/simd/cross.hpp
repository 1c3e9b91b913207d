#pragma once

#include "core/base/matrix.hpp"

namespace qibem {

/// Gaussian elimination with complete pivoting, which destroys c. Returns the rank r at which the
/// first r columns of the factors give each entry of c = left right^T to the tolerance or to
/// rounding. c and left come from Scratch, and both factors have min(c.rows, c.cols) columns.
Index cross_approximation(MatrixView c, double tolerance, MatrixView left, MatrixView right);

}  // namespace qibem
