#pragma once

// The discrete solution is harmonic, and on the boundary it misses the data by the residual
// r = f - V density - c. Both error estimates are made from that.

#include "core/equation/mesh_solution.hpp"

namespace qibem {

struct ElementResidual {
  double length = 0;
  /// The distance to a part of the boundary that faces the element, if it is within a few lengths.
  double gap = infinity;
  /// The same, counting other components only.
  double gap_to_others = infinity;
};

/// The residuals on all elements, numbered curve by curve.
struct Residuals {
  std::vector<ElementResidual> elements;
  Matrix largest;  ///< (element, case): the greatest |r| found
};

/// Samples the residuals of some of the load cases.
Residuals sample_residuals(const Model& model, const MeshSolution& solution, Range cases,
                           const Executor& executor);

}  // namespace qibem
