#include "core/quadrature/gauss.hpp"

#include <array>
#include <cmath>
#include <mutex>
#include <numbers>

namespace qibem {
namespace {

using Wide = long double;

std::vector<Wide> wide_legendre(int degree, Wide x) {
  std::vector<Wide> p(degree + 2, 1);
  p[1] = x;
  for (int n = 1; n < degree; ++n) p[n + 1] = ((2 * n + 1) * x * p[n] - n * p[n - 1]) / (n + 1);
  return p;
}

/// Built in long double, so that every entry is right to the last place.
GaussRule make_rule(int count) {
  GaussRule rule{{}, {}, Matrix(count, count), Matrix(count, count), Matrix(count, count)};
  std::vector<std::vector<Wide>> p(count);
  std::vector<Wide> weights(count);
  for (int a = 0; a < count; ++a) {
    Wide x = -std::cos(std::numbers::pi * (a + 0.75) / (count + 0.5));
    Wide slope = 1;
    for (int step = 0; step < 7; ++step) {
      p[a] = wide_legendre(count, x);
      slope = count * (x * p[a][count] - p[a][count - 1]) / (x * x - 1);
      x -= p[a][count] / slope;
    }
    weights[a] = 2 / ((1 - x * x) * slope * slope);
    rule.nodes.push_back(2 * a + 1 == count ? 0 : static_cast<double>(x));
    rule.weights.push_back(static_cast<double>(weights[a]));
  }
  for (int a = 0; a < count; ++a) {
    for (int n = 0; n < count; ++n) {
      rule.to_legendre(n, a) = static_cast<double>((n + 0.5L) * weights[a] * p[a][n]);
    }
    // The integral of P_n from -1 is (P_(n+1) - P_(n-1)) / (2n + 1), with P_(-1) = -1.
    for (int b = 0; b < count; ++b) {
      Wide sum = p[b][1] + 1;
      for (int n = 1; n < count; ++n) sum += p[a][n] * (p[b][n + 1] - p[b][n - 1]);
      rule.integral(b, a) = static_cast<double>(weights[a] * sum / 2);
      // The slope of P_count at a node x is count P_(count-1) / (1 - x^2).
      const auto slope = [&](int k) { return p[k][count - 1] / (1 - p[k][1] * p[k][1]); };
      rule.derivative(b, a) = static_cast<double>(
          a == b ? p[a][1] / (1 - p[a][1] * p[a][1]) : slope(b) / (slope(a) * (p[b][1] - p[a][1])));
    }
  }
  return rule;
}

/// P_(n+1) = (1 + r_n) x P_n - r_n P_(n-1), with r_n = n / (n + 1).
constexpr auto ratios = [] {
  std::array<double, max_gauss_nodes + 1> r{};
  for (int n = 0; n <= max_gauss_nodes; ++n) r[n] = n / (n + 1.0);
  return r;
}();

double next_legendre(std::size_t n, double x, double current, double previous) {
  const double product = x * current;
  return product + ratios[n] * (product - previous);
}

}  // namespace

const GaussRule& gauss_rule(int nodes) {
  static std::array<GaussRule, max_gauss_nodes> rules;
  static std::array<std::once_flag, max_gauss_nodes> built;
  std::call_once(built.at(nodes - 1), [&] { rules[nodes - 1] = make_rule(nodes); });
  return rules[nodes - 1];
}

void legendre_values(double x, std::span<double> values) {
  double previous = 0;
  double current = 1;
  for (std::size_t n = 0; n < values.size(); ++n) {
    values[n] = current;
    current = next_legendre(n, x, current, previous);
    previous = values[n];
  }
}

void legendre_series(std::span<const double> coefficients, std::span<const double> x,
                     std::span<double> sums) {
  // Clenshaw's recurrence, on a few points at a time so that their chains overlap.
  constexpr std::size_t batch = 6;
  for (std::size_t first = 0; first < x.size(); first += batch) {
    const std::size_t count = std::min(batch, x.size() - first);
    std::array<double, batch> at{};
    std::array<double, batch> current{};
    std::array<double, batch> above{};
    std::copy_n(&x[first], count, at.begin());
    for (std::size_t n = coefficients.size(); n-- > 0;) {
      for (std::size_t k = 0; k < batch; ++k) {
        const double next =
            (coefficients[n] - ratios[n + 1] * above[k]) + (1 + ratios[n]) * at[k] * current[k];
        above[k] = current[k];
        current[k] = next;
      }
    }
    std::copy_n(current.begin(), count, &sums[first]);
  }
}

double legendre_series(std::span<const double> coefficients, double x) {
  double sum = 0;
  legendre_series(coefficients, {&x, 1}, {&sum, 1});
  return sum;
}

double legendre_series_derivative(std::span<const double> coefficients, double x) {
  std::array<double, max_gauss_nodes> p;
  legendre_values(x, std::span(p).first(coefficients.size()));
  double slope = 0;
  double sum = 0;
  for (std::size_t n = 1; n < coefficients.size(); ++n) {
    slope = static_cast<double>(n) * p[n - 1] + x * slope;
    sum += coefficients[n] * slope;
  }
  return sum;
}

}  // namespace qibem
