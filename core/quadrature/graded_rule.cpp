#include "core/quadrature/graded_rule.hpp"

#include "core/quadrature/gauss.hpp"

namespace qibem {
namespace {

void add_gauss(double a, double b, int nodes, std::vector<WeightedNode>& rule) {
  const GaussRule& gauss = gauss_rule(nodes);
  for (int k = 0; k < nodes; ++k) {
    rule.push_back({a + (b - a) * (1 + gauss.nodes[k]) / 2, gauss.weights[k] * (b - a) / 2});
  }
}

/// x = end + (other - end) t^4 turns x log x into t^7 log t, which Gauss integrates to rounding.
/// log x takes t^5 and more nodes.
void add_substituted(double end, double other, Singularity kind, std::vector<WeightedNode>& rule) {
  const bool strong = kind == Singularity::logarithm;
  const GaussRule& gauss = gauss_rule(strong ? 30 : 26);
  for (int k = 0; k < gauss.size(); ++k) {
    const double t = (1 + gauss.nodes[k]) / 2;
    const double slope = (other - end) * t * t * t * (strong ? t : 1);
    rule.push_back({end + slope * t, (strong ? 2.5 : 2) * gauss.weights[k] * std::abs(slope)});
  }
}

void refine(double a, double b, int degree, std::span<const Complex> singular, Singularity kind,
            double tolerance, std::vector<WeightedNode>& rule) {
  const double half = (b - a) / 2;
  // The singular part's share of the whole falls with this.
  const double share = kind == Singularity::logarithm ? half : half * half;
  const double at_end = kind == Singularity::logarithm ? 1e-13 : 1e-11;
  double radius = infinity;  // of the nearest singular point that is not at an end
  bool at_left = false;
  bool at_right = false;
  for (const Complex z : singular) {
    const bool left = length(z - a) < at_end;
    const bool right = length(z - b) < at_end;
    at_left |= left;
    at_right |= right;
    if (!left && !right) radius = std::min(radius, bernstein_radius((z - (a + half)) / half));
  }
  if (share < tolerance / 10 || half < at_end) {
    add_gauss(a, b, 2, rule);
  } else if (!at_left && !at_right && radius > (tolerance > 1e-13 ? 2 : 3.5)) {
    const double smooth = std::log(10 * share / tolerance) / std::log(radius);
    const double polynomial = std::min<double>(degree, 36 / std::log(1 + 1 / half));
    add_gauss(a, b, 1 + static_cast<int>((smooth + polynomial) / 2), rule);
  } else if (at_left != at_right && radius > 8 && half * (degree + 1) * (degree + 1) <= 16) {
    add_substituted(at_left ? a : b, at_left ? b : a, kind, rule);
  } else {
    refine(a, a + half, degree, singular, kind, tolerance, rule);
    refine(a + half, b, degree, singular, kind, tolerance, rule);
  }
}

}  // namespace

double bernstein_radius(Complex z) {
  const double major = std::max(1.0, (length(z - 1.0) + length(z + 1.0)) / 2);
  return major + std::sqrt(major * major - 1);
}

void graded_rule(int degree, std::span<const Complex> singular, std::vector<WeightedNode>& rule,
                 Singularity kind, double tolerance) {
  rule.clear();
  refine(-1, 1, degree, singular, kind, tolerance, rule);
}

}  // namespace qibem
