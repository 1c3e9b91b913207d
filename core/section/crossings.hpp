#pragma once

#include <vector>

#include "core/section/outline_set.hpp"

namespace qibem {

/// Adds a defect for places where curves come within the model's resolution of each other or of
/// themselves, other than at their joints and at the defects already listed. `welded` says that
/// joining closed a gap, which may be the cause.
void find_crossings(const OutlineSet& model, std::span<const Curve> curves, bool welded,
                    std::vector<Defect>& defects);

}  // namespace qibem
