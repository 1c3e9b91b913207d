#include "core/far_field/series.hpp"

#include <array>

#include "core/simd/product.hpp"

namespace qibem {
namespace {

using Series = std::array<double, series_size>;

constexpr auto factorials = [] {
  std::array<double, series_size> f{1};
  for (Index k = 1; k < series_size; ++k) f[k] = f[k - 1] * static_cast<double>(k);
  return f;
}();

/// log(1 - x - y) is the sum of this (l, k) times x^l y^k.
alignas(64) constexpr auto log_coefficients = [] {
  std::array<double, series_terms * series_terms> table{};
  for (Index k = 0; k < series_terms; ++k) {
    long double binomial = 1;
    for (Index l = 0; l < series_terms; ++l) {
      if (l > 0)
        binomial = binomial * static_cast<long double>(k + l) / static_cast<long double>(l);
      if (k + l > 0) {
        table[l + k * series_terms] = static_cast<double>(-binomial / static_cast<double>(k + l));
      }
    }
  }
  return table;
}();

Series powers_of(Complex z) {
  Series powers;
  power_series({&z, 1}, {powers.data(), series_size, 1, series_size});
  return powers;
}

/// The real and the imaginary parts as columns of their own, cut to some terms.
template <class T>
StridedView<T> parts(StridedView<T> series, Index terms) {
  return {series.data, terms, 2 * series.cols, series_terms};
}

/// out_l += after_l times the sum over k of step^(l - k) / (l - k)! before_k in_k; or, if not
/// `upward`, of step^(k - l) / (k - l)!. Both shifts take this Toeplitz form.
void convolve(Complex step, bool upward, const Series& before, const Series& after,
              ConstMatrixView in, MatrixView out, Index terms) {
  thread_local struct { Scratch scaled, real, imaginary; } room;
  const Series powers = powers_of(step);
  std::array<Series, 2> diagonals{};
  for (Index k = 0; k < series_terms; ++k) {
    const Index at = upward ? series_terms + k : series_terms - k;
    diagonals[0][at] = powers[k] / factorials[k];
    diagonals[1][at] = powers[series_terms + k] / factorials[k];
  }
  const MatrixView scaled = room.scaled.matrix(series_size, in.cols);
  scale_series(before.data(), terms, in, scaled, false);
  std::array<MatrixView, 2> sums;
  for (int part = 0; part < 2; ++part) {
    sums[part] = (part == 0 ? room.real : room.imaginary).matrix(series_size, in.cols);
    product({diagonals[part].data() + series_terms, terms, terms, -1}, parts(scaled, terms),
            parts(sums[part], terms));
  }
  for (Index j = 0; j < in.cols; ++j) {
    for (Index l = 0; l < terms; ++l) {
      out(l, j) += after[l] * (sums[0](l, j) - sums[1](series_terms + l, j));
      out(series_terms + l, j) += after[l] * (sums[0](series_terms + l, j) + sums[1](l, j));
    }
  }
}

Series real_factorials() {
  Series series{};
  std::copy_n(factorials.begin(), series_terms, series.begin());
  return series;
}

Series exponential_terms(double x) {
  Series series = powers_of(x);
  for (Index k = 0; k < series_terms; ++k) series[k] /= factorials[k];
  return series;
}

}  // namespace

Index terms_needed(double ratio, double tolerance) {
  Index terms = 1;
  for (double size = ratio; terms < series_terms && size > tolerance * static_cast<double>(terms);
       size *= ratio) {
    ++terms;
  }
  return terms;
}

void shift_moments(const Disc& from, const Disc& to, ConstMatrixView in, MatrixView out,
                   Index terms) {
  convolve((from.centre - to.centre) / to.radius, true, exponential_terms(from.radius / to.radius),
           real_factorials(), in, out, terms);
}

void shift_locals(const Disc& from, const Disc& to, ConstMatrixView in, MatrixView out,
                  Index terms) {
  convolve(std::conj(to.centre - from.centre) / from.radius, false, real_factorials(),
           exponential_terms(to.radius / from.radius), in, out, terms);
}

void moments_to_locals(const Disc& source, const Disc& target, double unit, double tolerance,
                       ConstMatrixView moments, MatrixView locals) {
  thread_local struct { Scratch scaled, mixed; } room;
  const Index used = terms_needed(convergence_ratio(source, target), tolerance);
  const Index made = round_up(terms_needed(convergence_ratio(target, source), tolerance), 8);
  const Point apart = target.centre - source.centre;
  const Complex inverse = std::conj(apart) / dot(apart, apart);
  const MatrixView scaled = room.scaled.matrix(series_size, moments.cols);
  const MatrixView mixed = room.mixed.matrix(series_size, moments.cols);
  scale_series(powers_of(source.radius * inverse).data(), round_up(used, 8), moments, scaled,
               false);
  product({log_coefficients.data(), made, used, series_terms}, parts(scaled, used),
          parts(mixed, made));
  const double log_distance = std::log(length(apart) / unit);
  for (Index j = 0; j < moments.cols; ++j) mixed(0, j) += log_distance * moments(0, j);
  scale_series(powers_of(-target.radius * inverse).data(), made, mixed, locals, true);
}

void interaction(const Disc& a, ConstMatrixView moments_a, const Disc& b, ConstMatrixView moments_b,
                 double unit, double tolerance, MatrixView out) {
  thread_local struct { Scratch locals, tests; } room;
  const MatrixView locals = room.locals.matrix(series_size, moments_b.cols);
  set_zero(locals);
  moments_to_locals(b, a, unit, tolerance, moments_b, locals);
  const Index terms = terms_needed(convergence_ratio(a, b), tolerance);
  const MatrixView tests = room.tests.matrix(moments_a.cols, terms);
  for (const Index first : {Index{0}, series_terms}) {
    for (Index i = 0; i < tests.rows; ++i) {
      for (Index k = 0; k < terms; ++k) tests(i, k) = -1 / (2 * pi) * moments_a(first + k, i);
    }
    product(tests, locals.row_block({first, first + terms}), out,
            first == 0 ? Write::assign : Write::add);
  }
}

}  // namespace qibem
