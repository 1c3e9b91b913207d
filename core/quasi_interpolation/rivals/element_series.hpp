#pragma once

#include <functional>
#include <vector>

#include "core/base/matrix.hpp"
#include "core/quasi_interpolation/rivals/uniform_basis.hpp"

namespace qibem::comparison {

/// Single integrals for the comparison rules: on each element, every B_i g becomes the Legendre
/// series through its values at Gauss nodes, and that is integrated exactly by moments.
class ElementSeries {
 public:
  /// For a clamped basis, with `nodes` Gauss nodes on each element.
  ElementSeries(UniformBasis basis, const std::function<double(double)>& g, int nodes);
  /// For g = 1, which degree + 1 nodes represent exactly.
  explicit ElementSeries(const UniformBasis& basis);

  /// The integral of B_i g.
  [[nodiscard]] double integral(Index i) const;
  /// The integral of log|s - t| B_i(t) g(t), for each i.
  [[nodiscard]] std::vector<double> log_integrals(double s) const;

 private:
  UniformBasis basis_;
  int terms_;
  std::vector<Matrix> series_;  ///< for element e, column k is the series of B_(e+k) g
};

}  // namespace qibem::comparison
