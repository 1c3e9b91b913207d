#include "drivers/paper/reference.hpp"

#include <cmath>

#include "core/quadrature/gauss.hpp"

namespace qibem::paper {
namespace {

using Sums = std::vector<long double>;

/// Calls add(u, weight) for a rule on [0, length] that resolves a singularity at u = -gap.
template <class Add>
void graded(double length, double gap, const Add& add) {
  const GaussRule& gauss = gauss_rule(18);
  for (double high = length; high > 0;) {
    const double low = high > std::max(gap, 1e-16 * length) ? high / 2 : 0;
    const double half = (high - low) / 2;
    for (int a = 0; a < gauss.size(); ++a) {
      add(low + half * (1 + gauss.nodes[a]), half * gauss.weights[a]);
    }
    high = low;
  }
}

/// Calls add(t, weight) for a rule on [a, b] whose weights include log|s - t|.
template <class Add>
void log_weighted(double a, double b, double s, const Add& add) {
  const double near = std::clamp(s, a, b);
  const double gap = std::abs(s - near);
  graded(b - near, gap, [&](double u, double w) { add(near + u, w * std::log(gap + u)); });
  graded(near - a, gap, [&](double u, double w) { add(near - u, w * std::log(gap + u)); });
}

void add_splines(Sums& sums, const UniformBasis& basis, Index element, double t, double factor) {
  const UniformBasis::Values b = basis.values(element, t);
  for (int k = 0; k <= basis.degree(); ++k) sums[(element + k) % basis.size()] += factor * b[k];
}

/// The integrals over a pair of elements, `apart` elements apart, of their B-splines k and l, at
/// k (d + 1) + l. The square is swept by lines of constant s - t, on which the kernel is smooth.
Sums pair_integrals(const UniformBasis& basis, const Kernel& kernel, Index e, Index f,
                    Index apart) {
  const int order = basis.degree() + 1;
  const GaussRule& gauss = gauss_rule(order + 9);
  const double h = basis.h();
  Sums sums(static_cast<std::size_t>(order) * order);
  for (const int side : {1, -1}) {
    // With x and y in [0, 1] on the two elements, x - y = side v.
    const bool recedes = apart * side >= 0;
    const auto gap = static_cast<double>(std::abs(apart) - (recedes ? 0 : 1));
    graded(1, gap, [&](double u, double weight) {
      const double v = recedes ? u : 1 - u;
      const double line = recedes ? 1 - u : u;
      for (int a = 0; a < gauss.size(); ++a) {
        const double along = line * (1 + gauss.nodes[a]) / 2;
        const double s = basis.left(e) + h * (side > 0 ? along + v : along);
        const double t = basis.left(f) + h * (side > 0 ? along : along + v);
        const double factor =
            h * h * weight * line / 2 * gauss.weights[a] * kernel(s, t, h * (gap + u));
        const UniformBasis::Values at_s = basis.values(e, s);
        const UniformBasis::Values at_t = basis.values(f, t);
        for (int k = 0; k < order; ++k) {
          for (int l = 0; l < order; ++l) sums[k * order + l] += factor * at_s[k] * at_t[l];
        }
      }
    });
  }
  return sums;
}

}  // namespace

std::vector<double> reference_integrals(const UniformBasis& basis, const Function& g) {
  Sums sums(basis.size());
  for (Index e = 0; e < basis.elements(); ++e) {
    const auto add = [&](double t, double w) { add_splines(sums, basis, e, t, w * g(t)); };
    const double a = basis.left(e);
    const double b = basis.left(e + 1);
    graded((b - a) / 2, 1 + a, [&](double u, double w) { add(a + u, w); });
    graded((b - a) / 2, 1 - b, [&](double u, double w) { add(b - u, w); });
  }
  return {sums.begin(), sums.end()};
}

std::vector<double> reference_log_integrals(const UniformBasis& basis, const Function& g,
                                            double s) {
  Sums sums(basis.size());
  for (Index e = 0; e < basis.elements(); ++e) {
    log_weighted(basis.left(e), basis.left(e + 1), s,
                 [&](double t, double w) { add_splines(sums, basis, e, t, w * g(t)); });
  }
  return {sums.begin(), sums.end()};
}

Matrix reference_double_integrals(const UniformBasis& basis, const Kernel& kernel) {
  const Index elements = basis.elements();
  const int order = basis.degree() + 1;
  Matrix out(basis.size(), basis.size());
  for (Index e = 0; e < elements; ++e) {
    for (Index f = 0; f <= e; ++f) {
      const bool across_seam = basis.periodic() && 2 * (e - f) > elements;
      const Sums sums = pair_integrals(basis, kernel, e, f, e - f - (across_seam ? elements : 0));
      for (int k = 0; k < order * order; ++k) {
        const Index i = (e + k / order) % basis.size();
        const Index j = (f + k % order) % basis.size();
        out(i, j) += static_cast<double>(sums[k]);
        if (e != f) out(j, i) += static_cast<double>(sums[k]);
      }
    }
  }
  return out;
}

double reference_log_moment(int m, double z) {
  long double sum = 0;
  log_weighted(-1, 1, z, [&](double y, double w) { sum += w * std::pow(y, m); });
  return static_cast<double>(sum);
}

double largest_difference(std::span<const double> a, std::span<const double> b) {
  double largest = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    const double difference = std::abs(a[k] - b[k]);
    if (std::isnan(difference)) return difference;
    largest = std::max(largest, difference);
  }
  return largest;
}

double largest_difference(const Matrix& a, const Matrix& b) {
  const auto size = static_cast<std::size_t>(a.rows() * a.cols());
  return largest_difference({a.view().data, size}, {b.view().data, size});
}

}  // namespace qibem::paper
