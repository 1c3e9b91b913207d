#pragma once

#include "core/section/selection.hpp"

namespace qibem {

/// The chosen edges, joined into curves between junctions. A segment is cut only where it must be,
/// so a curve that meets nothing comes out as it went in. The domain and the box are not set.
Boundary extract_boundary(const OutlineSet& model, const PlaneGraph& graph, const Faces& faces,
                          const Conductors& conductors, const Selection& selection);

/// The edges that were not chosen.
Path left_out(const PlaneGraph& graph, const Selection& selection);

}  // namespace qibem
