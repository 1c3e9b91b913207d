#include "core/geometry/joint.hpp"

#include <array>

namespace qibem {
namespace {

using Taylor = std::array<Point, smooth_joint + 1>;

/// The Taylor coefficients of F(u) - F(0) at u = 0.
Taylor taylor_at_start(const Piece& piece) {
  const int n = piece.degree();
  std::vector<Point> p(n + 1);
  std::vector<double> w = piece.weights;
  w.resize(n + 1, 1.0);
  for (int k = 0; k <= n; ++k) p[k] = w[k] * (piece.points[k] - piece.points[0]);
  Taylor series{};
  std::array<double, smooth_joint + 1> denominator{w[0]};
  double choose = 1;
  for (int k = 1; k <= smooth_joint; ++k) {
    if (k <= n) {
      for (int i = 0; i + k <= n; ++i) {
        p[i] = p[i + 1] - p[i];
        w[i] = w[i + 1] - w[i];
      }
      choose *= (n - k + 1.0) / k;
      series[k] = choose * p[0];
      denominator[k] = choose * w[0];
    }
    for (int i = 1; i < k; ++i) series[k] -= series[i] * denominator[k - i];
    series[k] /= denominator[0];
  }
  return series;
}

/// The degree of the polynomials that rounding, or the cut-off tail of a fit, may have added.
int noise_degree(const Piece& piece) { return piece.degree() + 2; }

/// How far rounding may have moved a piece's points.
double noise(const Piece& piece) {
  const Box box = control_box(piece);
  const double widths =
      std::max(std::abs(piece.s0), std::abs(piece.s1)) / std::abs(piece.s1 - piece.s0);
  return 4e-15 * (length(box.centre()) + box.diameter() * (1 + std::min(1e15, widths)));
}

}  // namespace

int continuity(const Piece& before, const Piece& after) {
  const Taylor left = taylor_at_start(reversed(before));
  const Taylor right = taylor_at_start(after);
  if (length(left[1]) < 1e-9 * size_of(before) || length(right[1]) < 1e-9 * size_of(after) ||
      std::abs(turning_angle(before, after)) > 1e-6) {
    return 0;
  }
  // Both series are taken in units of the shorter piece. By Markov's inequality, an error e in a
  // polynomial of degree n changes its k-th coefficient by at most 2^k T_n^(k)(1) e / k!.
  const double left_width = std::abs(before.s1 - before.s0);
  const double right_width = std::abs(after.s1 - after.s0);
  const double unit = std::min(left_width, right_width);
  const int n = std::max(noise_degree(before), noise_degree(after));
  double markov = noise(before) + noise(after);
  for (int k = 1; k <= smooth_joint; ++k) {
    markov *= std::max(1.0, 2.0 * (n * n - (k - 1) * (k - 1)) / ((2 * k - 1) * k));
    const Point a = std::pow(-unit / left_width, k) * left[k];
    const Point b = std::pow(unit / right_width, k) * right[k];
    if (!(length(a - b) <= markov)) return k - 1;
  }
  return smooth_joint;
}

double turning_angle(const Piece& before, const Piece& after) {
  const double angle = std::arg(start_tangent(after) * std::conj(end_tangent(before)));
  const auto doubt = [](const Piece& piece) {
    return piece.degree() * piece.degree() * noise(piece) / size_of(piece);
  };
  return std::abs(angle) < std::min(1e-3, doubt(before) + doubt(after)) ? 0 : angle;
}

}  // namespace qibem
