#pragma once

// Integrals of a solution's density.

#include "core/base/executor.hpp"
#include "core/equation/problem.hpp"
#include "core/equation/report.hpp"
#include "core/field/solution.hpp"
#include "core/mesh/panel_basis.hpp"

namespace qibem {

/// For each conductor, with `on` the solution's space.
std::vector<Flux> fluxes(const Solution& solution, const PanelledSpace& on,
                         const Executor& executor);

struct DensityError {
  double arc_length = 0;
  double parametric = 0;  ///< without the speed as a weight, as in the paper
};

/// The relative L2 errors against an exact density; absolute ones if that is zero.
DensityError density_error(const Solution& solution, const PanelledSpace& on, const Datum& exact,
                           const Executor& executor);

}  // namespace qibem
