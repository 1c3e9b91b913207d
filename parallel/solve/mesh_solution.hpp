#pragma once

#include "core/adaptivity/estimate.hpp"
#include "parallel/solve/model.hpp"

namespace qibem {

/// The solutions on one mesh of V density + c = load with total flux 0, where V has the model's
/// unit. One more column, the last, has no load and total flux 1: the equilibrium density.
struct MeshSolution {
  Space space;
  std::shared_ptr<const Discretisation> discretisation;
  Matrix rhs;
  Matrix coefficients;
  std::vector<double> constants;
  std::function<void(Report&)> verify;
  std::optional<Estimate> estimate;

  /// The logarithm of the boundary's logarithmic capacity.
  [[nodiscard]] double log_capacity() const {
    return std::log(discretisation->unit()) + 2 * pi * constants.back();
  }
};

MeshSolution solve_on_mesh(const Model& model, Space space, const Resources& resources,
                           Seconds& seconds);

/// The residuals of some of the columns, for the scheme `auto`.
Residuals residuals_of(const Model& model, const MeshSolution& solution, Range columns);

/// Solves on the problem's first mesh, then, if it asks for an accuracy, on finer ones until the
/// estimate is below that or can be lowered no more. `finish` may change each solution, and
/// estimates it if asked to. Returns the best solution, and fills in the report.
MeshSolution solve_and_refine(const Model& model, const Resources& resources,
                              const std::function<void(MeshSolution&, bool estimate)>& finish,
                              Report& report);

}  // namespace qibem
