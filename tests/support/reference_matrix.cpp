#include "tests/support/reference_matrix.hpp"

#include <array>
#include <map>

#include "core/spline/bspline.hpp"
#include "tests/support/cells.hpp"

namespace qibem::test {
namespace {

struct Node {
  Real t = 0;
  Wide position;
  std::array<double, max_space_degree + 1> weights{};  ///< times each B-spline of the element
};

std::vector<Node> nodes_on(const Space& space, const Cell& cell, Real from, Real to) {
  const CurveSpace& curve = space.on(cell.curve);
  const int d = space.degree();
  std::vector<double> knots(2 * d + 2);
  curve.local_knots(cell.element, knots);
  const Real left = wide(curve.mesh().breaks[cell.element]);
  const Real right = wide(curve.mesh().breaks[cell.element + 1]);
  std::vector<Node> nodes;
  static const WideRule rule = tanh_sinh();
  nodes.reserve(rule.size());
  for (const auto& [x, share] : rule) {
    const Real t = (from + to) / 2 + (to - from) / 2 * x;
    const Jet point = jet(*cell.segment, t);
    const Real weight = (to - from) / 2 * share * point.speed;
    Node& node = nodes.emplace_back(Node{t, point.position});
    bspline_values(knots, d, d, static_cast<double>((2 * t - left - right) / (right - left)),
                   node.weights);
    for (double& value : node.weights) value *= static_cast<double>(weight);
  }
  return nodes;
}

/// A B-spline clipped to its curve, with its rule in element units from its left end.
struct QiPiece {
  Index curve = 0;
  Index unknown = 0;
  Real left = 0;
  const QiRule* rule = nullptr;
  std::vector<Jet> jets;  ///< with speeds per element
};

std::vector<QiPiece> qi_pieces(const Boundary& boundary, const Space& space,
                               const QiSettings& settings,
                               std::map<std::vector<double>, QiRule>& rules) {
  std::vector<QiPiece> pieces;
  for (Index c = 0; c < space.curves(); ++c) {
    const Curve& curve = boundary.curves[c];
    const auto elements = static_cast<double>(space.on(c).elements());
    const Real h = (Real(curve.t1()) - curve.t0()) / elements;
    std::vector<double> knots = space.on(c).knot_vector();
    for (double& knot : knots) knot = std::round(static_cast<double>((knot - curve.t0()) / h));
    for (Index i = 0; i + space.degree() + 1 < std::ssize(knots); ++i) {
      std::vector own(knots.begin() + i, knots.begin() + i + space.degree() + 2);
      const double left = std::max(0.0, own.front());
      const double width = std::min(elements, own.back()) - left;
      for (double& knot : own) knot -= left;
      std::vector key = own;
      key.push_back(width);
      const QiRule& rule =
          rules.try_emplace(key, settings.procedure, settings.degree, settings.nodes, own, 0, width)
              .first->second;
      QiPiece& piece = pieces.emplace_back(QiPiece{c, unknown(space, c, i), left, &rule, {}});
      for (int b = 0; b < settings.nodes; ++b) {
        const Real t = curve.t0() + h * (left + Real(width) * b / (settings.nodes - 1));
        const auto segment = std::find_if(curve.segments.begin(), curve.segments.end() - 1,
                                          [&](const Segment& s) { return t < s.t1; });
        piece.jets.push_back(jet(*segment, t));
        piece.jets.back().speed *= h;
      }
    }
  }
  return pieces;
}

/// V_j at node a of a row piece.
Real qi_potential(const QiPiece& row, std::size_t a, const QiPiece& col,
                  std::span<const double> images) {
  const Real s = row.left - col.left + row.rule->nodes()[a];
  std::vector<Real> singular(col.jets.size());
  for (const double image : images) {
    const std::vector<double> v = col.rule->log_weights(static_cast<double>(s + image));
    for (std::size_t b = 0; b < v.size(); ++b) singular[b] += v[b];
  }
  Real sum = 0;
  for (std::size_t b = 0; b < col.jets.size(); ++b) {
    Real smooth = 0;
    bool coincide = false;
    for (const double image : images) {
      const Real apart = std::abs(s + image - col.rule->nodes()[b]);
      coincide |= apart < 1e-9;
      if (apart >= 1e-9) smooth -= std::log(apart);
    }
    smooth += std::log(coincide ? col.jets[b].speed
                                : std::abs(row.jets[a].position - col.jets[b].position));
    sum += (col.rule->weights()[b] * smooth + singular[b]) * col.jets[b].speed;
  }
  return sum;
}

}  // namespace

std::vector<double> galerkin_row(const Boundary& boundary, const Space& space, Index i,
                                 const Columns& wanted) {
  const std::vector<Cell> cells = cells_of(boundary, space);
  const auto unknown_of = [&](const Cell& cell, int k) {
    return unknown(space, cell.curve, space.on(cell.curve).first_spline(cell.element) + k);
  };
  std::vector<std::pair<const Cell*, Node>> tests;  // each with the one weight of B_i
  for (const Cell& cell : cells) {
    for (int k = 0; k <= space.degree(); ++k) {
      if (unknown_of(cell, k) != i) continue;
      for (const Node& x : nodes_on(space, cell, cell.from, cell.to)) {
        tests.emplace_back(&cell, Node{x.t, x.position, {x.weights[k]}});
      }
    }
  }
  std::vector<Real> row(space.size());
  for (const Cell& cell : cells) {
    bool needed = false;
    for (int k = 0; k <= space.degree(); ++k) needed |= wanted(unknown_of(cell, k));
    if (!needed) continue;
    const std::vector<Node> whole = nodes_on(space, cell, cell.from, cell.to);
    std::vector<Real> potentials(whole.size());
    const auto add = [&](const Node& y, Real potential) {
      for (int l = 0; l <= space.degree(); ++l) {
        row[unknown_of(cell, l)] -= potential * y.weights[l] / (2 * pi);
      }
    };
    for (const auto& [own, x] : tests) {
      for (std::size_t b = 0; own != &cell && b < whole.size(); ++b) {
        potentials[b] += x.weights[0] * log_distance(x.position, whole[b].position);
      }
      if (own != &cell) continue;
      for (const auto& side :
           {nodes_on(space, cell, cell.from, x.t), nodes_on(space, cell, x.t, cell.to)}) {
        for (const Node& y : side) add(y, x.weights[0] * log_distance(x.position, y.position));
      }
    }
    for (std::size_t b = 0; b < whole.size(); ++b) add(whole[b], potentials[b]);
  }
  return {row.begin(), row.end()};
}

std::vector<double> qi_row(const Boundary& boundary, const Space& space, const QiSettings& settings,
                           Index i, const Columns& wanted) {
  std::map<std::vector<double>, QiRule> rules;
  const std::vector<QiPiece> pieces = qi_pieces(boundary, space, settings, rules);
  std::vector<double> row(space.size());
  for (const QiPiece& test : pieces) {
    if (test.unknown != i) continue;
    const auto period = static_cast<double>(space.on(test.curve).elements());
    const std::vector images =
        boundary.curves[test.curve].closed ? std::vector{0.0, -period, period} : std::vector{0.0};
    for (const QiPiece& trial : pieces) {
      if (!wanted(trial.unknown)) continue;
      for (std::size_t a = 0; a < test.jets.size(); ++a) {
        const Real potential = qi_potential(
            test, a, trial, std::span(images).first(trial.curve == test.curve ? images.size() : 0));
        row[trial.unknown] -=
            static_cast<double>(test.rule->weights()[a] * test.jets[a].speed * potential) /
            (2 * pi);
      }
    }
  }
  return row;
}

}  // namespace qibem::test
