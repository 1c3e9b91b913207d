#include "core/galerkin/galerkin.hpp"

#include "core/far_field/series.hpp"
#include "core/galerkin/close_pair.hpp"
#include "core/geometry/joint.hpp"
#include "core/mesh/panel_shape.hpp"
#include "core/simd/distances.hpp"
#include "core/simd/product.hpp"

namespace qibem {
namespace {

/// Values at a panel's nodes with which its Gauss rule integrates f times a polynomial exactly.
void values_on_panel(const CurveFunction& f, const Panel& panel, const GaussRule& rule,
                     std::span<double> values) {
  const double width = panel.width();
  Index interval = f.interval_at(panel.t0);
  if (const double room = f.breaks[interval + 1] - f.breaks[interval];
      panel.t1 <= f.breaks[interval + 1] && 8 * width <= room) {
    const double start = 2 * (panel.t0 - f.breaks[interval]) / room - 1;
    std::array<double, max_panel_nodes> x{};
    for (int a = 0; a < rule.size(); ++a) x[a] = start + width / room * (1 + rule.nodes[a]);
    return legendre_series(f.series[interval], std::span(x).first(values.size()), values);
  }
  // Otherwise f is projected on the panel's polynomials, one of its intervals at a time.
  const GaussRule& fine = gauss_rule((CurveFunction::terms + rule.size()) / 2 + 1);
  std::array<double, max_panel_nodes> moments{};
  std::array<double, max_panel_nodes> legendre{};
  for (; interval < std::ssize(f.series) && f.breaks[interval] < panel.t1; ++interval) {
    const Extended from = std::max(f.breaks[interval], panel.t0);
    const double part = std::min(f.breaks[interval + 1], panel.t1) - from;
    for (int k = 0; k < fine.size(); ++k) {
      const Extended t = from + part * (1 + fine.nodes[k]) / 2;
      const double weighted = fine.weights[k] * part / width * f.value(interval, t);
      legendre_values(panel.coordinate(t), std::span(legendre).first(values.size()));
      for (int n = 0; n < rule.size(); ++n) moments[n] += weighted * legendre[n];
    }
  }
  for (int a = 0; a < rule.size(); ++a) {
    values[a] = dot(rule.to_legendre.column(a), moments) / rule.weights[a];
  }
}

}  // namespace

struct Galerkin::Patch {
  std::vector<Use> uses;
  std::vector<Disc> discs;
  std::vector<Place> nodes;
  std::vector<MatrixView> weights;  ///< for each use, (node, unknown)
  std::vector<double> room;
};

Galerkin::Galerkin(const Boundary& boundary, std::shared_ptr<const PanelledSpace> on, double unit,
                   const Executor& executor)
    : on_(std::move(on)), unit_(unit) {
  for (const Curve& curve : boundary.curves) {
    Stretches& stretches = stretches_.emplace_back();
    int stretch = 0;
    for (const Segment& segment : curve.segments) {
      if (segment.continuity < smooth_joint) ++stretch;
      stretches.of_segment.push_back(stretch);
    }
    if (stretch == 0) stretches.period = curve.t1() - curve.t0();
  }
  masses_ = test_with([](Index, std::span<double> one) { std::ranges::fill(one, 1.0); }, executor);
}

std::vector<Discretisation::Run> Galerkin::runs() const {
  std::vector<Run> runs;
  for (Index c = 0; c < space_.curves(); ++c) runs.push_back({space_.unknowns(c), c});
  return runs;
}

void Galerkin::find_uses(Range unknowns, std::vector<Use>& uses) const {
  const Index c = space_.curve_of(unknowns.begin);
  const CurveSpace& curve = space_.on(c);
  const Range splines = unknowns.shifted(-space_.unknowns(c).begin);
  const Range elements = curve.support(splines);
  uses.clear();
  for (Index turn = floor_div(elements.begin, curve.elements()); turn <= 0; ++turn) {
    const Index shift = turn * curve.elements();
    const Range panels = panels_.in_cells(c, elements.shifted(-shift));
    for (Index p = panels.begin; p < panels.end; ++p) {
      const Index first = curve.first_spline(panels_[p].cell + shift);
      const Range used = overlap({first, first + space_.degree() + 1}, splines);
      uses.push_back({p, used.shifted(-splines.begin), used.begin - first});
    }
  }
}

void Galerkin::weights(const Use& use, MatrixView out) const {
  const ConstMatrixView values = basis_.on(use.panel);
  for (Index a = 0; a < out.rows; ++a) {
    const double weight = panels_.rule().weights[a] * length(panels_.velocities(use.panel)[a]);
    for (Index k = 0; k < out.cols; ++k) out(a, k) = weight * values(a, use.first_spline + k);
  }
}

void Galerkin::gather(Range unknowns, Patch& patch) const {
  const Index q = panels_.nodes();
  const Index table = q * (space_.degree() + 1);
  find_uses(unknowns, patch.uses);
  const Index count = std::ssize(patch.uses);
  patch.discs.resize(count);
  patch.nodes.resize(count * q);
  patch.weights.resize(count);
  patch.room.resize(count * table);
  for (Index k = 0; k < count; ++k) {
    const Use& use = patch.uses[k];
    patch.discs[k] = panels_.disc(use.panel);
    for (Index a = 0; a < q; ++a) patch.nodes[k * q + a] = panels_.node(use.panel, a);
    patch.weights[k] = {&patch.room[k * table], q, use.unknowns.size(), q};
    weights(use, patch.weights[k]);
  }
}

template <class Values>
std::vector<double> Galerkin::test_with(Values values, const Executor& executor) const {
  const Index q = panels_.nodes();
  std::vector<double> integrals(space_.size());
  for_each_run(executor, space_.size(), 512, [&](Range run) {
    std::vector<Use> uses;
    std::array<double, max_panel_nodes> f{};
    for (Range part{run.begin, run.begin}; part.end < run.end;) {
      part = overlap({part.end, run.end}, space_.unknowns(space_.curve_of(part.end)));
      find_uses(part, uses);
      for (const Use& use : uses) {
        values(use.panel, std::span(f).first(q));
        for (Index a = 0; a < q; ++a) {
          f[a] *= panels_.rule().weights[a] * length(panels_.velocities(use.panel)[a]);
        }
        for (Index k = 0; k < use.unknowns.size(); ++k) {
          integrals[part.begin + use.unknowns.begin + k] +=
              dot(basis_.on(use.panel).column(use.first_spline + k), f);
        }
      }
    }
  });
  return integrals;
}

std::vector<double> Galerkin::integrate(const BoundaryFunction& f, const Executor& executor) const {
  return test_with(
      [&](Index p, std::span<double> values) {
        values_on_panel(f[panels_[p].curve], panels_[p], panels_.rule(), values);
      },
      executor);
}

Disc Galerkin::support(Range unknowns) const {
  thread_local std::vector<Use> uses;
  thread_local std::vector<Disc> discs;
  find_uses(unknowns, uses);
  discs.clear();
  for (const Use& use : uses) discs.push_back(panels_.disc(use.panel));
  return enclose(discs, [](const Disc& disc) { return disc; });
}

void Galerkin::moments(Range unknowns, const Disc& disc, MatrixView out) const {
  thread_local std::vector<Use> uses;
  thread_local struct { Scratch powers, weights; } room;
  const Index q = panels_.nodes();
  const MatrixView powers = room.powers.matrix(series_size, q);
  find_uses(unknowns, uses);
  set_zero(out);
  std::array<Point, max_panel_nodes> z;
  for (const Use& use : uses) {
    for (Index a = 0; a < q; ++a) {
      z[a] = panels_.node(use.panel, a).from(disc.centre) * (1 / disc.radius);
    }
    power_series(std::span(z).first(q), powers);
    const MatrixView w = room.weights.matrix(q, use.unknowns.size());
    weights(use, w);
    product(powers, w, out.column_block(use.unknowns), Write::add);
  }
}

void Galerkin::correct_kernel(Index row_panel, Index column_panel, Point apart,
                              MatrixView kernel) const {
  const GaussRule& rule = panels_.rule();
  if (row_panel == column_panel) {
    for (Index a = 0; a < kernel.rows; ++a) {
      kernel(a, a) = std::log(length(panels_.velocities(row_panel)[a]) / unit_);
    }
    return add_moment_correction(rule, 0, 1, kernel);
  }
  const Panel& row = panels_[row_panel];
  const Panel& column = panels_[column_panel];
  const Stretches& stretches = stretches_[row.curve];
  if (row.curve == column.curve &&
      stretches.of_segment[row.segment] == stretches.of_segment[column.segment]) {
    Extended start = column.t0;
    if (const double period = stretches.period;
        period > 0 && 2 * std::abs(start - row.t0) > period) {
      const Range all = panels_.on_curve(row.curve);
      const Extended first = panels_[all.begin].t0;
      const Extended last = panels_[all.end - 1].t1;
      start = start > row.t0 ? first + (start - last) : last + (start - first);
    }
    const double ratio = column.width() / row.width();
    const double offset = 2 * (start - row.t0) / row.width() + ratio - 1;
    // The tables serve if the curve runs nearly straight and evenly from one panel to the other.
    const Point half_chord = 0.5 * (row.end - row.start);
    if (ratio > 0.06 && ratio < 17 && std::abs(offset) < 256 &&
        std::norm(apart - offset * half_chord) < 0.16 * std::norm(apart)) {
      return add_moment_correction(rule, offset, ratio, kernel);
    }
  }
  replace_close_kernel(panels_, row_panel, column_panel, unit_, kernel);
}

std::optional<UniformRun> Galerkin::as_uniform(Range unknowns) const {
  thread_local std::vector<Use> uses;
  if (unknowns.size() < shortest_uniform_run) return std::nullopt;
  find_uses(unknowns, uses);
  const Panel& first = panels_[uses.front().panel];
  const Stretches& stretches = stretches_[first.curve];
  const bool straddles = uses.back().panel - uses.front().panel != std::ssize(uses) - 1;
  if (straddles && stretches.period == 0) return std::nullopt;
  for (const Use& use : uses) {
    if (!basis_.uniform(use.panel) ||
        stretches.of_segment[panels_[use.panel].segment] != stretches.of_segment[first.segment]) {
      return std::nullopt;
    }
  }
  return UniformRun{unknowns.size(), panels_.on_curve(first.curve), uses.front().panel};
}

bool Galerkin::try_uniform_block(Range rows, Range cols, MatrixView out) const {
  const Index curve = space_.curve_of(rows.begin);
  const Range all = space_.unknowns(curve);
  if (!all.contains(cols.begin)) return false;
  const std::optional<UniformRun> row = as_uniform(rows);
  const std::optional<UniformRun> col = rows == cols || !row ? row : as_uniform(cols);
  Index offset = rows.begin - cols.begin;
  if (stretches_[curve].period > 0 && 2 * std::abs(offset) > all.size()) {
    offset += offset > 0 ? -all.size() : all.size();
  }
  return row && col && uniform_block(panels_, space_.degree(), *row, *col, offset, unit_, out);
}

void Galerkin::near_block(Range rows, Range cols, MatrixView out) const {
  if (try_uniform_block(rows, cols, out)) return;
  thread_local struct { Patch row, col; } patches;
  thread_local struct { Scratch places, kernel, potentials, at_nodes, sums; } room;
  // On the diagonal, the pairs of panels on one side and half of each panel with itself are summed,
  // and the transpose is added.
  const bool diagonal = rows == cols;
  gather(rows, patches.row);
  if (!diagonal) gather(cols, patches.col);
  const Patch& row = patches.row;
  const Patch& col = diagonal ? patches.row : patches.col;
  const Index q = panels_.nodes();
  const Index count = std::ssize(row.uses);

  const MatrixView x = place_columns(row.nodes, room.places);
  const MatrixView kernel = room.kernel.matrix(x.rows, q);
  const MatrixView potentials = room.potentials.matrix(x.rows, cols.size());
  set_zero(potentials);
  for (Index f = 0; f < std::ssize(col.uses); ++f) {
    const Index first = diagonal ? f : 0;
    const Range nodes{first * q / 8 * 8, x.rows};
    log_distances(x.row_block(nodes), std::span(col.nodes).subspan(f * q, q), unit_,
                  kernel.row_block(nodes));
    for (Index e = first; e < count; ++e) {
      const Point apart = col.discs[f].centre - row.discs[e].centre;
      const double reach = row.discs[e].radius + col.discs[f].radius +
                           std::max(row.discs[e].reach, col.discs[f].reach);
      if (dot(apart, apart) > reach * reach) continue;
      correct_kernel(row.uses[e].panel, col.uses[f].panel, apart,
                     kernel.row_block({e * q, (e + 1) * q}));
    }
    for (Index b = 0; diagonal && b < q; ++b) {
      for (Index a = nodes.begin; a < (f + 1) * q; ++a) kernel(a, b) *= a < f * q ? 0 : 0.5;
    }
    product(kernel.row_block(nodes), col.weights[f], potentials.block(nodes, col.uses[f].unknowns),
            Write::add);
  }

  const MatrixView at_nodes = room.at_nodes.matrix(cols.size(), q);
  const MatrixView sums = room.sums.matrix(cols.size(), rows.size());
  set_zero(sums);
  for (Index e = 0; e < count; ++e) {
    transpose(potentials.row_block({e * q, (e + 1) * q}), at_nodes);
    product(at_nodes, row.weights[e], sums.column_block(row.uses[e].unknowns), Write::add);
  }
  for (Index j = 0; j < out.cols; ++j) {
    for (Index i = 0; i < out.rows; ++i) {
      out(i, j) = -1 / (2 * pi) * (sums(j, i) + (diagonal ? sums(i, j) : 0));
    }
  }
}

}  // namespace qibem
