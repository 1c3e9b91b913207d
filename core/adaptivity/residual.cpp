#include "core/adaptivity/residual.hpp"

#include "core/field/layer.hpp"
#include "core/mesh/panel_shape.hpp"

namespace qibem {
namespace {

/// Loads are taken this many at a time, which bounds the memory.
constexpr Index loads_at_once = 16;

/// On each panel, Chebyshev points enough for the residual's leading polynomial, and the middle
/// of each interval of the load that is much finer than the panel, lest a narrow feature be missed.
std::vector<Target> sample_points(const PanelledSpace& on, std::span<const LoadCase> cases,
                                  const Executor& executor) {
  const Panels& panels = on.panels;
  std::vector<const BoundaryFunction*> loads;
  for (const LoadCase& one : cases) {
    if (!one.load.varying.empty()) loads.push_back(&one.load.varying);
  }
  std::vector<double> chebyshev(std::max(4, on.space.degree() + 3));
  for (std::size_t k = 0; k < chebyshev.size(); ++k) {
    chebyshev[k] =
        -0.99 * std::cos(pi * static_cast<double>(k) / static_cast<double>(chebyshev.size() - 1));
  }
  std::vector<Target> targets;
  for (Index p = 0; p < panels.size(); ++p) {
    for (const double x : chebyshev) targets.push_back({{}, p, x});
    for (const BoundaryFunction* load : loads) {
      const CurveFunction& f = (*load)[panels[p].curve];
      for (Index k = f.interval_at(panels[p].t0); f.breaks[k] < panels[p].t1; ++k) {
        const double x = panels[p].coordinate(midpoint(f.breaks[k], f.breaks[k + 1]));
        if (std::abs(x) < 1 && 2 * (f.breaks[k + 1] - f.breaks[k]) < panels[p].width()) {
          targets.push_back({{}, p, x});
        }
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

Residuals sample_residuals(const Model& model, const MeshSolution& solution, Range cases,
                           const Executor& executor) {
  const Space& space = solution.space();
  const Panels& panels = solution.on->panels;
  const ConstMatrixView coefficients = solution.coefficients.view().column_block(cases);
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

  const std::vector<Target> targets = sample_points(
      *solution.on, std::span(model.cases).subspan(cases.begin, cases.size()), executor);
  const Layer layer(panels, model.unit(), executor);
  for_each_run(run_serially, coefficients.cols, loads_at_once, [&](Range part) {
    const Matrix charges =
        charges_at_nodes(*solution.on, coefficients.column_block(part), executor);
    const LayerSums sums = layer.sum({charges, {}}, targets, executor);
    for (Index k = 0; k < std::ssize(targets); ++k) {
      const Panel& panel = panels[targets[k].panel];
      const Index e = element_of(panel);
      for (Index j = part.begin; j < part.end; ++j) {
        const Load& load = model.cases[cases.begin + j].load;
        const double level = load.levels.empty() ? 0 : load.levels[panel.curve];
        const double varying =
            load.varying.empty() ? 0 : load.varying[panel.curve](panel.parameter(targets[k].x));
        const double r = (level - solution.constants[cases.begin + j]) + varying +
                         sums.logarithmic(k, j - part.begin) / (2 * pi);
        residuals.largest(e, j) = std::max(residuals.largest(e, j), std::abs(r));
      }
      const Nearest& nearest = sums.nearest[k];
      if (nearest.panel < 0) continue;
      ElementResidual& element = residuals.elements[e];
      element.gap = std::min(element.gap, nearest.distance);
      const std::vector<Curve>& curves = model.boundary.curves;
      if (curves[panels[nearest.panel].curve].component != curves[panel.curve].component) {
        element.gap_to_others = std::min(element.gap_to_others, nearest.distance);
      }
    }
  });
  return residuals;
}

}  // namespace qibem
