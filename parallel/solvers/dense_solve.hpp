#pragma once

#include "core/equation/resources.hpp"
#include "parallel/dense/dense_matrix.hpp"

namespace qibem {

/// Assembles and factorises the matrix, solves for every column of b, and adds to the seconds.
LinearSolution solve_dense(const std::shared_ptr<const Discretisation>& discretisation, Matrix b,
                           const DenseBackend& backend, const Progress& progress, Seconds& seconds);

}  // namespace qibem
