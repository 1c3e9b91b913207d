#pragma once

#include "core/equation/model.hpp"

namespace qibem {

/// A column for each load case.
Matrix right_hand_sides(const Model& model, const Space& space, const Discrete& discrete,
                        const Executor& executor);

/// The column of the constant c: the masses of the densities in zone 0.
std::vector<double> constant_column(const Discretisation& scheme);

/// (k, l): minus the matrix between the given plateaus at the heights of case k and of case l. With
/// the right-hand side of k times the solution of l, that is the energy of the pair.
Matrix plateau_energies(const Model& model, const Discrete& discrete);

/// For each plateau whose height is given, the flux of all the conductors on it: what the first
/// case leaves over in the equation that the plateau would have if it floated.
std::vector<double> plateau_fluxes(const Model& model, const Galerkin& galerkin,
                                   std::span<const double> x, const Executor& executor);

}  // namespace qibem
