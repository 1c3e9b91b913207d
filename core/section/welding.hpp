#pragma once

#include "core/section/joining.hpp"

namespace qibem {

/// The curve along a chain, with its gaps closed, a joint at each cusp, and its parameter,
/// continuity and turns. Raises `widest_join` to the widest gap that it closes.
Curve weld(const OutlineSet& model, const Chain& chain, double& widest_join);

}  // namespace qibem
