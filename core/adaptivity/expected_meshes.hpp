#pragma once

// The refinement loop without its solves: the misses come from the geometry alone.

#include <optional>

#include "core/base/executor.hpp"
#include "core/mesh/space.hpp"

namespace qibem {

/// The spaces that an adaptive run is expected to go through, from the first. It refines for the
/// energies of so many conductors' loads, or else for a potential whose data vary slowly. The list
/// ends early with a space of more than `most` unknowns.
std::vector<Space> expected_spaces(const Boundary& boundary, Space first, double accuracy,
                                   std::optional<Index> conductors, Index most,
                                   const Executor& executor);

}  // namespace qibem
