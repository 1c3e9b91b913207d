#include "core/quasi_interpolation/qi_rule.hpp"

#include <fmt/format.h>

#include <array>

#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"
#include "core/quadrature/gauss.hpp"
#include "core/quadrature/log_moments.hpp"
#include "core/quasi_interpolation/quasi_interpolant.hpp"
#include "core/spline/bspline.hpp"

namespace qibem {
namespace {

/// (m, k): the weight of g(x_k) in coefficient m of sigma[B g] or of sigma[g].
Matrix spline_coefficients(Procedure procedure, const HermiteQuasiInterpolant& qi,
                           std::span<const double> nodes, std::span<const double> knots) {
  Matrix values = qi.on_values;
  Matrix derivatives = qi.on_derivatives;
  if (procedure == Procedure::qi1) {
    // (B g)' = B' g + B g', and only g' is differenced.
    for (Index k = 0; k < values.cols(); ++k) {
      const Limit limit = k + 1 == values.cols() ? Limit::from_left : Limit::from_right;
      const double b = bspline(knots, nodes[k], limit);
      const double slope = bspline_derivative(knots, nodes[k], limit);
      for (Index m = 0; m < values.rows(); ++m) {
        values(m, k) = b * values(m, k) + slope * derivatives(m, k);
        derivatives(m, k) *= b;
      }
    }
  }
  gemm(1, derivatives, Op::plain, difference_matrix(nodes, difference_width(qi.degree)), Op::plain,
       1, values);
  return values;
}

/// The nodes together with the knots between them.
std::vector<double> cell_ends(std::vector<double> ends, std::span<const double> knots) {
  const double close = 1e-13 * (ends.back() - ends.front());
  for (const double knot : knots) {
    const auto above = std::ranges::lower_bound(ends, knot - close);
    if (above != ends.begin() && above != ends.end() && *above > knot + close) {
      ends.insert(above, knot);
    }
  }
  return ends;
}

void check(int node_count, std::span<const double> knots, double left, double right) {
  if (knots.size() < 2 || knots.size() > 32 || !std::ranges::is_sorted(knots) ||
      !(knots.front() <= left && left < right && right <= knots.back()) ||
      !std::isfinite(knots.back() - knots.front())) {
    throw InputError(
        "a quasi-interpolation rule needs 2 to 32 sorted knots and an interval within them");
  }
  if (node_count < 2) {
    throw InputError(fmt::format("a rule needs at least 2 nodes, not {}", node_count));
  }
}

}  // namespace

QiRule::QiRule(Procedure procedure, int qi_degree, int node_count, std::span<const double> knots,
               double left, double right) {
  check(node_count, knots, left, right);
  const int n = node_count - 1;
  for (int k = 0; k < n; ++k) nodes_.push_back(left + (right - left) * k / n);
  nodes_.push_back(right);
  const HermiteQuasiInterpolant qi = hermite_quasi_interpolant(qi_degree, nodes_);
  const Matrix coefficients = spline_coefficients(procedure, qi, nodes_, knots);

  const int terms =
      qi_degree + (procedure == Procedure::qi2 ? static_cast<int>(knots.size()) - 1 : 1);
  const GaussRule& gauss = gauss_rule(std::max(terms, (terms + moment_count) / 2));
  const std::vector<double> ends = cell_ends(nodes_, knots);
  moments_ = Matrix(node_count, moment_count);
  for (std::size_t c = 0; c + 1 < ends.size(); ++c) {
    Cell cell{(ends[c] + ends[c + 1]) / 2, (ends[c + 1] - ends[c]) / 2, Matrix(terms, node_count)};
    const Index interval = std::ranges::upper_bound(nodes_, cell.centre) - nodes_.begin() - 1;
    Matrix splines(gauss.size(), qi_degree + 1);
    Matrix powers(gauss.size(), moment_count);
    for (int a = 0; a < gauss.size(); ++a) {
      const double t = cell.centre + cell.half_length * gauss.nodes[a];
      std::array<double, max_qi_degree + 1> b{};
      bspline_values(qi.knots, qi_degree, interval + qi_degree, t, b);
      const double factor = procedure == Procedure::qi2 ? bspline(knots, t) : 1;
      for (int m = 0; m <= qi_degree; ++m) splines(a, m) = factor * b[m];
      powers(a, 0) = cell.half_length * gauss.weights[a];
      const double x = (2 * t - left - right) / (right - left);
      for (int l = 1; l < moment_count; ++l) powers(a, l) = powers(a, l - 1) * x;
    }
    Matrix values(gauss.size(), node_count);  // of the P_k
    gemm(1, splines, Op::plain, coefficients.view().row_block({interval, interval + qi_degree + 1}),
         Op::plain, 0, values);
    gemm(1, gauss.to_legendre.view().row_block({0, terms}), Op::plain, values, Op::plain, 0,
         cell.legendre);
    gemm(1, values, Op::transposed, powers, Op::plain, 1, moments_);
    cells_.push_back(std::move(cell));
  }
  weights_.assign(moments_.column(0).begin(), moments_.column(0).end());
}

std::vector<double> QiRule::log_weights(double s) const {
  std::vector<double> v(nodes_.size());
  std::vector<double> logs(cells_.front().legendre.rows());
  for (const Cell& cell : cells_) {
    log_moments((s - cell.centre) / cell.half_length, logs);
    logs[0] += 2 * std::log(cell.half_length);
    for (Index k = 0; k < std::ssize(v); ++k) {
      v[k] += cell.half_length * dot(cell.legendre.column(k), logs);
    }
  }
  return v;
}

}  // namespace qibem
