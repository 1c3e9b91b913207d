#pragma once

#include "core/section/boundary.hpp"

namespace qibem {

/// Sets the parameter, the continuity and the turn of each segment, once the curve's pieces and
/// junctions are final.
void parametrise(Curve& curve);

}  // namespace qibem
