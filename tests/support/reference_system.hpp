#pragma once

#include "core/galerkin/unknowns.hpp"

namespace qibem::test {

/// The whole symmetric system, from the textbook's kernels with their normals, by tanh-sinh rules
/// on close cells and long Gauss rules on the others. It takes only the numbering of the unknowns
/// from the solver, and knows nothing of covered zones or complex measures.
Matrix galerkin_system(const Boundary& boundary, const Space& space, const Unknowns& unknowns,
                       double unit);

}  // namespace qibem::test
