#include "core/mesh/panel_basis.hpp"

#include <array>

#include "core/spline/bspline.hpp"

namespace qibem {
namespace {

/// Whether each element has `degree` equal elements on both sides, with only simple knots between.
std::vector<bool> uniform_elements(const CurveSpace& space) {
  const Mesh& mesh = space.mesh();
  const Index n = space.elements();
  const Index beyond = space.wrapped() > 0 ? space.degree() : 0;  // the seam
  std::vector<bool> uniform(n);
  Index first = -beyond;  // of the current run of equal elements
  double run_length = 0;
  for (Index k = -beyond; k < n + beyond; ++k) {
    const Index e = k >= 0 && k < n ? k : floor_mod(k, n);
    const double length = mesh.element_length(e);
    if (mesh.multiplicities[e] != 1 || std::abs(length - run_length) > 1e-15 * length) {
      first = k;
      run_length = length;
    }
    if (k - first >= Index{2} * space.degree()) uniform[k - space.degree()] = true;
  }
  return uniform;
}

}  // namespace

Panels space_panels(const Boundary& boundary, const Smoothness& smoothness, const Space& space,
                    const Executor& executor, double tolerance) {
  std::vector<std::span<const Extended>> breaks;
  for (Index c = 0; c < space.curves(); ++c) breaks.emplace_back(space.on(c).mesh().breaks);
  return {
      boundary, smoothness, breaks,
      cheapest_order(smoothness, breaks, space.degree() + (is_plain(boundary) ? 0 : 1), tolerance),
      executor};
}

PanelBasis::PanelBasis(const Space& space, const Panels& panels, const Executor& executor, Of of)
    : splines_(space.degree() + 1), table_(space.curves() > 0 ? panels.size() : 0) {
  std::vector<Index> examples;  // a panel for each table
  for (Index c = 0; c < space.curves(); ++c) {
    const std::vector<bool> uniform = uniform_elements(space.on(c));
    const std::vector<Extended>& breaks = space.on(c).mesh().breaks;
    for (Index p = panels.on_curve(c).begin; p < panels.on_curve(c).end; ++p) {
      const Panel& panel = panels[p];
      const bool shares = uniform[panel.cell] && panel.t0 == breaks[panel.cell] &&
                          panel.t1 == breaks[panel.cell + 1];
      if (shares && shared_ >= 0) {
        table_[p] = shared_;
        continue;
      }
      table_[p] = std::ssize(examples);
      if (shares) shared_ = table_[p];
      examples.push_back(p);
    }
  }

  tables_ = Matrix(panels.nodes(), std::ssize(examples) * splines_);
  for_each_run(executor, std::ssize(examples), 256, [&](Range run) {
    std::array<double, std::size_t{2} * max_element_splines> knots{};
    std::array<double, max_element_splines> values{};
    for (Index k = run.begin; k < run.end; ++k) {
      const Panel& panel = panels[examples[k]];
      const CurveSpace& curve = space.on(panel.curve);
      curve.local_knots(panel.cell, knots);
      const double length = curve.mesh().element_length(panel.cell);
      const double before = panel.t0 - curve.mesh().breaks[panel.cell];
      for (Index a = 0; a < panels.nodes(); ++a) {
        const double x = (2 * before + panel.width() * (1 + panels.rule().nodes[a])) / length - 1;
        (of == Of::values ? bspline_values : bspline_slopes)(knots, space.degree(), space.degree(),
                                                             x, values);
        const double factor = of == Of::values ? 1 : panel.width() / length;
        for (Index i = 0; i < splines_; ++i) tables_(a, k * splines_ + i) = factor * values[i];
      }
    }
  });
}

void add_spline(const Space& space, const PanelBasis& basis, const Panels& panels, Index panel,
                ConstMatrixView coefficients, double factor, MatrixView out) {
  if (coefficients.cols == 0) return;
  const ConstMatrixView values = basis.on(panel);
  const Range unknowns = space.unknowns(panels[panel].curve);
  const Index first = space.on(panels[panel].curve).first_spline(panels[panel].cell);
  for (Index k = 0; k < values.cols; ++k) {
    const Index row = unknowns.begin + (first + k) % unknowns.size();
    for (Index j = 0; j < coefficients.cols; ++j) {
      const double c = factor * coefficients(row, j);
      for (Index a = 0; a < values.rows; ++a) out(a, j) += c * values(a, k);
    }
  }
}

}  // namespace qibem
