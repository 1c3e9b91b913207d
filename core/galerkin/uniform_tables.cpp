#include "core/galerkin/uniform_tables.hpp"

#include <map>
#include <numeric>

#include "core/galerkin/close_pair.hpp"
#include "core/simd/product.hpp"
#include "core/simd/toeplitz.hpp"
#include "core/spline/bspline.hpp"

namespace qibem {
namespace {

/// (a, e): the Gauss weight times B_0 at node a of its element e.
Matrix weighted_spline(const GaussRule& rule, int degree) {
  std::vector<double> knots(degree + 2);
  std::iota(knots.begin(), knots.end(), 0.0);
  Matrix values(rule.size(), degree + 1);
  for (int e = 0; e <= degree; ++e) {
    for (int a = 0; a < rule.size(); ++a) {
      values(a, e) = rule.weights[a] / 2 * bspline(knots, e + (1 + rule.nodes[a]) / 2);
    }
  }
  return values;
}

/// What stands for log|s - t| at the nodes of two elements, the first `apart` after the second.
void element_kernel(const GaussRule& rule, Index apart, MatrixView kernel) {
  for (int b = 0; b < rule.size(); ++b) {
    for (int a = 0; a < rule.size(); ++a) {
      const double distance = static_cast<double>(apart) + (rule.nodes[a] - rule.nodes[b]) / 2;
      kernel(a, b) = std::log(distance == 0 ? 0.5 : std::abs(distance));
    }
  }
  if (apart < 3) add_moment_correction(rule, -2 * static_cast<double>(apart), 1, kernel);
}

Matrix make_log_moments(int degree) {
  const GaussRule& rule = gauss_rule(degree + static_cast<int>(taylor_terms));
  const Matrix spline = weighted_spline(rule, degree);
  Matrix weights((degree + 1) * taylor_terms, rule.size());  // (e taylor_terms + k, a)
  for (int a = 0; a < rule.size(); ++a) {
    for (int e = 0; e <= degree; ++e) {
      double value = spline(a, e);
      for (Index k = 0; k < taylor_terms; ++k, value *= e + (rule.nodes[a] - degree) / 2) {
        weights(e * taylor_terms + k, a) = value;
      }
    }
  }
  Matrix table(2 * moment_reach + 9, pair_index(taylor_terms, 0));
  Matrix kernel(rule.size(), rule.size());
  Matrix half(weights.rows(), rule.size());
  Matrix pairs(weights.rows(), weights.rows());
  for (Index apart = 0; apart <= moment_reach + degree; ++apart) {
    element_kernel(rule, apart, kernel);
    product(weights, kernel, half);
    outer_product(half, weights, pairs);
    for (Index m = 0; m < pairs.cols(); ++m) {
      const Index l = m % taylor_terms;
      for (int e = 0; e <= degree; ++e) {
        const Index shift = apart - e + m / taylor_terms;
        for (Index k = 0; k + l < taylor_terms && std::abs(shift) <= moment_reach; ++k) {
          const double value = pairs(e * taylor_terms + k, m);
          table(moment_reach + shift, pair_index(k, l)) += value;
          if (apart > 0) table(moment_reach - shift, pair_index(l, k)) += value;
        }
      }
    }
  }
  return table;
}

/// The Lagrange polynomials of the samples.
class Lagrange {
 public:
  static constexpr Index count = RunSamples::count;

  explicit Lagrange(const std::array<double, count>& at) : at_(at) {
    for (Index b = 0; b < count; ++b) {
      double denominator = 1;
      for (Index c = 0; c < count; ++c) denominator *= c == b ? 1 : at[b] - at[c];
      scales_[b] = 1 / denominator;
    }
  }

  [[nodiscard]] std::array<double, count> values(double s) const {
    std::array<double, count> values = scales_;
    double before = 1;
    double after = 1;
    for (Index b = 0; b < count; ++b) {
      values[b] *= before;
      values[count - 1 - b] *= after;
      before *= s - at_[b];
      after *= s - at_[count - 1 - b];
    }
    return values;
  }

  /// The first Taylor coefficients of polynomial b about s.
  [[nodiscard]] std::array<double, taylor_terms> series(Index b, double s) const {
    std::array<double, taylor_terms> series{scales_[b]};
    for (Index c = 0; c < count; ++c) {
      if (c == b) continue;
      for (Index k = taylor_terms; k-- > 1;) series[k] = series[k] * (s - at_[c]) + series[k - 1];
      series[0] *= s - at_[c];
    }
    return series;
  }

 private:
  std::array<double, count> at_;
  std::array<double, count> scales_{};
};

RunSamples make_samples(const GaussRule& rule, int degree, Index splines) {
  constexpr Index count = RunSamples::count;
  const Index elements = splines + degree;
  const double middle = static_cast<double>(elements) / 2;
  RunSamples samples{
      {}, Matrix(splines, count), Matrix(splines * taylor_terms, count), Matrix(2, count)};
  std::array<double, count> parameters{};
  for (Index b = 0; b < count; ++b) {
    const double wanted = middle * (1 - std::cos(pi * (static_cast<double>(b) + 0.5) / count));
    const double element = std::floor(wanted);
    const auto nearest = std::ranges::min_element(
        rule.nodes, {}, [&](double x) { return std::abs(element + (1 + x) / 2 - wanted); });
    samples.nodes[b] = {static_cast<Index>(element), nearest - rule.nodes.begin()};
    parameters[b] = element + (1 + *nearest) / 2;
  }

  const Lagrange lagrange(parameters);
  const GaussRule& exact = gauss_rule((static_cast<int>(count) + degree + 1) / 2);
  const Matrix spline = weighted_spline(exact, degree);
  for (Index e = 0; e < elements; ++e) {
    for (int a = 0; a < exact.size(); ++a) {
      const auto values = lagrange.values(static_cast<double>(e) + (1 + exact.nodes[a]) / 2);
      for (Index i = std::max<Index>(0, e - degree); i <= std::min(e, splines - 1); ++i) {
        for (Index b = 0; b < count; ++b) samples.integrals(i, b) += spline(a, e - i) * values[b];
      }
    }
  }
  for (Index i = 0; i < splines; ++i) {
    for (Index b = 0; b < count; ++b) {
      const auto series = lagrange.series(b, static_cast<double>(2 * i + degree + 1) / 2);
      for (Index k = 0; k < taylor_terms; ++k) samples.taylor(i + k * splines, b) = series[k];
    }
  }
  const GaussRule& whole = gauss_rule(count);
  for (int a = 0; a < count; ++a) {
    const auto values = lagrange.values(middle * (1 + whole.nodes[a]));
    for (Index b = 0; b < count; ++b) {
      for (Index n = 0; n < 2; ++n) {
        samples.tail(n, b) += whole.to_legendre(count - 2 + n, a) * values[b];
      }
    }
  }
  return samples;
}

}  // namespace

const Matrix& spline_log_moments(int degree) {
  thread_local std::map<int, Matrix> tables;
  const auto [table, fresh] = tables.try_emplace(degree);
  if (fresh) table->second = make_log_moments(degree);
  return table->second;
}

const RunSamples& run_samples(const GaussRule& rule, int degree, Index splines) {
  thread_local std::map<std::array<Index, 3>, RunSamples> tables;
  const auto [table, fresh] = tables.try_emplace({rule.size(), degree, splines});
  if (fresh) table->second = make_samples(rule, degree, splines);
  return table->second;
}

}  // namespace qibem
