#pragma once

#include "parallel/solve/solve.hpp"

namespace qibem {

struct LinearSolution {
  Matrix x;
  /// Fills in the report's solver, residual, and condition or iterations, from a fresh product
  /// with the matrix; throws a RunError if the residual shows that the solve failed. It is
  /// separate so that an adaptive run pays for it once.
  std::function<void(Report&)> verify;
};

/// Solves for every column of b, densely or compressed, and adds to the seconds.
LinearSolution solve_linear_system(const std::shared_ptr<const Discretisation>& discretisation,
                                   Matrix b, Method method, const Resources& resources,
                                   Seconds& seconds);

}  // namespace qibem
