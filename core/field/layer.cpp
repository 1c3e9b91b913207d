#include "core/field/layer.hpp"

#include "core/far_field/multipole.hpp"
#include "core/far_field/series.hpp"
#include "core/mesh/panel_shape.hpp"
#include "core/simd/distances.hpp"
#include "core/simd/product.hpp"

namespace qibem {
namespace {

/// Stricter than for the matrix, since the Cauchy kernel's series lacks the factor 1 / k.
constexpr double separation_ratio = 1.0 / 3;

std::vector<Disc> discs_of(const Panels& panels, std::span<const Index> sources) {
  std::vector<Disc> discs;
  discs.reserve(sources.size());
  for (const Index p : sources) discs.push_back(panels.disc(p));
  return discs;
}

/// The targets of one leaf, and their sums as they build up.
struct LeafSums {
  std::vector<Target> targets;
  std::vector<Nearest> nearest;
  Disc disc;
  MatrixView places;
  MatrixView logarithmic;
  MatrixView cauchy;
};

/// One evaluation: its sources, with the steps for one leaf.
struct Summation {
  const Panels& panels;
  std::span<const Index> sources;
  std::span<const Disc> discs;
  Densities densities;
  double unit;

  [[nodiscard]] Index logs() const { return densities.logarithmic.cols; }
  [[nodiscard]] Index cauchys() const { return densities.cauchy.cols / 2; }

  void add_moments(std::span<const Index> items, const Disc& disc, MatrixView out) const {
    thread_local struct { Scratch powers, weights, parts; } room;
    const Index q = panels.nodes();
    const MatrixView powers = room.powers.matrix(series_size, q);
    const MatrixView weights = room.weights.matrix(q, logs() + 2 * cauchys());
    const MatrixView parts = room.parts.matrix(series_size, weights.cols);
    set_zero(parts);
    std::array<Point, max_panel_nodes> z;
    for (const Index k : items) {
      for (Index a = 0; a < q; ++a) {
        z[a] = panels.node(sources[k], a).from(disc.centre) / disc.radius;
        for (Index j = 0; j < weights.cols; ++j) {
          weights(a, j) =
              panels.rule().weights[a] * (j < logs() ? densities.logarithmic(k * q + a, j)
                                                     : densities.cauchy(k * q + a, j - logs()));
        }
      }
      power_series(std::span(z).first(q), powers);
      product(powers, weights, parts, Write::add);
    }
    copy(parts.column_block({0, logs()}), out);
    for (Index j = 0; j < cauchys(); ++j) {
      const Index real = logs() + 2 * j;
      for (Index k = 0; k < series_terms; ++k) {
        out(k, logs() + j) = parts(k, real) - parts(series_terms + k, real + 1);
        out(series_terms + k, logs() + j) = parts(series_terms + k, real) + parts(k, real + 1);
      }
    }
  }

  /// The Cauchy integral is minus the derivative of the logarithmic one.
  void set_far(ConstMatrixView locals, LeafSums& leaf) const {
    thread_local struct { Scratch z, values; } room;
    const MatrixView z = room.z.matrix(std::ssize(leaf.targets), 2);
    for (Index a = 0; a < z.stride; ++a) {
      const Point at = leaf.targets[std::min(a, z.rows - 1)].place.from(leaf.disc.centre);
      z(a, 0) = at.real() / leaf.disc.radius;
      z(a, 1) = at.imag() / leaf.disc.radius;
    }
    const MatrixView values = room.values.matrix(z.rows, 2);
    std::array<Complex, series_terms> c;
    for (Index j = 0; j < locals.cols; ++j) {
      for (Index k = 0; k < series_terms; ++k) c[k] = {locals(k, j), -locals(series_terms + k, j)};
      if (j < logs()) {
        sum_series(c, z, values);
        copy(values.column_block({0, 1}), leaf.logarithmic.column_block({j, j + 1}));
        continue;
      }
      for (Index k = 1; k < series_terms; ++k) c[k] *= -static_cast<double>(k) / leaf.disc.radius;
      sum_series(std::span(c).subspan(1), z,
                 leaf.cauchy.column_block({2 * (j - logs()), 2 * (j - logs() + 1)}));
    }
  }

