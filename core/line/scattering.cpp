#include "core/line/scattering.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"

namespace qibem {
namespace {

/// Each doubling of the length doubles the rounding error of a wave that gets through.
constexpr int most_doublings = 30;

/// X + iY as [X -Y; Y X], which adds, multiplies and inverts as the complex matrix does.
Matrix complex_matrix(const Matrix& x, const Matrix& y) {
  const Index n = x.rows();
  Matrix z(2 * n, 2 * n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      z(i, j) = z(n + i, n + j) = x(i, j);
      z(n + i, j) = y(i, j);
      z(i, n + j) = -y(i, j);
    }
  }
  return z;
}

Matrix times(const Matrix& a, const Matrix& b) { return matrix_product(a, Op::plain, b); }

/// a + factor * b.
Matrix sum(Matrix a, double factor, const Matrix& b) {
  add_scaled(factor, b, a);
  return a;
}

/// a + value * I.
Matrix shifted(Matrix a, double value) {
  for (Index i = 0; i < a.rows(); ++i) a(i, i) += value;
  return a;
}

/// a^-1 b.
Matrix solved(Matrix a, Matrix b) {
  std::vector<int> pivots;
  if (!lu(a, pivots))
    throw InputError("the ports reflect all of a wave; use a port impedance nearer the line's");
  lu_solve(a, pivots, b);
  return b;
}

Matrix inverse(const Matrix& a) { return solved(a, shifted(Matrix(a.rows(), a.cols()), 1)); }

/// The greatest sum of magnitudes in a column.
double norm_of(const Matrix& a) {
  double norm = 0;
  for (Index j = 0; j < a.cols(); ++j) {
    double total = 0;
    for (const double value : a.column(j)) total += std::abs(value);
    if (!std::isfinite(total)) return infinity;
    norm = std::max(norm, total);
  }
  return norm;
}

/// tanh(x) / x = 1 / (1 + x^2 / (3 + x^2 / (5 + ...))), to rounding for a norm of x^2 up to 1.
Matrix tanh_ratio(const Matrix& square) {
  Matrix tail(square.rows(), square.cols());
  for (int odd = 19; odd > 1; odd -= 2) tail = solved(shifted(tail, odd), square);
  return inverse(shifted(tail, 1));
}

[[noreturn]] void refuse_length(double length, double frequency) {
  throw InputError(
      fmt::format("{:g} m of the line are too many wavelengths at {:g} Hz for their phase to be "
                  "known; give the length in metres and the frequency in hertz",
                  length, frequency));
}

}  // namespace

Scattering::Scattering(const TransmissionLine& line, double length, double frequency,
                       double port_impedance) {
  const double omega = 2 * pi * frequency;
  const Matrix z = complex_matrix(line.resistance(frequency), scaled(line.inductance, omega));
  const Matrix y = complex_matrix(line.conductance(frequency), scaled(line.capacitance, omega));
  const double radians = length * std::sqrt(norm_of(times(z, y)));
  if (!std::isfinite(radians)) refuse_length(length, frequency);
  const int doublings = radians < 2 ? 0 : std::ilogb(radians);

  // A short section, from its halves: the admittance of one that ends open is Y h tanh(x) / x, and
  // the impedance of one that ends shorted is tanh(x) / x Z h, where x^2 = Z Y h^2.
  const double half = std::ldexp(length, -doublings - 1);
  const Matrix series = scaled(z, half / port_impedance);
  const Matrix shunt = scaled(y, half * port_impedance);
  const Matrix ratio = tanh_ratio(times(series, shunt));
  const Matrix open = inverse(shifted(times(shunt, ratio), 1));
  const Matrix shorted = inverse(shifted(times(ratio, series), 1));
  Matrix r = sum(open, -1, shorted);
  Matrix t = shifted(sum(open, 1, shorted), -1);

  // Two equal sections in a row. Unlike a chain matrix, nothing here grows with the loss.
  for (int k = 0; k < doublings; ++k) {
    if (k == most_doublings && norm_of(t) > 1e-3) refuse_length(length, frequency);
    const Matrix at_joint = solved(shifted(scaled(times(r, r), -1), 1), t);
    r = sum(r, 1, times(t, times(r, at_joint)));
    t = times(t, at_joint);
  }
  reflection_ = std::move(r);
  transmission_ = std::move(t);
}

Complex Scattering::operator()(Index to, Index from) const {
  const Index n = ports() / 2;
  const Matrix& block = to / n == from / n ? reflection_ : transmission_;
  const auto entry = [&](Index i, Index j) { return Complex(block(i, j), block(n + i, j)); };
  return (entry(to % n, from % n) + entry(from % n, to % n)) / 2.0;
}

}  // namespace qibem
