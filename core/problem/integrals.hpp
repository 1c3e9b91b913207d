#pragma once

// Integrals of a solution's density.

#include "core/base/executor.hpp"
#include "core/panels/panels.hpp"
#include "core/problem/report.hpp"
#include "core/problem/solution.hpp"

namespace qibem {

/// For each conductor, with `panels` those of the solution's space.
std::vector<Flux> fluxes(const Solution& solution, const Panels& panels, const Executor& executor);

struct DensityError {
  double arc_length = 0;
  double parametric = 0;  ///< without the speed as a weight, as in the paper
};

/// The relative L2 errors against an exact density; absolute ones if that is zero.
DensityError density_error(const Solution& solution, const Panels& panels, const Datum& exact,
                           const Executor& executor);

}  // namespace qibem
