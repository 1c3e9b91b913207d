#include "core/galerkin/close_pair.hpp"

#include <bit>
#include <cstdint>
#include <unordered_map>

#include "core/mesh/panel_shape.hpp"
#include "core/quadrature/graded_rule.hpp"
#include "core/quadrature/log_moments.hpp"
#include "core/simd/distances.hpp"
#include "core/simd/product.hpp"

namespace qibem {
namespace {

struct TableKey {
  int nodes = 0;
  double offset = 0;
  double ratio = 0;
  friend bool operator==(const TableKey&, const TableKey&) = default;
};

struct HashKey {
  std::size_t operator()(const TableKey& key) const {
    return (std::bit_cast<std::uint64_t>(key.offset) >> 20) * 1000003 +
           (std::bit_cast<std::uint64_t>(key.ratio) >> 20) * 31 + key.nodes;
  }
};

/// Rounds to a multiple of 2^-43, so that equal meshes give equal keys despite rounding.
double quantised(double x) { return (x + 768) - 768; }

Matrix correction_table(const GaussRule& rule, double offset, double ratio) {
  const int q = rule.size();
  Matrix half(q, q);
  product(double_log_moments(q, offset, ratio), rule.to_legendre, half);
  Matrix table(q, q);
  for (int b = 0; b < q; ++b) {
    for (int a = 0; a < q; ++a) {
      const double apart = std::abs(rule.nodes[a] - offset - ratio * rule.nodes[b]);
      table(a, b) =
          dot(rule.to_legendre.column(a), half.column(b)) / (rule.weights[a] * rule.weights[b]) -
          (apart > 0 ? std::log(apart) : 0);
    }
  }
  return table;
}

/// The outer panel's rule: nothing, for its own nodes, if the inner panel's ends are beyond their
/// reach.
void graded_outer_rule(const Panels& panels, const PanelShape& shape, const Panel& inner,
                       Singularity kind, std::vector<WeightedNode>& rule) {
  thread_local struct { Scratch ends, roots; } room;
  const MatrixView roots = room.roots.matrix(2, 2);
  shape.rules(place_columns(std::array{inner.start, inner.end}, room.ends), {}, 1,
              {roots, {}, {}, {}});
  std::array<Complex, 2> singular;
  std::size_t count = 0;
  for (const Index end : {0, 1}) {
    const Complex root(roots(end, 0), roots(end, 1));
    if (length(root) <= 1 + panels.reach()) singular[count++] = root;
  }
  rule.clear();
  if (count == 0) return;
  graded_rule(panels.rule().size() + std::min(6, panels.order().degree),
              std::span(singular).first(count), rule, kind, panels.order().tolerance);
}

/// (k, a): what node k of the rule weighs in the integral against the Lagrange polynomial of Gauss
/// node a, over that node's own weight.
ConstMatrixView lagrange_weights(const GaussRule& gauss, std::span<const WeightedNode> rule) {
  thread_local struct { Scratch x, legendre, basis, weights; } room;
  const Index n = std::ssize(rule);
  const Index q = gauss.size();
  double* const x = room.x.matrix(n, 1).data;
  const MatrixView legendre = room.legendre.matrix(n, q);
  for (Index k = 0; k < n; ++k) {
    x[k] = rule[k].x;
    legendre(k, 0) = rule[k].weight;
    legendre(k, 1) = rule[k].weight * x[k];
  }
  for (Index m = 1; m + 1 < q; ++m) {
    const double share = static_cast<double>(m) / static_cast<double>(m + 1);
    for (Index k = 0; k < n; ++k)
      legendre(k, m + 1) = (1 + share) * x[k] * legendre(k, m) - share * legendre(k, m - 1);
  }
  const MatrixView basis = room.basis.matrix(q, q);
  for (Index a = 0; a < q; ++a) {
    const double over = 1 / gauss.weights[a];
    for (Index m = 0; m < q; ++m) basis(m, a) = over * gauss.to_legendre(m, a);
  }
  const MatrixView weights = room.weights.matrix(n, q);
  product(legendre, basis, weights);
  return weights;
}

/// Row a of `out` is for node a of the outer panel. It has the logarithms to the nodes of the
/// inner, then, if there is room, the rates of turning by the inner panel and by the outer.
void integrate_pair(const Panels& panels, Index outer, Index inner, double unit, MatrixView out) {
  thread_local std::vector<WeightedNode> rule;
  thread_local std::vector<Place> places;
  thread_local struct { Scratch places, values; } room;
  const GaussRule& gauss = panels.rule();
  const Index q = gauss.size();
  const bool turning = out.cols > q;
  const PanelShape shape(panels, outer);
  graded_outer_rule(panels, shape, panels[inner],
                    turning ? Singularity::logarithm : Singularity::x_log_x, rule);
  places.clear();
  for (const WeightedNode& node : rule) places.push_back(shape.place(node.x));
  for (Index a = 0; a < q && rule.empty(); ++a) places.push_back(panels.node(outer, a));

  const MatrixView values = room.values.matrix(std::ssize(places), out.cols);
  const auto part = [&](Index k) {
    return k * q < out.cols ? values.column_block({k * q, (k + 1) * q}) : MatrixView();
  };
  PanelShape(panels, inner)
      .rules(place_columns(places, room.places), {}, unit, {{}, part(0), part(1), part(2)});
  for (Index k = 0; k < values.rows && turning; ++k) {
    const Point velocity = rule.empty() ? panels.velocities(outer)[k] : shape.velocity(rule[k].x);
    for (Index b = 0; b < q; ++b) {
      const Complex inverse(values(k, q + b), -values(k, 2 * q + b));
      values(k, q + b) = cross(inverse, panels.velocities(inner)[b]);
      values(k, 2 * q + b) = cross(velocity, inverse);
    }
  }
  if (rule.empty()) {
    copy(values, out);
  } else {
    set_zero(out);
    add_transposed_product(1, lagrange_weights(gauss, rule), values, out);
  }
  for (Index b = 0; b < out.cols; ++b) {
    const double over = 1 / gauss.weights[b % q];
    for (double& value : out.column(b)) value *= over;
  }
}

}  // namespace

void add_moment_correction(const GaussRule& rule, double offset, double ratio, MatrixView kernel) {
  thread_local std::unordered_map<TableKey, Matrix, HashKey> tables;
  const TableKey key{rule.size(), quantised(offset), quantised(ratio)};
  auto found = tables.find(key);
  if (found == tables.end()) {
    if (tables.size() >= 4096) tables.clear();
    found = tables.emplace(key, correction_table(rule, key.offset, key.ratio)).first;
  }
  for (Index b = 0; b < kernel.cols; ++b) {
    for (Index a = 0; a < kernel.rows; ++a) kernel(a, b) += found->second(a, b);
  }
}

void replace_close_kernels(const Panels& panels, Index row_panel, Index column_panel, double unit,
                           const Kernels& kernels) {
  thread_local Scratch room;
  const Index q = panels.nodes();
  const bool turning = kernels.by_row.cols > 0;
  const MatrixView all = room.matrix(q, turning ? 3 * q : q);
  // The shorter panel is the outer one, since it needs less grading.
  const auto size_of = [&](Index p) {
    return std::pair(std::norm(panels[p].end - panels[p].start), p);
  };
  const bool row_inside = size_of(column_panel) < size_of(row_panel);
  integrate_pair(panels, row_inside ? column_panel : row_panel,
                 row_inside ? row_panel : column_panel, unit, all);
  const auto put = [&](Index k, MatrixView to) {
    (row_inside ? transpose : copy)(all.column_block({k * q, (k + 1) * q}), to);
  };
  if (kernels.log.cols > 0) put(0, kernels.log);
  if (!turning) return;
  put(1, row_inside ? kernels.by_row : kernels.by_column);
  put(2, row_inside ? kernels.by_column : kernels.by_row);
}

}  // namespace qibem
