#pragma once

// The double layer of the data u on the one-sided curves is
//
//     -K u (z) = sum over curves of side / (2 pi) Im integral of u dF / (F - z).
//
// It lives on panels that resolve the data, and has nothing to do with the mesh.

#include "core/panels/panels.hpp"
#include "core/problem/boundary_function.hpp"

namespace qibem {

/// Panels for the data on the curves that are wanted.
Panels data_panels(const Boundary& boundary, const Smoothness& smoothness,
                   const BoundaryFunction& data, const std::vector<bool>& wanted,
                   const Executor& executor);

/// The right-hand sides f = u + K u of the boundary equation, with K u taken from the domain's
/// side. Load j is levels(curve, j) plus, if there is one load, the function `varying`.
struct Loads {
  Matrix levels;
  BoundaryFunction varying;  ///< empty if the data are constant on every curve
};

/// For data that are constant on each curve, a column for each load. This needs only the nesting.
Loads constant_loads(const Boundary& boundary, ConstMatrixView values);

/// For any data, resolved to the tolerance relative to `scale`.
Loads data_load(const Boundary& boundary, const Smoothness& smoothness,
                const BoundaryFunction& data, double scale, double tolerance,
                const Executor& executor);

}  // namespace qibem
