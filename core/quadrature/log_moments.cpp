#include "core/quadrature/log_moments.hpp"

#include <array>

#include "core/quadrature/gauss.hpp"
#include "core/quadrature/graded_rule.hpp"

namespace qibem {
namespace {

constexpr int longest_recurrence = 512;
constexpr auto reciprocals = [] {
  std::array<double, longest_recurrence + 1> r{};
  for (int n = 1; n <= longest_recurrence; ++n) r[n] = 1.0 / n;
  return r;
}();

// The moments q_n obey (n + 1) q_(n+1) = (2n + 1) z q_n - n q_(n-1) and decay like radius^-n, so
// going forward multiplies rounding by radius^n.

void recur_forward(Complex z, std::span<Complex> q) {
  q[1] = 2.0 + z * q[0];
  for (std::size_t n = 1; n + 1 < q.size(); ++n) {
    const Complex product = z * q[n];
    q[n + 1] = product + (1 - reciprocals[n + 1]) * (product - q[n - 1]);
  }
}

/// Miller's algorithm, on q_n radius^n so that nothing overflows.
void recur_backward(Complex z, double radius, double log_radius, std::span<Complex> q) {
  const int count = static_cast<int>(q.size());
  const int start = std::min(longest_recurrence, count + 1 + static_cast<int>(17 / log_radius));
  const double t = 1 / radius;
  const Complex zt = z * t;
  const Complex first = q[0];
  Complex above = 0;
  Complex current = 1;
  for (int n = start; n > 0; --n) {
    const Complex below =
        (2 + reciprocals[n]) * zt * current - (1 + reciprocals[n]) * t * t * above;
    above = current;
    current = below;
    if (n <= count) q[n - 1] = current;
  }
  Complex scale = first * std::conj(current) / dot(current, current);
  for (Complex& value : q) {
    value *= scale;
    scale *= t;
  }
}

/// The log moments at z = sign, where the Cauchy moments are unbounded.
void logs_at_end(double sign, std::span<double> logs) {
  logs[0] = 2 * std::numbers::ln2 - 2;
  double power = -2;
  for (std::size_t n = 1; n < logs.size(); ++n) {
    power *= sign;
    logs[n] = power * reciprocals[n] * reciprocals[n + 1];
  }
}

}  // namespace

void singular_moments(const Pole& pole, std::span<Complex> moments, std::span<double> logs) {
  constexpr double tiny = 1e-100;
  const double right = std::max(tiny, length(pole.to_right));
  const double left = std::max(tiny, length(pole.to_left));
  const Complex ratio = pole.to_right * std::conj(pole.to_left);
  if (std::min(right, left) > 4) {  // where the two distances agree in their first digits
    moments[0] = {0.5 * std::log1p(-4 * pole.z.real() / (left * left)),
                  std::atan2(2 * pole.z.imag(), ratio.real())};
  } else {
    moments[0] = {std::log(right / left), ratio.imag() == 0 ? 0 : std::arg(ratio)};
  }

  const double major = std::max(1.0, (right + left) / 2);
  const double radius = major + std::sqrt(major * major - 1);
  const double log_radius = std::log(radius);
  if (log_radius * static_cast<double>(logs.size()) < 3.5) {
    recur_forward(pole.z, moments);
  } else {
    recur_backward(pole.z, radius, log_radius, moments);
  }

  if (std::min(right, left) < 1e-17) return logs_at_end(right < left ? 1 : -1, logs);
  // By parts, since the integral of P_n is (P_(n+1) - P_(n-1)) / (2n + 1).
  logs[0] = std::log(right * left) - moments[1].real();
  for (std::size_t n = 1; n < logs.size(); ++n) {
    logs[n] = (moments[n - 1].real() - moments[n + 1].real()) * reciprocals[2 * n + 1];
  }
}

void log_moments(double z, std::span<double> logs) {
  thread_local std::vector<Complex> moments;
  moments.resize(logs.size() + 1);
  singular_moments(Pole::at(z), moments, logs);
}

Matrix double_log_moments(int count, double offset, double ratio) {
  std::vector<WeightedNode> rule;
  graded_rule(2 * count, std::array<Complex, 2>{offset - ratio, offset + ratio}, rule);
  Matrix table(count, count);
  std::vector<double> outer(count);
  std::vector<double> inner(count);
  for (const WeightedNode& node : rule) {
    legendre_values(node.x, outer);
    log_moments((node.x - offset) / ratio, inner);
    inner[0] += 2 * std::log(ratio);
    for (int b = 0; b < count; ++b) {
      for (int a = 0; a < count; ++a) table(a, b) += node.weight * outer[a] * inner[b];
    }
  }
  return table;
}

}  // namespace qibem
