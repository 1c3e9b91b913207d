#pragma once

#include "core/galerkin/galerkin.hpp"

namespace qibem {

/// (plateau, column of x): the row that the matrix would have for a given plateau if its height
/// were an unknown, times x; 0 for the other plateaus. Far unknowns act through series, so it costs
/// O(unknowns + plateaus log unknowns) a column, unless many plateaus spread over the whole model.
Matrix plateau_rows_times(const Galerkin& galerkin, ConstMatrixView x, const Executor& executor);

/// Takes from each column of `out` the columns that the plateaus would have, times their heights in
/// that column of `heights`.
void subtract_plateau_columns(const Galerkin& galerkin, ConstMatrixView heights,
                              const Executor& executor, MatrixView out);

}  // namespace qibem
