#pragma once

// The refinement loop without its solves: the misses come from the geometry alone.

#include <optional>

#include "core/base/executor.hpp"
#include "core/mesh/space.hpp"

namespace qibem {

/// What a run refines for.
struct Aims {
  double accuracy = 0;
  std::optional<Index> conductors;  ///< the energies of so many loads
  bool potential = false;           ///< one whose data vary slowly along each curve
  bool graded = false;              ///< the first space has what the energies need at the corners
};

/// The spaces that an adaptive run is expected to go through, from the first. The list ends early
/// with a space of more than `most` unknowns.
std::vector<Space> expected_spaces(const Boundary& boundary, Space first, const Aims& aims,
                                   Index most, const Executor& executor);

/// For each element, the energy of the miss that the geometry leads one to expect of potentials
/// that differ by 1 between any two conductors, where the coefficient is 1. The mesh need not suit
/// them.
std::vector<double> expected_energies(const Boundary& boundary, const Space& space,
                                      const Executor& executor);

}  // namespace qibem
