#pragma once

#include "core/equation/mesh_solution.hpp"

namespace qibem {

/// (name, case): the energy against each of the first cases, which must come from constant_load(),
/// of the load that has that name at the potential 1. No such load is formed: this is the transpose
/// of constant_load(), and costs about O(unknowns) a case.
Matrix conductor_charges(const Model& model, const MeshSolution& solution, Index cases,
                         const Executor& executor);

}  // namespace qibem
