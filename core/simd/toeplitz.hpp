#pragma once

#include "core/base/matrix.hpp"

namespace qibem {

/// The column of a table that belongs to the powers k and l. Lower totals k + l come first.
constexpr Index pair_index(Index k, Index l) { return (k + l) * (k + l + 1) / 2 + l; }

/// out(i, j) += the sum of a(i, k) table(zero + i - j, pair_index(k, l)) b(j, l) over
/// k + l < a.cols. Rows are taken in whole vectors: `a` and `out` come from Scratch, and the table
/// has eight rows to spare.
void add_toeplitz_form(ConstMatrixView a, ConstMatrixView table, Index zero, ConstMatrixView b,
                       MatrixView out);

}  // namespace qibem
