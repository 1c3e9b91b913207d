#pragma once

// The field of one conductor among many is screened by its neighbours. So loads that lie far apart
// are added up and sampled together, and the miss on each element is shared out among them by how
// rough each one's solution is there.

#include "core/adaptivity/residual.hpp"

namespace qibem {

/// As sample_residuals() for all cases, which must be constant on each conductor, but only for
/// energy_estimate(). Its cost hardly grows with their number.
Residuals sample_energies(const Model& model, const MeshSolution& solution,
                          const Executor& executor);

}  // namespace qibem
