#pragma once

// What it costs to end slabs at a distance R. A neutral model's far field is a dipole's, which
// varies by some U ~ size / R around the cut. The cut changes that by its own size: so it changes
// the energy by k U^2, and the potential at a distance r from the model by U r / R. U is read off
// the solution, which keeps the estimate true where a layer carries the field much further than its
// thickness.

#include "core/equation/mesh_solution.hpp"
#include "core/mesh/surroundings.hpp"

namespace qibem {

struct CutError {
  double energy = 0;     ///< in the system's unit
  double potential = 0;  ///< within vouched_box()
};

/// For each of the cases; 0 if the boundary has no cut.
std::vector<CutError> cut_errors(const Model& model, const MeshSolution& solution, Range cases,
                                 std::span<const Surroundings> elements);

}  // namespace qibem
