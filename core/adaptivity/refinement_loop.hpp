#pragma once

#include "core/adaptivity/graded_start.hpp"
#include "core/adaptivity/refine.hpp"

namespace qibem {

/// What is found of the solution on one mesh.
struct Verdict {
  std::vector<Demand> demands;  ///< none if the mesh is fixed
  /// Enters the estimates in the report, if this solution is the one that is kept.
  std::function<void(Report&)> record = [](Report&) {};
};

using Judge = std::function<Verdict(const MeshSolution&)>;

/// Solves on the first mesh, and then on finer ones until every demand is met or its estimate can
/// be lowered no more. Returns the best solution, and fills in the report.
MeshSolution solve_and_refine(const Model& model, const Numerics& numerics, Aim aim,
                              const Judge& judge, const Resources& resources, Report& report);

/// The demand of mesh.accuracy, which must be in force.
Demand accuracy_demand(const Numerics& numerics, Estimate estimate);

}  // namespace qibem
