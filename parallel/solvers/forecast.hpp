#pragma once

// What a whole run will take, found without solving anything.

#include "core/equation/problem.hpp"
#include "parallel/solvers/sizing.hpp"

namespace qibem {

enum class Purpose { assemble, solve, capacitance, capacitance_and_field };

/// The systems that a run is expected to solve, from that of its first mesh to the largest.
std::vector<SystemCounts> expected_systems(const Problem& problem, const Boundary& boundary,
                                           Purpose purpose);

}  // namespace qibem
