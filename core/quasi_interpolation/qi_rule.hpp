#pragma once

#include <span>
#include <vector>

#include "core/base/matrix.hpp"

namespace qibem {

/// The two procedures of Falini and Kanduc for the integral of K(t) B(t) g(t). With sigma the
/// quasi-interpolant, the first integrates K sigma[B g] and the second K B sigma[g].
enum class Procedure { qi1, qi2 };

/// Either procedure for one B-spline B: it replaces B g by the sum of g(x_k) P_k(t), with
/// equispaced nodes x_k and piecewise polynomials P_k, and integrates that exactly.
class QiRule {
 public:
  /// `knots` are the d + 2 knots of B. The nodes span [left, right], a part of its support.
  QiRule(Procedure procedure, int qi_degree, int node_count, std::span<const double> knots,
         double left, double right);
  /// Over the whole support.
  QiRule(Procedure procedure, int qi_degree, int node_count, std::span<const double> knots)
      : QiRule(procedure, qi_degree, node_count, knots, knots.front(), knots.back()) {}

  [[nodiscard]] const std::vector<double>& nodes() const { return nodes_; }
  /// w_k, the integral of P_k.
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
  /// v_k(s), the integral of log|s - t| P_k(t), accurate to rounding at every distance.
  [[nodiscard]] std::vector<double> log_weights(double s) const;
  /// (k, l): the integral of ((t - c) / r)^l P_k(t), with c and r the centre and the half-length
  /// of [left, right], for l below moment_count.
  [[nodiscard]] const Matrix& moments() const { return moments_; }

  static constexpr int moment_count = 32;

 private:
  /// An interval on which every P_k is one polynomial.
  struct Cell {
    double centre = 0;
    double half_length = 0;
    Matrix legendre;  ///< (n, k): coefficient of the Legendre polynomial n in P_k
  };

  std::vector<double> nodes_;
  std::vector<double> weights_;
  std::vector<Cell> cells_;
  Matrix moments_;
};

}  // namespace qibem
