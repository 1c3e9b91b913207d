#include "core/quadrature/log_moments.hpp"

#include <doctest/doctest.h>

#include <array>

#include "core/galerkin/uniform_tables.hpp"
#include "core/quadrature/gauss.hpp"
#include "core/simd/dispatch.hpp"
#include "core/simd/distances.hpp"
#include "core/simd/panel_rules.hpp"
#include "core/simd/toeplitz.hpp"

using namespace qibem;

namespace {

/// The integral of f over [-1, 1] by many short Gauss rules, for an f that is smooth on it.
template <class F>
Complex composite(F f) {
  const GaussRule& rule = gauss_rule(20);
  std::complex<long double> sum;
  for (int part = 0; part < 200; ++part) {
    for (int a = 0; a < rule.size(); ++a) {
      sum += rule.weights[a] / 200 * Complex(f(-1 + (2 * part + 1 + rule.nodes[a]) / 200));
    }
  }
  return Complex(sum);
}

/// The double integral of B(s) B(t) log|s - t + shift| for the cardinal B-spline: the central
/// difference of order n = 2 degree + 2 of x^n log|x| / n!, less the harmonic number of n.
double cardinal_moment(int degree, int shift) {
  const int n = 2 * degree + 2;
  long double sum = 0;
  long double weight = 1;
  for (int k = 0; k <= n; ++k) {
    const long double x = shift + degree + 1 - k;
    if (x != 0) sum += weight * std::pow(x, n) * std::log(std::abs(x));
    weight *= static_cast<long double>(k - n) / (k + 1);
  }
  sum /= std::tgamma(n + 1.0L);
  for (int k = 1; k <= n; ++k) sum -= 1.0L / k;
  return static_cast<double>(sum);
}

}  // namespace

TEST_CASE("log moments are accurate at every distance") {
  for (const double z : {1.02, -1.1, 1.5, 3.0, -31.0, 1e4, 1e9}) {
    std::array<double, 16> logs{};
    log_moments(z, logs);
    for (const unsigned n : {0U, 1U, 6U, 15U}) {
      CAPTURE(z);
      CAPTURE(n);
      const Complex exact =
          composite([&](double y) { return std::legendre(n, y) * std::log(std::abs(y - z)); });
      CHECK(std::abs(logs[n] - exact) < 1e-14 * (1 + std::abs(logs[0])));
    }
  }
}

TEST_CASE("the rules of a panel meet their tolerance at every distance, on any SIMD target") {
  const GaussRule& rule = gauss_rule(16);
  std::vector<Place> targets;
  for (const double distance : {0.02, 0.1, 0.5, 2.0, 30.0, 1e4}) {
    for (const Complex z :
         {Complex(1 + distance), {0.3, distance}, {-1, -distance}, {-0.7, -distance}})
      targets.push_back({z, 0});
  }
  Scratch places;
  std::array<Scratch, 3> room;
  const Index count = std::ssize(targets);
  const PanelRules found{
      {}, room[0].matrix(count, 16), room[1].matrix(count, 16), room[2].matrix(count, 16)};
  for (const std::string& name : simd_targets()) {
    use_simd_target(name);
    for (const auto& trial : {std::pair(0.0, 1e-15), {0.004, 1e-15}, {0.004, 1e-9}}) {
      const double bend = trial.first;
      const double tolerance = trial.second;
      const auto curve = [&](double x) { return Complex(x, bend * (x * x - 1)); };
      const std::array<Complex, 3> powers{Complex(1, -bend), 1, Complex(0, bend)};
      std::vector<Place> nodes;
      for (const double x : rule.nodes) nodes.push_back({curve(x), 0});
      panel_rules({{-1, 0},
                   {1, 0},
                   std::span(powers).first(bend == 0 ? 2 : 3),
                   nodes,
                   rule.nodes,
                   rule.weights,
                   rule.to_legendre,
                   4,
                   tolerance},
                  place_columns(targets, places), {}, 0, 1, found);
      double worst = 0;
      for (Index a = 0; a < count; ++a) {
        const Complex z = targets[a].coarse;
        const auto f = [](double x) { return 1 + x * x * x * (x * x * x - 0.5); };
        Complex logarithm =
            composite([&](double x) { return f(x) * std::log(std::abs(curve(x) - z)); });
        Complex inverse = composite([&](double x) { return f(x) / (curve(x) - z); });
        for (int b = 0; b < 16; ++b) {
          logarithm -= found.logs(a, b) * f(rule.nodes[b]);
          inverse -= Complex(found.real(a, b), found.imaginary(a, b)) * f(rule.nodes[b]);
        }
        if (const double error = std::abs(logarithm) + std::abs(inverse); !(error < worst))
          worst = error;
      }
      CAPTURE(name);
      CAPTURE(bend);
      CHECK(worst < 5e-14 + 2 * tolerance);
    }
  }
  use_simd_target(simd_targets().front());
}

TEST_CASE("log moments have their closed forms inside the interval and at its ends") {
  const auto xlogx = [](double x) { return x == 0 ? 0 : x * std::log(x); };
  for (const double z : {-1.0, -1 + 1e-13, -0.4, 0.0, 0.999, 1.0}) {
    std::array<double, 2> logs{};
    log_moments(z, logs);
    CHECK(std::abs(logs[0] - (xlogx(1 - z) + xlogx(1 + z) - 2)) < 1e-14);
    CHECK(std::abs(logs[1] - (((1 + z) * xlogx(1 - z) - (1 - z) * xlogx(1 + z)) / 2 - z)) < 1e-14);
  }
}

TEST_CASE("double moments have their closed forms") {
  const Matrix same = double_log_moments(4, 0, 1);
  CHECK(std::abs(same(0, 0) - (4 * std::log(2) - 6)) < 1e-14);
  CHECK(std::abs(same(1, 1) + 1) < 1e-14);
  CHECK(std::abs(same(2, 1)) < 1e-14);
  CHECK(std::abs(double_log_moments(4, 2, 1)(0, 0) - (12 * std::log(2) - 6)) < 1e-14);
}

TEST_CASE("the moments of whole B-splines have their closed form and their symmetry") {
  for (int degree = 0; degree <= 3; ++degree) {
    const Matrix& table = spline_log_moments(degree);
    for (int shift = -3; shift <= 3; ++shift) {
      CHECK(std::abs(table(moment_reach + shift, 0) - cardinal_moment(degree, shift)) < 1e-14);
      CHECK(std::abs(table(moment_reach + shift, pair_index(1, 2)) -
                     table(moment_reach - shift, pair_index(2, 1))) < 1e-14);
    }
  }
}
