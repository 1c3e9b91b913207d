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
void add_substituted(double end, double other, std::vector<WeightedNode>& rule) {
  const GaussRule& gauss = gauss_rule(26);
  for (int k = 0; k < gauss.size(); ++k) {
    const double t = (1 + gauss.nodes[k]) / 2;
    rule.push_back({end + (other - end) * t * t * t * t,
                    2 * gauss.weights[k] * std::abs(other - end) * t * t * t});
  }
}

void refine(double a, double b, int degree, std::span<const Complex> singular,
            std::vector<WeightedNode>& rule) {
  const double half = (b - a) / 2;
  double radius = infinity;  // of the nearest singular point that is not at an end
  bool at_left = false;
  bool at_right = false;
  for (const Complex z : singular) {
    const bool left = length(z - a) < 1e-11;
    const bool right = length(z - b) < 1e-11;
    at_left |= left;
    at_right |= right;
    if (!left && !right) radius = std::min(radius, bernstein_radius((z - (a + half)) / half));
  }
  if (half < 1e-8) {
    add_gauss(a, b, 2, rule);
  } else if (!at_left && !at_right && radius > 3.5) {
    // The singular part's share of the whole falls with the square of the width.
    const double smooth = std::log(1e16 * half * half) / std::log(radius);
    const double polynomial = std::min<double>(degree, 36 / std::log(1 + 1 / half));
    add_gauss(a, b, 1 + static_cast<int>((smooth + polynomial) / 2), rule);
  } else if (at_left != at_right && radius > 8 && half * (degree + 1) * (degree + 1) <= 16) {
    add_substituted(at_left ? a : b, at_left ? b : a, rule);
  } else {
    refine(a, a + half, degree, singular, rule);
    refine(a + half, b, degree, singular, rule);
  }
}

}  // namespace

double bernstein_radius(Complex z) {
  const double major = std::max(1.0, (length(z - 1.0) + length(z + 1.0)) / 2);
  return major + std::sqrt(major * major - 1);
}

void graded_rule(int degree, std::span<const Complex> singular, std::vector<WeightedNode>& rule) {
  rule.clear();
  refine(-1, 1, degree, singular, rule);
}

}  // namespace qibem
