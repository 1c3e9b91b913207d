#include "core/galerkin/close_pair.hpp"

#include <bit>
#include <cstdint>
#include <unordered_map>

#include "core/mesh/panel_shape.hpp"
#include "core/quadrature/graded_rule.hpp"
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

/// The outer panel's rule: its own nodes if the inner panel's ends are beyond their reach.
bool graded_outer_rule(const Panels& panels, Index outer, const PanelShape& shape,
                       const Panel& inner, Singularity kind, std::vector<WeightedNode>& rule) {
  const Disc disc = panels.disc(outer);
  std::array<Complex, 2> singular;
  std::size_t count = 0;
  for (const Place& end : {inner.start, inner.end}) {
    if (length(end.from(disc.centre)) > disc.radius + disc.reach) continue;
    if (const std::optional<Pole> root = shape.root(end)) singular[count++] = root->z;
  }
  rule.clear();
  for (int a = 0; a < panels.nodes(); ++a) {
    rule.push_back({panels.rule().nodes[a], panels.rule().weights[a]});
  }
  if (count == 0) return false;
  graded_rule(panels.rule().size() + 6, std::span(singular).first(count), rule, kind);
  return true;
}

/// The kernels between the nodes of the inner panel and one point of the outer: the logarithms,
/// then, if there is room, the rates of turning by the inner panel and by the outer.
void kernels_at(const Panels& panels, Index inner, const PanelShape& inner_shape, const Disc& disc,
                const PanelShape& outer_shape, double x, double unit, std::span<double> out) {
  const Index q = panels.nodes();
  const Place z = outer_shape.place(x);
  std::array<Complex, max_panel_nodes> room;
  const std::span<Complex> inverses = std::span(room).first(std::ssize(out) > q ? q : 0);
  const bool close = length(z.from(disc.centre)) < disc.radius + disc.reach;
  if (const std::optional<Pole> root = close ? inner_shape.root(z) : std::nullopt) {
    inner_shape.kernels(*root, unit, out.first(q), inverses);
  } else {
    for (Index b = 0; b < q; ++b) {
      const Point apart = panels.node(inner, b) - z;
      out[b] = std::log(length(apart) / unit);
      room[b] = std::conj(apart) / dot(apart, apart);
    }
  }
  if (inverses.empty()) return;
  const Point velocity = outer_shape.velocity(x);
  for (Index b = 0; b < q; ++b) {
    out[q + b] = cross(std::conj(inverses[b]), panels.velocities(inner)[b]);
    out[2 * q + b] = cross(velocity, std::conj(inverses[b]));
  }
}

/// Column a of `out` is like that of kernels_at(), for node a of the outer panel.
void integrate_pair(const Panels& panels, Index outer, Index inner, double unit, MatrixView out) {
  thread_local std::vector<WeightedNode> rule;
  thread_local struct { Scratch values, legendre, moments; } room;
  const GaussRule& gauss = panels.rule();
  const Index q = gauss.size();
  const PanelShape outer_shape(panels, outer);
  const PanelShape inner_shape(panels, inner);
  const Disc inner_disc = panels.disc(inner);
  const bool graded =
      graded_outer_rule(panels, outer, outer_shape, panels[inner],
                        out.rows > q ? Singularity::logarithm : Singularity::x_log_x, rule);

  const MatrixView values = graded ? room.values.matrix(out.rows, std::ssize(rule)) : out;
  for (Index k = 0; k < std::ssize(rule); ++k) {
    kernels_at(panels, inner, inner_shape, inner_disc, outer_shape, rule[k].x, unit,
               values.column(k));
  }
  if (!graded) return;

  const MatrixView legendre = room.legendre.matrix(q, std::ssize(rule));
  for (Index k = 0; k < std::ssize(rule); ++k) {
    legendre_values(rule[k].x, legendre.column(k));
    for (double& value : legendre.column(k)) value *= rule[k].weight;
  }
  const MatrixView moments = room.moments.matrix(out.rows, q);
  outer_product(values, legendre, moments);
  product(moments, gauss.to_legendre, out);
  for (Index a = 0; a < q; ++a) {
    for (double& value : out.column(a)) value /= gauss.weights[a];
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
  const MatrixView all = room.matrix(turning ? 3 * q : q, q);
  // The shorter panel is the outer one, since it needs less grading.
  const bool row_inside = panels.disc(column_panel).radius <= panels.disc(row_panel).radius;
  integrate_pair(panels, row_inside ? column_panel : row_panel,
                 row_inside ? row_panel : column_panel, unit, all);
  const auto put = [&](Index k, MatrixView to) {
    (row_inside ? copy : transpose)(all.row_block({k * q, (k + 1) * q}), to);
  };
  if (kernels.log.cols > 0) put(0, kernels.log);
  if (!turning) return;
  put(1, row_inside ? kernels.by_row : kernels.by_column);
  put(2, row_inside ? kernels.by_column : kernels.by_row);
}

}  // namespace qibem
