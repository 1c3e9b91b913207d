#include "core/quadrature/gauss.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace qibem;

TEST_CASE("Gauss rules integrate powers up to degree 2n - 1") {
  for (int n = 1; n <= max_gauss_nodes; ++n) {
    const GaussRule& rule = gauss_rule(n);
    for (int k = 0; k < 2 * n; ++k) {
      double sum = 0;
      for (int a = 0; a < n; ++a) sum += rule.weights[a] * std::pow(rule.nodes[a], k);
      CHECK(std::abs(sum - (k % 2 == 0 ? 2.0 / (k + 1) : 0)) < 2e-15);
    }
  }
}

TEST_CASE("values at the nodes give the series, derivative and integral of exp") {
  const GaussRule& rule = gauss_rule(16);
  std::vector<double> series(16);
  std::vector<double> integrals(16);
  for (int a = 0; a < 16; ++a) {
    for (int n = 0; n < 16; ++n) {
      series[n] += rule.to_legendre(n, a) * std::exp(rule.nodes[a]);
      integrals[n] += rule.integral(n, a) * std::exp(rule.nodes[a]);
    }
  }
  CHECK(std::abs(legendre_series(series, 0.3) - std::exp(0.3)) < 1e-14);
  CHECK(std::abs(legendre_series_derivative(series, 0.3) - std::exp(0.3)) < 1e-13);
  CHECK(std::abs(integrals[9] - std::exp(rule.nodes[9]) + std::exp(-1.0)) < 1e-14);
}
