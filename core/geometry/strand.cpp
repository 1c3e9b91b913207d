#include "core/geometry/strand.hpp"

namespace qibem {
namespace {

constexpr int most_halvings = 200;  // weights of 1e50 need this many

constexpr auto pascal = [] {
  std::array<std::array<double, max_piece_degree + 1>, max_piece_degree + 1> rows{};
  for (int n = 0; n <= max_piece_degree; ++n) {
    rows[n][0] = 1;
    for (int k = 1; k <= n; ++k) rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
  }
  return rows;
}();

void add_strands(Part whole, double noise, int depth, std::vector<Part>& out) {
  if (whole.piece.degree() == 1 || depth == most_halvings ||
      heads_along(whole.piece, chord_direction(whole.piece), 0.68, noise)) {
    out.push_back(std::move(whole));
    return;
  }
  auto [left, right] = whole.halves();
  add_strands(std::move(left), noise, depth + 1, out);
  add_strands(std::move(right), noise, depth + 1, out);
}

}  // namespace

std::pair<Part, Part> Part::halves() const {
  auto [left, right] = split(piece, 0.5);
  return {{std::move(left), u0, whole(0.5)}, {std::move(right), whole(0.5), u1}};
}

bool heads_along(const Piece& piece, Point direction, double cosine, double noise) {
  for (int k = 0; k < piece.degree(); ++k) {
    const Point step = piece.points[k + 1] - piece.points[k];
    if (dot(step, direction) < cosine * length(step) - noise) return false;
  }
  return true;
}

std::vector<Part> strands_of(Piece piece, double noise) {
  std::vector<Part> strands;
  add_strands({std::move(piece)}, noise, 0, strands);
  return strands;
}

Tracer::Tracer(const Piece& piece, Point origin, Point axis) : degree_(piece.degree()) {
  for (int k = 0; k <= degree_; ++k) {
    const Point p = (piece.points[k] - origin) * std::conj(axis);
    w_[k] = pascal[degree_][k] * (piece.weights.empty() ? 1 : piece.weights[k]);
    x_[k] = w_[k] * p.real();
    y_[k] = w_[k] * p.imag();
  }
}

// Horner's rule in t = u / (1 - u), or in its inverse if that is smaller.
Tracer::Jet Tracer::operator()(double u) const {
  const bool early = u <= 0.5;
  const double larger = early ? 1 - u : u;
  const double t = (early ? u : 1 - u) / larger;
  Point sum;
  Point sum_rate;
  double weight = 0;
  double weight_rate = 0;
  for (int step = 0; step <= degree_; ++step) {
    const int k = early ? degree_ - step : step;
    sum_rate = sum_rate * t + sum;
    weight_rate = weight_rate * t + weight;
    sum = sum * t + Point(x_[k], y_[k]);
    weight = weight * t + w_[k];
  }
  const Point at = sum / weight;
  return {u, at, (sum_rate - at * weight_rate) * ((early ? 1 : -1) / (weight * larger * larger))};
}

// Newton's method within a bracket.
Tracer::Jet Tracer::at_abscissa(double x, Jet left, Jet right, double tolerance) const {
  if (x <= left.at.real()) return left;
  if (x >= right.at.real()) return right;
  double u = std::lerp(left.u, right.u, (x - left.at.real()) / (right.at.real() - left.at.real()));
  for (int step = 0; step < most_halvings; ++step) {
    const Jet jet = (*this)(u);
    const double miss = jet.at.real() - x;
    (miss < 0 ? left : right) = jet;
    if (std::abs(miss) * length(jet.velocity) < tolerance * std::abs(jet.velocity.real()) ||
        length(right.at - left.at) < tolerance) {
      return jet;
    }
    u -= miss / jet.velocity.real();
    if (!((u - left.u) * (u - right.u) < 0) || (step > 6 && step % 2 == 0)) {
      u = (left.u + right.u) / 2;
    }
    if (u == left.u || u == right.u) return jet;
  }
  return left;
}

}  // namespace qibem
