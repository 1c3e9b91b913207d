#pragma once

#include "core/equation/model.hpp"

namespace qibem {

/// The solutions of a model's load cases on one mesh, a column each.
struct MeshSolution {
  std::shared_ptr<const PanelledSpace> on;
  std::shared_ptr<const Unknowns> unknowns;
  std::shared_ptr<const Galerkin> galerkin;  ///< null on a plain boundary
  Matrix rhs;
  Matrix coefficients;
  Matrix heights;           ///< (plateau, case): of those that are no unknowns
  Matrix plateau_energies;  ///< see right_hand_side.hpp
  std::vector<double> constants;
  double log_capacity = 0;              ///< the logarithm of the boundary's logarithmic capacity
  std::function<void(Report&)> verify;  ///< see LinearSolution
  /// How much greater the relative error of an energy may be than the tolerance of the matrix.
  double amplification = 1;

  [[nodiscard]] const Space& space() const { return on->space; }
  [[nodiscard]] double tolerance() const { return on->panels.order().tolerance; }
  [[nodiscard]] Traces traces(Range cases) const {
    return unknowns->traces(coefficients.view().column_block(cases),
                            heights.view().column_block(cases));
  }
};

SystemSize system_size(const Model& model, const Space& space);

/// One factorisation serves all cases. A Breakdown names the place on the boundary.
MeshSolution solve_on_mesh(const Model& model, const Numerics& numerics, const Space& space,
                           double tolerance, const Resources& resources, Seconds& seconds);

/// Such as `(0.5, 1) on "wall" (part.dxf:120)`, for the middle of an element.
std::string describe_element(const Boundary& boundary, const Space& space, Index curve,
                             Index element);

}  // namespace qibem
