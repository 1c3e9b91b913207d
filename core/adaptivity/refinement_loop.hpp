#pragma once

#include "core/adaptivity/estimate.hpp"

namespace qibem {

/// Judges the solution on one mesh. It must give an estimate if the run is adaptive.
using Estimator = std::function<std::optional<Estimate>(const MeshSolution&, bool adaptive)>;

/// Solves on the first mesh, then, if the settings ask for an accuracy, on finer ones until the
/// estimate is below that or can be lowered no more. Returns the best solution, and fills in the
/// report.
MeshSolution solve_and_refine(const Model& model, const Numerics& numerics,
                              const Estimator& estimator, const Resources& resources,
                              Report& report);

}  // namespace qibem
