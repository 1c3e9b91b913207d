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
                    const Executor& executor) {
  std::vector<std::span<const Extended>> breaks;
  for (Index c = 0; c < space.curves(); ++c) breaks.emplace_back(space.on(c).mesh().breaks);
  return {boundary, smoothness, breaks, cheapest_order(smoothness, breaks, space.degree()),
          executor};
}

PanelBasis::PanelBasis(const Space& space, const Panels& panels, const Executor& executor)
    : splines_(space.degree() + 1), table_(panels.size()) {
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
    std::array<double, 2 * max_space_degree + 2> knots{};
    std::array<double, max_space_degree + 1> values{};
    for (Index k = run.begin; k < run.end; ++k) {
      const Panel& panel = panels[examples[k]];
      const CurveSpace& curve = space.on(panel.curve);
      curve.local_knots(panel.cell, knots);
      const double length = curve.mesh().element_length(panel.cell);
      const double before = panel.t0 - curve.mesh().breaks[panel.cell];
      for (Index a = 0; a < panels.nodes(); ++a) {
        const double x = (2 * before + panel.width() * (1 + panels.rule().nodes[a])) / length - 1;
        bspline_values(knots, space.degree(), space.degree(), x, values);
        for (Index i = 0; i < splines_; ++i) tables_(a, k * splines_ + i) = values[i];
      }
    }
  });
}

Matrix charges_at_nodes(const PanelledSpace& on, ConstMatrixView coefficients,
                        const Executor& executor) {
  const Space& space = on.space;
  const Panels& panels = on.panels;
  const Index q = panels.nodes();
  Matrix charges(panels.size() * q, coefficients.cols);
  for_each_run(executor, panels.size(), 1024, [&](Range run) {
    for (Index p = run.begin; p < run.end; ++p) {
      const ConstMatrixView values = on.basis.on(p);
      const Range unknowns = space.unknowns(panels[p].curve);
      const Index first = space.on(panels[p].curve).first_spline(panels[p].cell);
      for (Index j = 0; j < coefficients.cols; ++j) {
        for (Index k = 0; k < values.cols; ++k) {
          const double c = coefficients(unknowns.begin + (first + k) % unknowns.size(), j);
          for (Index a = 0; a < q; ++a) charges(p * q + a, j) += c * values(a, k);
        }
        for (Index a = 0; a < q; ++a) charges(p * q + a, j) *= length(panels.velocities(p)[a]);
      }
    }
  });
  return charges;
}

}  // namespace qibem
