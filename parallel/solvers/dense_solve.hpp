#pragma once

#include "core/equation/resources.hpp"
#include "parallel/dense/dense_matrix.hpp"

namespace qibem {

/// Assembles and factorises the matrix, solves for every column of b, and adds to the seconds. It
/// takes single precision if that is faster or alone fits, and then double if that was too little.
/// Throws NoRoom if there is no memory for that.
LinearSolution solve_dense(const std::shared_ptr<const Discretisation>& discretisation, Matrix b,
                           const DenseBackend& backend, const Progress& progress, Seconds& seconds);

}  // namespace qibem
