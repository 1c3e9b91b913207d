#pragma once

// The system of a problem, formed but not solved.

#include "core/analysis/solve.hpp"
#include "parallel/dense/dense_matrix.hpp"

namespace qibem {

/// The paper's matrix A on a space, in the user's units.
Operator operator_on(const Numerics& numerics, const Boundary& boundary, const Space& space);

/// The system on the problem's first mesh, with the matrix not yet formed. The result has no
/// coefficients.
struct System {
  Result result;
  Operator matrix;
};
System prepare_system(const Problem& problem, const DenseBackend& dense = local_backend(),
                      const Listener& listener = {});

/// prepare_system(), then the matrix is formed in memory, timed and dropped.
Report assemble_in_memory(const Problem& problem, const DenseBackend& dense = local_backend(),
                          const Listener& listener = {});

}  // namespace qibem
