#pragma once

// From a problem to its solution. Each function checks the settings and the memory before it does
// any long work, and throws an InputError if they do not serve.

#include <vector>

#include "core/operator/operator.hpp"
#include "core/problem/domain.hpp"
#include "core/problem/report.hpp"
#include "core/problem/solution.hpp"
#include "parallel/dense/dense_matrix.hpp"

namespace qibem {

struct Resources {
  DenseBackend dense = local_backend();
  Progress progress = ignore_progress;
  /// Told of a choice that was made for the user.
  Tell note = [](std::string_view) {};
  /// Told of what is probably not meant, and of each outside setting that will slow a long solve.
  Tell warn = [](std::string_view) {};
};

struct Result {
  Solution solution;
  std::vector<double> rhs;  ///< the paper's beta
  Report report;
};

/// Solves on the problem's mesh, or adaptively if it asks for an accuracy. If that is not reached,
/// the result is the best one found and report.shortfall says why.
Result solve(const Problem& problem, const Resources& resources = {});

/// The Maxwell matrix on capacitance_boundary(), in report.capacitance, from one factorisation for
/// each mesh. The solution is that with the first conductor at potential 1 and the others at 0;
/// around a single conductor, it is that of a unit charge. The estimate is the matrix's alone: the
/// error of the potentials is about its square root.
Result capacitance(const Problem& problem, const Resources& resources = {});

/// The same, with the estimate and the accuracy holding for the potentials too.
Result capacitance_and_field(const Problem& problem, const Resources& resources = {});

/// The paper's matrix A on a space, in the user's units.
Operator operator_on(const Problem& problem, const Boundary& boundary, const Space& space);

/// The system on the problem's first mesh, with the matrix not yet formed. The result has no
/// coefficients.
struct System {
  Result result;
  Operator matrix;
};
System prepare_system(const Problem& problem, const Resources& resources = {});

/// prepare_system(), then the matrix is formed in memory, timed and dropped.
Report assemble_in_memory(const Problem& problem, const Resources& resources = {});

}  // namespace qibem
