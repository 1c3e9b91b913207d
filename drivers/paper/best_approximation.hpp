#pragma once

#include "core/mesh/space.hpp"
#include "drivers/paper/reference.hpp"

namespace qibem::paper {

/// The relative error, in L2 over the parameter, of the projection of f onto the space: no method
/// can do better. The function is smooth on each element.
double best_approximation_error(const CurveSpace& space, const Function& f);

}  // namespace qibem::paper
