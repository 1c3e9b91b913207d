#include "core/field/double_layer.hpp"

#include "core/base/errors.hpp"
#include "core/field/layer.hpp"
#include "core/mesh/panel_shape.hpp"
#include "core/mesh/resolve.hpp"
#include "core/mesh/segment_map.hpp"

namespace qibem {
namespace {

bool is_zero(const CurveFunction& f) {
  return std::ranges::all_of(f.series, [](const CurveFunction::Series& series) {
    return series == CurveFunction::Series{};
  });
}

/// side u dF/dx / 2 pi at the nodes.
Matrix dipoles(const Boundary& boundary, const Panels& panels, const BoundaryFunction& data) {
  const Index q = panels.nodes();
  Matrix densities(panels.size() * q, 2);
  for (Index p = 0; p < panels.size(); ++p) {
    const Panel& panel = panels[p];
    for (Index a = 0; a < q; ++a) {
      const double u = data[panel.curve].value(panel.cell, panel.parameter(panels.rule().nodes[a]));
      const Point dipole =
          boundary.curves[panel.curve].side * u / (2 * pi) * panels.velocities(p)[a];
      densities(p * q + a, 0) = dipole.real();
      densities(p * q + a, 1) = dipole.imag();
    }
  }
  return densities;
}

/// Points of the boundary, placed on the panels where their curve has some.
std::vector<Target> targets_at(std::span<const CurvePoint> points, const Panels& panels,
                               const std::vector<std::vector<SegmentMap>>& maps,
                               const Executor& executor) {
  std::vector<Target> targets(points.size());
  for_each_run(executor, std::ssize(points), 256, [&](Range run) {
    std::optional<PanelShape> shape;
    for (Index k = run.begin; k < run.end; ++k) {
      const auto& [c, segment, t] = points[k];
      if (panels.on_curve(c).empty()) {
        targets[k].place = maps[c][segment].place(t);
        continue;
      }
      const Index p = panels.at(c, t);
      if (!shape || p != targets[k - 1].panel) shape.emplace(panels, p);
      const double x = panels[p].coordinate(t);
      targets[k] = {shape->place(x), p, x};
    }
  });
  return targets;
}

}  // namespace

Panels data_panels(const Boundary& boundary, const Smoothness& smoothness,
                   const BoundaryFunction& data, const std::vector<bool>& wanted,
                   const Executor& executor) {
  std::vector<std::span<const Extended>> breaks(data.size());
  for (std::size_t c = 0; c < data.size(); ++c) {
    if (wanted[c]) breaks[c] = data[c].breaks;
  }
  return {boundary, smoothness, breaks, {CurveFunction::terms, 6}, executor};
}

Load constant_load(const Boundary& boundary, std::span<const double> values) {
  // In the domain, the double layer of 1 on a component is 0 outside the component. Inside, it is 1
  // if no domain lies just outside, and else 0; in a hole in the domain it is 1 less.
  const std::vector<Component>& components = boundary.components;
  const auto outside = [&](Index k) { return components[k].in_domain ? 1.0 : 0.0; };
  std::vector<std::optional<double>> enclosing(components.size());  // that of all around each
  std::vector<Index> unknown;
  Load load;
  for (const Curve& curve : boundary.curves) {
    for (Index k = curve.component; k >= 0 && !enclosing[k]; k = components[k].parent) {
      unknown.push_back(k);
    }
    for (; !unknown.empty(); unknown.pop_back()) {
      const Index k = unknown.back();
      const Index parent = components[k].parent;
      enclosing[k] = parent < 0 ? 0
                                : enclosing[parent].value_or(0) +
                                      values[parent] * (outside(k) - outside(parent));
    }
    load.levels.push_back(values[curve.component] * outside(curve.component) -
                          enclosing[curve.component].value_or(0));
  }
  return load;
}

Load data_load(const Boundary& boundary, const Smoothness& smoothness, const BoundaryFunction& data,
               double scale, double tolerance, const Executor& executor) {
  // A constant comes out of each component's data first, since its double layer is known exactly.
  std::vector<double> constants(boundary.components.size());
  for (Index c = std::ssize(data) - 1; c >= 0; --c) {
    constants[boundary.curves[c].component] = data[c].series.front()[0];
  }
  BoundaryFunction rest = data;
  std::vector<bool> sources;
  for (Index c = 0; c < std::ssize(data); ++c) {
    for (CurveFunction::Series& series : rest[c].series)
      series[0] -= constants[boundary.curves[c].component];
    sources.push_back(!boundary.curves[c].two_sided() && !is_zero(rest[c]));
  }
  Load load = constant_load(boundary, constants);
  const Panels panels = data_panels(boundary, smoothness, rest, sources, executor);
  if (panels.size() == 0) {
    if (!std::ranges::all_of(rest, is_zero)) load.varying = std::move(rest);
    return load;
  }

  const Layer layer(panels, boundary.box.diameter(), executor);
  const Matrix densities = dipoles(boundary, panels, rest);
  const auto maps = segment_maps(boundary);
  const auto values_at = [&](std::span<const CurvePoint> points) {
    const LayerSums sums =
        layer.sum({{}, densities}, targets_at(points, panels, maps, executor), executor);
    std::vector<double> values(points.size());
    for_each_run(executor, std::ssize(points), 1024, [&](Range run) {
      for (Index k = run.begin; k < run.end; ++k) {
        // The limit from the domain exceeds the principal value by half of u.
        const double share = boundary.curves[points[k].curve].two_sided() ? 1 : 0.5;
        values[k] = share * rest[points[k].curve](points[k].t) - sums.cauchy(k, 1);
      }
    });
    return values;
  };
  std::vector<std::vector<Extended>> breaks;
  for (const CurveFunction& on_curve : rest) breaks.push_back(on_curve.breaks);
  Resolved resolved =
      resolve(boundary, breaks, values_at, {.tolerance = tolerance, .scale = scale});
  if (!resolved.complete) {
    throw RunError("the double layer of the Dirichlet data could not be resolved; smooth the data");
  }
  load.varying = std::move(resolved.function);
  return load;
}

}  // namespace qibem
