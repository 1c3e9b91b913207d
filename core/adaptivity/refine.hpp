#pragma once

#include <optional>

#include "core/adaptivity/estimate.hpp"

namespace qibem {

/// The next space on the way to an estimate below the goal; nothing if no element that matters
/// can be halved any more. Elements at corners are graded at once to their final depth, since
/// their error spreads to their neighbours; the others are cut in two or four, the worst first.
std::optional<Space> refine(const Space& space, const Estimate& estimate, double goal);

}  // namespace qibem
