#include "core/mesh/panel_shape.hpp"

namespace qibem {
namespace {

/// [n][k]: the coefficient of x^k in P_n.
constexpr auto legendre_powers = [] {
  std::array<std::array<double, max_panel_nodes>, max_panel_nodes> p{};
  p[0][0] = p[1][1] = 1;
  for (int n = 1; n + 1 < max_panel_nodes; ++n) {
    for (int k = 0; k <= n + 1; ++k) {
      p[n + 1][k] = ((k > 0 ? (2 * n + 1) * p[n][k - 1] : 0) - n * p[n - 1][k]) / (n + 1);
    }
  }
  return p;
}();

template <class Powers, class X>
Complex horner(const Powers& powers, int degree, X x) {
  Complex sum = powers[degree];
  for (int k = degree; k-- > 0;) sum = sum * x + powers[k];
  return sum;
}

Complex divide(Complex a, Complex b) { return a * std::conj(b) / dot(b, b); }

}  // namespace

PanelShape::PanelShape(const Panels& panels, Index p)
    : rule_(&panels.rule()), start_(panels[p].start), end_(panels[p].end) {
  // By way of Legendre coefficients, which decay: rounding in the powers is then relative to each.
  const std::span<const Point> velocities = panels.velocities(p);
  const Point mean = 0.5 * (end_ - start_);
  powers_[1] = mean;
  for (int n = 1; n < rule_->size(); ++n) {
    Point coefficient;
    for (int a = 0; a < rule_->size(); ++a) {
      coefficient += rule_->to_legendre(n, a) * (velocities[a] - mean);
    }
    if (dot(coefficient, coefficient) < 1e-30 * dot(mean, mean)) continue;
    degree_ = n + 1;
    for (int k = n % 2; k <= n; k += 2)
      powers_[k + 1] += legendre_powers[n][k] / (k + 1) * coefficient;
  }
  powers_[0] = -horner(powers_, degree_, -1.0);
}

PanelShape::Powers PanelShape::quotient(Complex at) const {
  Powers r;
  r[degree_ - 1] = powers_[degree_];
  for (int k = degree_ - 1; k > 0; --k) r[k - 1] = powers_[k] + at * r[k];
  return r;
}

Place PanelShape::place(double x) const {
  const double side = x <= 0 ? -1 : 1;
  const Place& end = x <= 0 ? start_ : end_;
  Complex carried = powers_[degree_];
  Complex slope = carried;
  for (int k = degree_ - 1; k > 0; --k) {
    carried = powers_[k] + side * carried;
    slope = slope * x + carried;
  }
  return {end.coarse, end.fine + (x - side) * slope};
}

Point PanelShape::velocity(double x) const {
  Complex sum;
  for (int k = degree_; k > 0; --k) sum = sum * x + static_cast<double>(k) * powers_[k];
  return sum;
}

std::optional<Pole> PanelShape::root(const Place& z) const {
  const Point from_start = z - start_;
  Complex x = divide(from_start - powers_[0], powers_[1]);
  for (int step = 0; degree_ > 1; ++step) {
    if (step == 30 || !(dot(x, x) < 1e4)) return std::nullopt;
    Complex value = powers_[degree_];
    Complex slope;
    for (int k = degree_; k-- > 0;) {
      slope = slope * x + value;
      value = value * x + powers_[k];
    }
    const Complex change = divide(value - from_start, slope);
    x -= change;
    if (dot(change, change) < 1e-16) break;
  }
  // Neighbouring panels share their ends exactly, so the angles that they subtend add up even at
  // a point that all but touches the junction.
  const Powers r = quotient(x);
  return Pole{x, divide(end_ - z, horner(r, degree_ - 1, 1.0)),
              divide(-from_start, horner(r, degree_ - 1, -1.0))};
}

void PanelShape::kernels(const Pole& root, double unit, std::span<double> logs,
                         std::span<Complex> inverses) const {
  const int q = rule_->size();
  std::array<Complex, max_panel_nodes + 1> cauchy;
  std::array<double, max_panel_nodes> log_moment;
  singular_moments(root, std::span(cauchy).first(q + 1), std::span(log_moment).first(q));
  const Powers r = quotient(root.z);
  Complex smooth;
  double log_smooth = 0;
  for (int b = 0; b < q; ++b) {
    if (b == 0 || degree_ > 1) {
      smooth = horner(r, degree_ - 1, rule_->nodes[b]);
      if (!logs.empty()) log_smooth = 0.5 * std::log(dot(smooth, smooth) / (unit * unit));
    }
    const std::span<const double> basis = rule_->to_legendre.column(b);
    if (!logs.empty()) logs[b] = log_smooth + dot(basis, log_moment) / rule_->weights[b];
    if (inverses.empty()) continue;
    Complex sum;
    for (int n = 0; n < q; ++n) sum += basis[n] * cauchy[n];
    inverses[b] = divide(sum, smooth * rule_->weights[b]);
  }
}

}  // namespace qibem
