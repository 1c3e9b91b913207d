#pragma once

#include "core/equation/mesh_solution.hpp"
#include "core/field/solution.hpp"

namespace qibem {

/// Gives the potential of a case the mean 0 over the walls and conductors of each part of the
/// domain in which only fluxes are given.
void centre_potential(const Model& model, Index load_case, MeshSolution& solution);

/// One case as a Solution, whose Dirichlet data, less the jumps, are `data`.
Solution solution_of(const Model& model, const MeshSolution& found, Index load_case,
                     BoundaryFunction data);

}  // namespace qibem
