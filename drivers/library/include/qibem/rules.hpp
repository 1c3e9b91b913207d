#pragma once

// The quadrature rules of Falini and Kanduc, the rules that they compare with, and the modified
// moments. None of them needs a Problem.

#include <cstddef>
#include <qibem/base.hpp>
#include <vector>

namespace qibem {
inline namespace v1 {

/// Nodes and weights. Whatever makes a rule says which integral it stands for.
struct Rule {
  std::vector<double> nodes;
  std::vector<double> weights;

  /// The sum of weights[k] f(nodes[k]).
  template <class Function>
  double operator()(Function&& f) const {
    double sum = 0;
    for (std::size_t k = 0; k < nodes.size(); ++k) sum += weights.at(k) * f(nodes[k]);
    return sum;
  }
};

/// The B-spline B of degree d with these d + 2 knots, at t. It is continuous from the right.
double bspline_value(const std::vector<double>& knots, double t);

/// With sigma the spline quasi-interpolant, qi1 replaces B g by sigma[B g] and qi2 by B sigma[g].
enum class Procedure { qi1, qi2 };

/// A procedure for the B-spline with these knots, on equispaced nodes. The degree p of sigma is
/// from 1 to 5. qi2 is exact for polynomials g of degree p. qi1 is exact for a constant g if
/// p = d and the knots are simple and are nodes.
class QiRule {
 public:
  QiRule(Procedure procedure, int degree, int nodes, const std::vector<double>& knots);
  /// Over a part [left, right] of the support.
  QiRule(Procedure procedure, int degree, int nodes, const std::vector<double>& knots, double left,
         double right);

  /// For the integral of B(t) g(t), applied to g.
  [[nodiscard]] Rule regular() const;
  /// For the integral of log|s - t| B(t) g(t), applied to g, with s at any distance.
  [[nodiscard]] Rule singular(double s) const;

 private:
  detail::Shared<detail::QiRuleState> state_;
};

/// The modified moment of a B-spline: the integral of log|s - t| B(t).
double bspline_log_moment(const std::vector<double>& knots, double s);

/// The integrals over [-1, 1] of P_n(t) log|s - t|, for the first `count` Legendre polynomials (at
/// most 64). Their error is a few roundings of 1 + |the first|, at every distance.
std::vector<double> legendre_log_moments(int count, double s);

/// Entry (a, b) is the integral over [-1, 1]^2 of P_a(x) P_b(y) log|x - (offset + ratio y)|, for
/// a, b < count <= 24. The two intervals are the same (offset 0, ratio 1) or do not overlap, and
/// the ratio is from 1e-3 to 1e3.
Matrix legendre_double_log_moments(int count, double offset, double ratio);

/// For the integral over [left, right] of f(t) = a(t) log|t - s| + b(t), applied to all of f. The
/// number of nodes is even: from 8 for Alpert's rule, and from 2 to 64 for Telles's.
Rule alpert_rule(double left, double right, double s, int nodes);
Rule telles_rule(double left, double right, double s, int nodes);

/// The B-spline weighted rule, for the integral of B_i g, applied to g. The B_i are the clamped
/// B-splines of this degree on equal elements of [-1, 1]. It is exact for splines g of that degree
/// on a mesh `refinement` times finer.
Rule bspline_weighted_rule(int degree, Index elements, int refinement, Index i);
/// The singular weighted rule, for the integral over [-1, 1] of log|s - t| g(t), exact for the
/// same.
Rule singular_weighted_rule(int degree, Index elements, int refinement, double s);

}  // namespace v1
}  // namespace qibem
