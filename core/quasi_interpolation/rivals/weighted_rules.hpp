#pragma once

#include <vector>

#include "core/base/matrix.hpp"
#include "core/quasi_interpolation/rivals/element_series.hpp"
#include "core/quasi_interpolation/rivals/rule.hpp"
#include "core/quasi_interpolation/rivals/uniform_basis.hpp"

namespace qibem::comparison {

/// The B-spline weighted rule (BWR) and the singular weighted rule (SWR) on a clamped basis. Each
/// takes the weights of least norm that are exact for the splines of the same degree d on a mesh
/// `refinement` times finer. The nodes are that mesh's breaks and midpoints, but d + 2 equispaced
/// points on its first and its last element.
class WeightedRules {
 public:
  WeightedRules(const UniformBasis& basis, int refinement);

  /// BWR: for the integral of B_i g, applied to g, on the nodes where B_i > 0.
  [[nodiscard]] Rule bspline_weighted(Index i) const;
  /// SWR: for the integral over [-1, 1] of log|s - t| f(t), applied to f, on all nodes.
  [[nodiscard]] Rule singular_weighted(double s) const;

 private:
  struct Node {
    double t = 0;
    Index element = 0;            ///< of the fine mesh
    UniformBasis::Values values;  ///< of that element's B-splines
  };

  UniformBasis basis_;
  int refinement_;
  UniformBasis fine_;
  ElementSeries fine_series_;
  std::vector<Node> nodes_;
  Matrix normal_factor_;  ///< the banded Cholesky factor of C C^T, with C(m, k) = c_m(node k)
};

}  // namespace qibem::comparison
