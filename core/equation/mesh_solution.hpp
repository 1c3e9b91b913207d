#pragma once

#include "core/equation/model.hpp"

namespace qibem {

/// The solutions of a model's load cases on one mesh, a column each.
struct MeshSolution {
  std::shared_ptr<const PanelledSpace> on;
  Matrix rhs;
  Matrix coefficients;
  std::vector<double> constants;
  double log_capacity = 0;              ///< the logarithm of the boundary's logarithmic capacity
  std::function<void(Report&)> verify;  ///< see LinearSolution

  [[nodiscard]] const Space& space() const { return on->space; }
};

SystemSize system_size(const Model& model, const Space& space);

/// One factorisation serves all cases. A Breakdown names the place on the boundary.
MeshSolution solve_on_mesh(const Model& model, const Numerics& numerics, const Space& space,
                           const Resources& resources, Seconds& seconds);

/// Such as `(0.5, 1) on "wall" (part.dxf:120)`, for the middle of an element.
std::string describe_element(const Boundary& boundary, const Space& space, Index curve,
                             Index element);

}  // namespace qibem
