#include "tests/support/cells.hpp"

#include <array>

namespace qibem::test {

Jet jet(const Segment& segment, Real t) {
  const Piece& piece = segment.piece;
  const Real width = Real(segment.t1) - segment.t0;
  const Real u = (t - segment.t0) / width;
  // The last two points of de Casteljau's algorithm, each a Bernstein sum by Horner's rule.
  std::array<Wide, 2> p;
  std::array<Real, 2> w{};
  Real share = 1;
  for (int k = 0; k < piece.degree(); share *= u * (piece.degree() - 1 - k) / (k + 1), ++k) {
    for (int side = 0; side < 2; ++side) {
      const Real term = share * (piece.weights.empty() ? 1 : piece.weights[k + side]);
      p[side] = p[side] * (1 - u) + term * Wide(piece.points[k + side]);
      w[side] = w[side] * (1 - u) + term;
    }
  }
  const Real weight = w[0] + u * (w[1] - w[0]);
  const Wide position = (p[0] + u * (p[1] - p[0])) / weight;
  const Wide velocity =
      Real(piece.degree()) * (p[1] - p[0] - position * (w[1] - w[0])) / (weight * width);
  return {position, std::abs(velocity), velocity};
}

std::vector<Cell> cells_of(const Boundary& boundary, const Space& space) {
  std::vector<Cell> cells;
  for (Index c = 0; c < space.curves(); ++c) {
    const Mesh& mesh = space.on(c).mesh();
    for (Index e = 0; e < mesh.elements(); ++e) {
      for (const Segment& segment : boundary.curves[c].segments) {
        const Real from = std::max<Real>(wide(mesh.breaks[e]), segment.t0);
        const Real to = std::min<Real>(wide(mesh.breaks[e + 1]), segment.t1);
        if (from < to) cells.push_back({c, e, &segment, from, to});
      }
    }
  }
  return cells;
}

WideRule tanh_sinh(int steps) {
  constexpr Real half_pi = std::numbers::pi_v<Real> / 2;
  const Real step = 1.0L / steps;
  WideRule rule;
  for (int k = -63 * steps / 20; k <= 63 * steps / 20; ++k) {
    const Real arc = half_pi * std::sinh(k * step);
    rule.emplace_back(std::tanh(arc),
                      step * half_pi * std::cosh(k * step) / std::pow(std::cosh(arc), 2));
  }
  return rule;
}

}  // namespace qibem::test
