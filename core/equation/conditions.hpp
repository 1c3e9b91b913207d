#pragma once

// Whether the conditions of a problem determine its potential.

#include "core/equation/boundary_data.hpp"
#include "core/equation/problem.hpp"
#include "core/field/load.hpp"

namespace qibem {

/// The problem's unknowns on this boundary. Throws an InputError if the scheme does not take its
/// conditions, a floating conductor touches another, or nothing fixes the potential of some part of
/// the domain while that of another is fixed.
std::shared_ptr<const Coupling> couple(const Problem& problem, const Boundary& boundary,
                                       AtInfinity at_infinity);

/// Adds the charges and the fluxes to a load. Where only those are given they must balance, and
/// what rounding leaves over is taken off the walls evenly.
FluxNoise add_fluxes(const Problem& problem, const Boundary& boundary, const Smoothness& smoothness,
                     const Coupling& coupling, Load& load);

}  // namespace qibem
