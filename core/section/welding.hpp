#pragma once

#include "core/section/joining.hpp"

namespace qibem {

/// The segments along a chain, with its gaps closed, its slips mended and a joint at each cusp.
/// They have no parameter yet.
Curve weld(const OutlineSet& model, const Chain& chain, Findings& findings);

}  // namespace qibem
