#pragma once

// The system of a problem, formed but not solved.

#include "core/analysis/solve.hpp"
#include "parallel/dense/dense_matrix.hpp"

namespace qibem {

/// The matrix of a problem on a space, in stored_unit(). On a plain boundary it is the paper's A.
Operator operator_on(const Problem& problem, const Boundary& boundary, const Space& space);

/// The system on the problem's first mesh, with the matrix not yet formed. The result has no
/// coefficients.
struct System {
  Result result;
  Operator matrix;
  std::shared_ptr<const Unknowns> unknowns;
};
System prepare_system(const Problem& problem, const DenseBackend& dense = local_backend(),
                      const Listener& listener = {});

/// prepare_system(), then the matrix is formed in memory, timed and dropped.
Report assemble_in_memory(const Problem& problem, const DenseBackend& dense = local_backend(),
                          const Listener& listener = {});

}  // namespace qibem