  void note_nearest(Index p, const Target& target, const std::optional<Pole>& root,
                    Nearest& nearest) const {
    const Panel& panel = panels[p];
    const Point half_chord = 0.5 * (panel.end - panel.start);
    const Complex x = root ? root->z : (target.place - panel.start) / half_chord - 1.0;
    if (target.panel >= 0 && !(std::abs(x.real()) <= 1)) return;
    const double foot = std::clamp(x.real(), -1.0, 1.0);
    const double distance = std::abs(x.real()) <= 1
                                ? std::abs(x.imag()) * length(half_chord)
                                : length(target.place - (foot < 0 ? panel.start : panel.end));
    if (distance < nearest.distance) nearest = {p, foot, distance};
  }

  /// Replaces the kernels of the targets within reach of source k.
  void correct(Index k, LeafSums& leaf, MatrixView log_kernel, MatrixView inverse_kernel) const {
    const Index p = sources[k];
    const Index q = panels.nodes();
    const double reach = discs[k].radius + discs[k].reach;
    const bool on_panels = leaf.targets.front().panel >= 0;
    if (!on_panels && length(leaf.disc.centre - discs[k].centre) > leaf.disc.radius + reach) return;
    std::optional<PanelShape> shape;
    std::array<double, max_panel_nodes> log_row{};
    std::array<Complex, max_panel_nodes> inverse_row;
    for (Index a = 0; a < std::ssize(leaf.targets); ++a) {
      const Target& target = leaf.targets[a];
      if (std::norm(target.place.from(discs[k].centre)) > reach * reach) {
        if (target.panel >= 0) note_nearest(p, target, std::nullopt, leaf.nearest[a]);
        continue;
      }
      if (!shape) shape.emplace(panels, p);
      const std::optional<Pole> root =
          target.panel == p ? Pole::at(target.x) : shape->root(target.place);
      if (!root) continue;
      if (target.panel != p) note_nearest(p, target, root, leaf.nearest[a]);
      shape->kernels(*root, unit, std::span(log_row).first(logs() > 0 ? q : 0),
                     std::span(inverse_row).first(cauchys() > 0 ? q : 0));
      for (Index b = 0; b < q && logs() > 0; ++b) log_kernel(a, b) = log_row[b];
      for (Index b = 0; b < q && cauchys() > 0; ++b) {
        inverse_kernel(a, 2 * b) = inverse_row[b].real();
        inverse_kernel(a, 2 * b + 1) = inverse_row[b].imag();
      }
    }
  }

