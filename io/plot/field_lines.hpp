#pragma once

#include <vector>

#include "core/base/executor.hpp"
#include "core/field/solution.hpp"

namespace qibem {

/// About `wanted` lines along -grad u, with equal fluxes between them, true to a fraction of
/// `resolution`. Each runs from where flux enters the part of the domain within `view`, at a curve
/// or at the view's edge, to where it leaves. A constant potential has none.
std::vector<std::vector<Point>> field_lines(const Solution& solution, const Box& view,
                                            double resolution, Index wanted,
                                            const Executor& executor);

}  // namespace qibem
