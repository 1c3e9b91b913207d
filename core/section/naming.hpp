#pragma once

#include <span>

#include "core/section/boundary.hpp"
#include "core/section/outline.hpp"

namespace qibem {

/// Numbers and names the conductors, whose segments have any distinct numbers below `count` until
/// then. Unnamed curves are parted where the condition changes.
void name_conductors(std::span<const Outline> outlines, Index count, Boundary& boundary);

}  // namespace qibem
