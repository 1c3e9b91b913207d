#pragma once

// Slow assemblies that share no panels, tables, trees or series with the solver.

#include <functional>

#include "core/base/matrix.hpp"
#include "core/quasi_interpolation/qi_settings.hpp"

namespace qibem::test {

/// Which entries of a row to compute; the others are left incomplete.
using Columns = std::function<bool(Index)>;
inline bool all_columns(Index /*column*/) { return true; }

/// Row i of the exact Galerkin matrix, by tanh-sinh rules in long double on every pair of cells.
std::vector<double> galerkin_row(const Boundary& boundary, const Space& space, Index i,
                                 const Columns& wanted = all_columns);

/// Row i of the paper's qi1 or qi2 matrix, by its formula, with log moments at every distance.
std::vector<double> qi_row(const Boundary& boundary, const Space& space, const QiSettings& settings,
                           Index i, const Columns& wanted = all_columns);

}  // namespace qibem::test
