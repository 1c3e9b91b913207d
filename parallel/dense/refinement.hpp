#pragma once

// Solutions in double precision from factors in single precision.

#include "parallel/dense/dense_matrix.hpp"

namespace qibem {

/// Smaller matrices stay in double precision.
inline constexpr double least_single_order = 4096;

/// Whether keeping the near field takes under half of the memory that single precision saves.
bool near_field_is_small(const TileCounts& counts, Index order);

/// Whether the usual steps for so many right-hand sides cost less than single precision saves.
bool refinement_pays(const Operator& matrix, Index columns);

/// Replaces each column of b by the solution, with a residual below its own tolerance, relative and
/// in the norm of the scales. The method is that of generalised conjugate residuals, with the
/// factors as its preconditioner. It gives up, with false, once a column falls behind a digit in
/// three steps.
[[nodiscard]] bool solve_by_refinement(const Operator& matrix, const DenseMatrix& factors,
                                       std::span<const double> tolerances, MatrixView b);

}  // namespace qibem
