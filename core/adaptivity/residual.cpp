#include "core/adaptivity/residual.hpp"

#include "core/panels/panel_shape.hpp"
#include "core/potential/layer.hpp"

namespace qibem {
namespace {

/// Loads are taken this many at a time, which bounds the memory.
constexpr Index loads_at_once = 16;

/// On each panel, Chebyshev points enough for the residual's leading polynomial, and the middle
/// of each interval of the load that is much finer than the panel, lest a narrow feature be missed.
std::vector<Target> sample_points(const Galerkin& galerkin, const Loads& loads,
                                  const Executor& executor) {
  const Panels& panels = galerkin.panels();
  std::vector<double> chebyshev(std::max(4, galerkin.space().degree() + 3));
  for (std::size_t k = 0; k < chebyshev.size(); ++k) {
    chebyshev[k] =
        -0.99 * std::cos(pi * static_cast<double>(k) / static_cast<double>(chebyshev.size() - 1));
  }
  std::vector<Target> targets;
  for (Index p = 0; p < panels.size(); ++p) {
    for (const double x : chebyshev) targets.push_back({{}, p, x});
    if (loads.varying.empty()) continue;
    const CurveFunction& f = loads.varying[panels[p].curve];
    for (Index k = f.interval_at(panels[p].t0); f.breaks[k] < panels[p].t1; ++k) {
      const double x = panels[p].coordinate(midpoint(f.breaks[k], f.breaks[k + 1]));
      if (std::abs(x) < 1 && 2 * (f.breaks[k + 1] - f.breaks[k]) < panels[p].width()) {
        targets.push_back({{}, p, x});
      }
    }
  }
  for_each_run(executor, std::ssize(targets), 1024, [&](Range run) {
    std::optional<PanelShape> shape;
    for (Index k = run.begin; k < run.end; ++k) {
      if (!shape || targets[k].panel != targets[k - 1].panel)
        shape.emplace(panels, targets[k].panel);
      targets[k].place = shape->place(targets[k].x);
    }
  });
  return targets;
}

}  // namespace

Residuals sample_residuals(const Galerkin& galerkin, const Loads& loads,
                           ConstMatrixView coefficients, std::span<const double> constants,
                           const Executor& executor) {
  const Space& space = galerkin.space();
  const Panels& panels = galerkin.panels();
  std::vector<Index> first_element{0};
  for (Index c = 0; c < space.curves(); ++c)
    first_element.push_back(first_element.back() + space.on(c).elements());
  Residuals residuals{std::vector<ElementResidual>(first_element.back()),
                      Matrix(first_element.back(), coefficients.cols)};
  const auto element_of = [&](const Panel& panel) {
    return first_element[panel.curve] + panel.cell;
  };
  for (Index p = 0; p < panels.size(); ++p) {
    residuals.elements[element_of(panels[p])].length += length(panels[p].end - panels[p].start);
  }

  const std::vector<Target> targets = sample_points(galerkin, loads, executor);
  const Layer layer(panels, galerkin.unit(), executor);
  for_each_run(run_serially, coefficients.cols, loads_at_once, [&](Range part) {
    const Matrix charges = charges_at_nodes(space, panels, galerkin.basis(),
                                            coefficients.column_block(part), executor);
    const LayerSums sums = layer.sum({charges, {}}, targets, executor);
    for (Index k = 0; k < std::ssize(targets); ++k) {
      const Panel& panel = panels[targets[k].panel];
      const Index e = element_of(panel);
      const double varying =
          loads.varying.empty() ? 0 : loads.varying[panel.curve](panel.parameter(targets[k].x));
      for (Index j = part.begin; j < part.end; ++j) {
        const double r = (loads.levels(panel.curve, j) - constants[j]) + varying +
                         sums.logarithmic(k, j - part.begin) / (2 * pi);
        residuals.largest(e, j) = std::max(residuals.largest(e, j), std::abs(r));
      }
      const Nearest& nearest = sums.nearest[k];
      if (nearest.panel < 0) continue;
      ElementResidual& element = residuals.elements[e];
      element.gap = std::min(element.gap, nearest.distance);
      if (panels[nearest.panel].curve != panel.curve) {
        element.gap_to_others = std::min(element.gap_to_others, nearest.distance);
      }
    }
  });
  return residuals;
}

}  // namespace qibem