  void add_near(Index k, LeafSums& leaf) const {
    thread_local struct { Scratch log_kernel, inverse_kernel, weights; } room;
    const Index q = panels.nodes();
    std::array<Place, max_panel_nodes> nodes;
    for (Index b = 0; b < q; ++b) nodes[b] = panels.node(sources[k], b);
    const MatrixView log_kernel = room.log_kernel.matrix(leaf.places.rows, q);
    const MatrixView inverse_kernel = room.inverse_kernel.matrix(leaf.places.rows, 2 * q);
    if (logs() > 0) log_distances(leaf.places, std::span(nodes).first(q), unit, log_kernel);
    if (cauchys() > 0) inverse_differences(leaf.places, std::span(nodes).first(q), inverse_kernel);
    correct(k, leaf, log_kernel, inverse_kernel);

    const std::vector<double>& gauss = panels.rule().weights;
    MatrixView weights = room.weights.matrix(q, logs());
    for (Index j = 0; j < logs(); ++j) {
      for (Index b = 0; b < q; ++b) weights(b, j) = gauss[b] * densities.logarithmic(k * q + b, j);
    }
    product(log_kernel, weights, leaf.logarithmic, Write::add);
    weights = room.weights.matrix(2 * q, 2 * cauchys());
    for (Index j = 0; j < weights.cols; j += 2) {
      for (Index b = 0; b < q; ++b) {
        weights(2 * b, j) = weights(2 * b + 1, j + 1) = gauss[b] * densities.cauchy(k * q + b, j);
        weights(2 * b, j + 1) = gauss[b] * densities.cauchy(k * q + b, j + 1);
        weights(2 * b + 1, j) = -weights(2 * b, j + 1);
      }
    }
    product(inverse_kernel, weights, leaf.cauchy, Write::add);
  }
};

ClusterTree target_tree(std::span<const Target> targets, Index panels, const Executor& executor) {
  std::vector<Disc> discs;
  discs.reserve(targets.size());
  for (const Target& target : targets) {
    const Point centre = target.place.rounded();
    discs.push_back({centre, length(target.place.from(centre)), 0});
  }
  // Few targets among many panels get small leaves, which fewer panels are near.
  return {discs, std::clamp<Index>(16 * std::ssize(targets) / panels, 1, 128), executor};
}

}  // namespace

std::vector<Index> panels_on(const Panels& panels, std::span<const Index> curves) {
  std::vector<Index> found;
  for (const Index c : curves) {
    for (Index p = panels.on_curve(c).begin; p < panels.on_curve(c).end; ++p) found.push_back(p);
  }
  return found;
}

Layer::Layer(const Panels& panels, std::vector<Index> sources, double unit,
             const Executor& executor)
    : panels_(panels),
      sources_(std::move(sources)),
      unit_(unit),
      discs_(discs_of(panels, sources_)),
      tree_(discs_, (sources_.size() > 20000 ? 256 : 64) / panels.nodes(), executor) {}

LayerSums Layer::sum(const Densities& densities, std::span<const Target> targets,
                     const Executor& executor) const {
  const Index count = std::ssize(targets);
  LayerSums sums{Matrix(count, densities.logarithmic.cols), Matrix(count, densities.cauchy.cols),
                 std::vector<Nearest>(count)};
  if (targets.empty()) return sums;
  const Summation summation{panels_, sources_, discs_, densities, unit_};
  const ClusterTree tree = target_tree(targets, std::ssize(sources_), executor);
  const Interactions interactions = find_interactions(tree, tree_, separation_ratio);

  const auto moments_of = [&](Index node, MatrixView out) {
    summation.add_moments(tree_.items(node), tree_[node].disc, out);
  };
  const auto finish_leaf = [&](Index node, ConstMatrixView locals) {
    thread_local LeafSums leaf;
    thread_local std::vector<Place> places;
    thread_local struct { Scratch places, logarithmic, cauchy; } room;
    const std::span<const Index> items = tree.items(node);
    leaf.targets.clear();
    places.clear();
    for (const Index item : items) {
      leaf.targets.push_back(targets[item]);
      places.push_back(targets[item].place);
    }
    leaf.nearest.assign(items.size(), {});
    leaf.disc = tree[node].disc;
    leaf.places = place_columns(places, room.places);
    leaf.logarithmic = room.logarithmic.matrix(std::ssize(items), sums.logarithmic.cols());
    leaf.cauchy = room.cauchy.matrix(std::ssize(items), sums.cauchy.cols());
    summation.set_far(locals, leaf);
    for (const Index source : interactions.near[node]) {
      for (const Index k : tree_.items(source)) summation.add_near(k, leaf);
    }
    for (Index a = 0; a < std::ssize(items); ++a) {
      for (Index j = 0; j < leaf.logarithmic.cols; ++j)
        sums.logarithmic(items[a], j) = leaf.logarithmic(a, j);
      for (Index j = 0; j < leaf.cauchy.cols; ++j) sums.cauchy(items[a], j) = leaf.cauchy(a, j);
      sums.nearest[items[a]] = leaf.nearest[a];
    }
  };
  sum_far_field({tree, tree_, interactions, unit_}, summation.logs() + summation.cauchys(),
                moments_of, finish_leaf, executor);
  return sums;
}

}  // namespace qibem
