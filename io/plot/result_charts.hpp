#pragma once

#include <span>

#include "core/equation/report.hpp"
#include "core/field/solution.hpp"
#include "io/plot/chart.hpp"

namespace qibem {

/// The density against arc length, one curve after another, with a series for each conductor.
/// Narrow peaks, as at corners and tips, are cut off. Interfaces are left out, unless there is
/// nothing else.
Chart density_chart(const Solution& solution);

/// The L1 norm of the difference of two densities on one boundary, over that of the finer.
double density_change(const Solution& coarse, const Solution& fine);

/// The errors and estimates of a sweep's levels against their unknowns. `changes` is empty, or
/// holds the density_change() from each level to the next.
Chart convergence_chart(std::span<const Report> levels, std::span<const double> changes);

}  // namespace qibem
