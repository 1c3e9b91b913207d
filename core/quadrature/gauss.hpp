#pragma once

#include <span>
#include <vector>

#include "core/base/matrix.hpp"

namespace qibem {

inline constexpr int max_gauss_nodes = 64;

/// The Gauss-Legendre rule on [-1, 1], with the maps from values at its nodes to other forms.
struct GaussRule {
  std::vector<double> nodes;  ///< increasing
  std::vector<double> weights;
  Matrix to_legendre;  ///< (n, a): coefficient of P_n in the Lagrange polynomial of node a
  Matrix integral;     ///< (b, a): integral of that polynomial from -1 to node b
  Matrix derivative;   ///< (b, a): its derivative at node b

  [[nodiscard]] int size() const { return static_cast<int>(nodes.size()); }
};

/// The rule with 1 to max_gauss_nodes nodes, built on first use.
const GaussRule& gauss_rule(int nodes);

/// P_0(x), P_1(x), ... into `values`.
void legendre_values(double x, std::span<double> values);
/// The sum of coefficients[n] P_n(x), at one point or several, and its derivative.
double legendre_series(std::span<const double> coefficients, double x);
void legendre_series(std::span<const double> coefficients, std::span<const double> x,
                     std::span<double> sums);
double legendre_series_derivative(std::span<const double> coefficients, double x);

}  // namespace qibem
