#pragma once

#include <functional>

#include "core/section/selection.hpp"

namespace qibem {

/// The chosen edges, joined into curves between junctions. A segment is cut only where it must be,
/// so a curve that meets nothing comes out as it went in. The domain and the box are not set,
/// and the segments have the numbers that conductor_of(pass) gives.
Boundary extract_boundary(const OutlineSet& model, const PlaneGraph& graph, const Faces& faces,
                          const std::function<Index(Index)>& conductor_of,
                          const Selection& selection);

/// The edges that were not chosen.
Path left_out(const PlaneGraph& graph, const Selection& selection);

}  // namespace qibem
