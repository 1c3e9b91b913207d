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

}  // namespace

PanelShape::PanelShape(const Panels& panels, Index p) : panels_(&panels), panel_(p) {
  const std::span<const Point> velocities = panels.velocities(p);
  const Point mean = 0.5 * (panels[p].end - panels[p].start);
  powers_[0] = powers_[1] = mean;
  if (std::ranges::all_of(velocities, [&](Point v) { return v == velocities.front(); })) return;
  // By way of Legendre coefficients, which decay: rounding in the powers is then relative to each.
  const GaussRule& rule = panels.rule();
  for (int n = 1; n < rule.size(); ++n) {
    Point coefficient;
    for (int a = 0; a < rule.size(); ++a)
      coefficient += rule.to_legendre(n, a) * (velocities[a] - mean);
    if (dot(coefficient, coefficient) < 1e-30 * dot(mean, mean)) continue;
    degree_ = n + 1;
    for (int k = n % 2; k <= n; k += 2)
      powers_[k + 1] += legendre_powers[n][k] / (k + 1) * coefficient;
  }
  powers_[0] = 0;
  for (int k = degree_; k > 0; --k) powers_[0] = powers_[k] - powers_[0];
}

Place PanelShape::place(double x) const {
  const double side = x <= 0 ? -1 : 1;
  const Place& end = x <= 0 ? (*panels_)[panel_].start : (*panels_)[panel_].end;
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

void PanelShape::rules(ConstMatrixView targets, ConstMatrixView on, double unit,
                       const PanelRules& out) const {
  const Panels& panels = *panels_;
  const GaussRule& rule = panels.rule();
  thread_local std::array<Place, max_panel_nodes> nodes;
  for (int b = 0; b < rule.size(); ++b) nodes[b] = panels.node(panel_, b);
  panel_rules({panels[panel_].start, panels[panel_].end, std::span(powers_).first(degree_ + 1),
               std::span(nodes).first(rule.size()), rule.nodes, rule.weights, rule.to_legendre,
               1 + panels.reach(), panels.order().tolerance},
              targets, on, panel_, unit, out);
}

}  // namespace qibem
