#include <doctest/doctest.h>

#include <cmath>

#include "core/base/errors.hpp"
#include "core/quadrature/gauss.hpp"
#include "core/quasi_interpolation/rivals/singular_rules.hpp"
#include "core/quasi_interpolation/rivals/weighted_rules.hpp"

using namespace qibem;
using namespace qibem::comparison;

namespace {

/// The integral of log|t - s| over [left, right].
double log_integral(double left, double right, double s) {
  const auto primitive = [](double r) { return r == 0 ? 0 : r * std::log(std::abs(r)) - r; };
  return primitive(right - s) - primitive(left - s);
}

}  // namespace

TEST_CASE("element series give the closed forms of the log kernel") {
  for (int d = 1; d <= 5; ++d) {
    const UniformBasis basis(d, 7);
    const ElementSeries series(basis);
    // The B-splines sum to 1.
    for (const double s : {-1.0, basis.left(3), 0.3, 5.0}) {
      double sum = 0;
      for (const double part : series.log_integrals(s)) sum += part;
      CHECK(std::abs(sum - log_integral(-1, 1, s)) < 1e-14);
    }
    for (Index i = 0; i < basis.size(); ++i) {
      const auto knots = basis.knots_of(i);
      CHECK(std::abs(series.integral(i) - (knots.back() - knots.front()) / (d + 1)) < 1e-15);
    }
  }
}

TEST_CASE("BWR and SWR are exact for the splines of the finer mesh") {
  for (int d = 1; d <= 5; ++d) {
    for (const int refinement : {1, 3}) {
      CAPTURE(d);
      CAPTURE(refinement);
      const UniformBasis basis(d, 8);
      const UniformBasis fine(d, 8 * refinement);
      const WeightedRules rules(basis, refinement);
      const Rule singular = rules.singular_weighted(0.1);
      const std::vector<double> logs = ElementSeries(fine).log_integrals(0.1);
      for (Index m = 0; m < fine.size(); ++m) {
        const auto c = [&](double t) { return fine.value(m, t); };
        CHECK(std::abs(singular(c) - logs[m]) < 1e-14);
        for (Index i = 0; i < basis.size(); ++i) {
          const auto b = [&](double t) { return basis.value(i, t); };
          const double exact = ElementSeries(fine, b, d + 1).integral(m);
          CHECK(std::abs(rules.bspline_weighted(i)(c) - exact) < 1e-14);
        }
      }
      CHECK(std::ssize(rules.bspline_weighted(d + 1).nodes) == 2 * (d + 1) * refinement - 1);
    }
  }
}

TEST_CASE("Alpert's rule is exact for cubics and converges at a log singularity") {
  for (const int nodes : {8, 26}) {
    const Rule rule = alpert_rule(1, 3, 7, nodes);
    for (int k = 0; k <= 3; ++k) {
      const double exact = (std::pow(3, k + 1) - 1) / (k + 1);
      CHECK(std::abs(rule([&](double t) { return std::pow(t, k); }) - exact) < 1e-13);
    }
  }
  for (const double s : {1.0, 1.7, 3.0}) {
    const auto error = [&](int nodes) {
      const Rule rule = alpert_rule(1, 3, s, nodes);
      CHECK(std::ssize(rule.nodes) == nodes);
      return std::abs(rule([&](double t) { return std::log(std::abs(t - s)); }) -
                      log_integral(1, 3, s));
    };
    // For the logarithm itself, only the regular ends leave an error, of order 5.
    CHECK(std::log2(error(40) / error(80)) > 4.8);
    CHECK(error(80) < 1e-10);
  }
}

TEST_CASE("Telles's rule is exact for cubics, and beats Gauss at a log singularity") {
  for (const double s : {-1e6, -1.5, -1.0, 0.0, 0.3, 1.0}) {
    CAPTURE(s);
    const auto cubic = [](double t) { return t * t * t + 3 * t * t; };
    CHECK(std::abs(telles_rule(-1, 1, s, 6)(cubic) - 2) < 1e-14);
    if (std::abs(s) > 1) continue;
    const auto kernel = [&](double t) { return std::log(std::abs(t - s)); };
    const Rule gauss{gauss_rule(32).nodes, gauss_rule(32).weights};
    const double exact = log_integral(-1, 1, s);
    CHECK(std::abs(telles_rule(-1, 1, s, 32)(kernel) - exact) <
          0.02 * std::abs(gauss(kernel) - exact));
  }
}

TEST_CASE("the comparison rules refuse settings that they cannot serve") {
  CHECK_THROWS_AS(alpert_rule(0, 1, 0.5, 6), InputError);
  CHECK_THROWS_AS(alpert_rule(1, 1, 0.5, 8), InputError);
  CHECK_THROWS_AS(telles_rule(0, 1, 0.5, 7), InputError);
  CHECK_THROWS_AS(WeightedRules(UniformBasis(2, 4), 0), InputError);
}
