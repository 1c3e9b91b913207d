#pragma once

// The double layer of the data u on the one-sided curves is
//
//     -K u (z) = sum over curves of side / (2 pi) Im integral of u dF / (F - z).
//
// It lives on panels that resolve the data, and has nothing to do with the mesh.

#include "core/mesh/boundary_function.hpp"
#include "core/mesh/panels.hpp"

namespace qibem {

/// Panels for the data on the curves that are wanted.
Panels data_panels(const Boundary& boundary, const Smoothness& smoothness,
                   const BoundaryFunction& data, const std::vector<bool>& wanted,
                   const Executor& executor);

/// The right-hand side f = u + K u of the boundary equation, with K u taken from the domain's side.
/// It is the sum of a level on each curve and a function. Either may be empty, for 0.
struct Load {
  std::vector<double> levels;
  BoundaryFunction varying;

  [[nodiscard]] bool empty() const { return levels.empty() && varying.empty(); }
};

/// For data that are constant on each component. This needs only the nesting.
Load constant_load(const Boundary& boundary, std::span<const double> values);

/// For any data, resolved to the tolerance relative to `scale`.
Load data_load(const Boundary& boundary, const Smoothness& smoothness, const BoundaryFunction& data,
               double scale, double tolerance, const Executor& executor);

}  // namespace qibem
