#pragma once

// From a problem to its solution. Each function checks the memory before it does any long work,
// and throws an InputError if that does not serve. The settings must have passed check_settings().

#include <vector>

#include "core/equation/domain.hpp"
#include "core/equation/resources.hpp"
#include "core/field/solution.hpp"
#include "core/galerkin/unknowns.hpp"

namespace qibem {

struct Result {
  Solution solution;
  std::vector<double> rhs;  ///< the paper's beta
  Report report;
  std::vector<Solution> modes = {};  ///< of a line: the fields of the modes after the first
};

/// Solves on the problem's mesh, or adaptively if it asks for an accuracy. If that is not reached,
/// the result is the best one found and report.shortfall says why.
Result solve(const Problem& problem, const Resources& resources);

/// The Maxwell matrix on capacitance_boundary(), in report.capacitance, from one factorisation for
/// each mesh. The solution is that with the first conductor at potential 1 and the others at 0;
/// around a single conductor, it is that of a unit charge. The estimate is the matrix's alone: the
/// error of the potentials is about its square root.
Result capacitance(const Problem& problem, const Resources& resources);

/// The same, with the estimate and the accuracy holding for the potentials too.
Result capacitance_and_field(const Problem& problem, const Resources& resources);

struct CapacitanceRequest {
  std::vector<std::string> driven;  ///< the conductors of the columns, in order; all if empty
  bool field = false;               ///< as in capacitance_and_field()
};

/// Either of those, with a load case for the driven conductors alone. The solution is that of the
/// first of them.
Result capacitance_columns(const Problem& problem, const CapacitanceRequest& request,
                           const Resources& resources);

/// The system on the problem's first mesh, in stored_unit(). The result has no coefficients.
struct FirstSystem {
  Result result;
  std::shared_ptr<const Discretisation> scheme;
  std::shared_ptr<const Unknowns> unknowns;
};
FirstSystem first_system(const Problem& problem, Boundary boundary, const Resources& resources);

}  // namespace qibem
