#include "core/quasi_interpolation/rivals/singular_rules.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "core/base/errors.hpp"
#include "core/quadrature/gauss.hpp"

namespace qibem::comparison {
namespace {

/// Nodes at distances X from an end and their weights W, in steps of the trapezoidal rule. With
/// the Hurwitz function, sum W X^k = -zeta(-k, 2) for k < 4 at a regular end. At a singular end
/// that holds for k < 2, and so does sum W X^k log X = zeta'(-k, 2).
struct EndCorrection {
  std::array<double, 2> distances;
  std::array<double, 2> weights;
};
constexpr EndCorrection regular_end{{0.224578497981261, 1.013719374359160},
                                    {0.554078164360637, 0.945921835639363}};
constexpr EndCorrection singular_end{{0.115039581197284, 0.936546452794963},
                                     {0.391337378875334, 1.108662621124666}};

void add_trapezoid(Rule& rule, double left, double right, int nodes, const EndCorrection& at_left,
                   const EndCorrection& at_right) {
  const double step = (right - left) / (nodes - 1);
  for (const int k : {0, 1})
    rule.add(left + at_left.distances[k] * step, at_left.weights[k] * step);
  for (int k = 2; k < nodes - 2; ++k) rule.add(left + k * step, step);
  for (const int k : {1, 0}) {
    rule.add(right - at_right.distances[k] * step, at_right.weights[k] * step);
  }
}

void require_interval(const char* rule, double left, double right, double s) {
  if (left < right && std::isfinite(right - left) && std::isfinite(s)) return;
  throw InputError(fmt::format(
      "{} rule on [{}, {}] with s = {}: use finite values and left < right", rule, left, right, s));
}

}  // namespace

Rule alpert_rule(double left, double right, double s, int nodes) {
  require_interval("Alpert's", left, right, s);
  if (nodes < min_alpert_nodes || nodes % 2 != 0) {
    throw InputError(fmt::format("Alpert's rule with {} nodes: use an even number from {} on",
                                 nodes, min_alpert_nodes));
  }
  const double rounding = 1e-12 * (right - left);
  const auto end_at = [&](double t) {
    return std::abs(t - s) <= rounding ? singular_end : regular_end;
  };
  Rule rule;
  if (s - left > rounding && right - s > rounding) {
    add_trapezoid(rule, left, s, nodes / 2, regular_end, singular_end);
    add_trapezoid(rule, s, right, nodes / 2, singular_end, regular_end);
  } else {
    add_trapezoid(rule, left, right, nodes, end_at(left), end_at(right));
  }
  return rule;
}

Rule telles_rule(double left, double right, double s, int nodes) {
  require_interval("Telles's", left, right, s);
  if (nodes < 2 || nodes > max_gauss_nodes || nodes % 2 != 0) {
    throw InputError(fmt::format("Telles's rule with {} nodes: use an even number from 2 to {}",
                                 nodes, max_gauss_nodes));
  }
  const double half = (right - left) / 2;
  const double z = ((s - left) + (s - right)) / (right - left);
  const double q = z * z - 1;
  // The point that goes to z.
  const double g = std::cbrt(z * q + std::abs(q)) + std::cbrt(z * q - std::abs(q)) + z;
  const double scale = half / (1 + 3 * g * g);
  const GaussRule& gauss = gauss_rule(nodes);
  Rule rule;
  for (int a = 0; a < nodes; ++a) {
    const double y = gauss.nodes[a];
    // (y - g)^3 + g (g^2 + 3), without the cubes of g that cancel.
    const double t = left + half + scale * (y * y * y + 3 * g * (1 - y * y + g * y));
    if (t != s) rule.add(t, gauss.weights[a] * scale * 3 * (y - g) * (y - g));
  }
  return rule;
}

}  // namespace qibem::comparison
