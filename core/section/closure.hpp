#pragma once

#include "core/section/plane_graph.hpp"

namespace qibem {

/// The loops that open curves make where joining could not tell: ends meet in threes or more, or
/// the curves overlap. Curves are linked only at their ends and along stretches that they share,
/// so a crossing or a T closes nothing. Each loop runs clockwise around all that is linked to it
/// twice, and leaves the rest inside as walls.
std::vector<std::vector<Index>> close_open_curves(const PlaneGraph& graph);

}  // namespace qibem
