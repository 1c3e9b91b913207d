#include "core/equation/integrals.hpp"

#include "core/equation/dirichlet_data.hpp"
#include "core/field/jumps.hpp"
#include "core/mesh/panel_basis.hpp"
#include "core/mesh/segment_map.hpp"

namespace qibem {
namespace {

Matrix charges_of(const Solution& solution, const PanelledSpace& on, const Executor& executor) {
  const Index unknowns = solution.space.size();
  return charges_at_nodes(on, {solution.coefficients.data(), unknowns, 1, unknowns}, executor);
}

}  // namespace

std::vector<Flux> fluxes(const Solution& solution, const PanelledSpace& on,
                         const Executor& executor) {
  const Boundary& boundary = solution.boundary;
  const Panels& panels = on.panels;
  const Matrix charges = charges_of(solution, on, executor);
  std::vector<Extended> sums(boundary.conductors.size());
  for (Index p = 0; p < panels.size(); ++p) {
    Extended& sum = sums[boundary.curves[panels[p].curve].segments[panels[p].segment].conductor];
    sum = sum + dot(panels.rule().weights, charges.column(0).subspan(p * panels.nodes()));
  }
  for (const Curve& curve : boundary.curves) {
    for (const Segment& segment : curve.segments) {
      if (curve.two_sided()) break;  // the flux into one side leaves the other
      sums[segment.conductor] =
          sums[segment.conductor] + jump_flux(solution.jumps, segment, curve.side);
    }
  }
  std::vector<Flux> result;
  for (std::size_t k = 0; k < sums.size(); ++k)
    result.push_back({boundary.conductors[k], sums[k].high});
  for (const Jump& jump : solution.jumps) {
    const auto [before, after] = conductors_beside(boundary, jump);
    if (before != after) result[before].value = result[after].value = std::nullopt;
  }
  return result;
}

DensityError density_error(const Solution& solution, const PanelledSpace& on, const Datum& exact,
                           const Executor& executor) {
  const Panels& panels = on.panels;
  const Index q = panels.nodes();
  const Matrix charges = charges_of(solution, on, executor);
  const auto maps = segment_maps(solution.boundary);
  std::array<double, 2> errors{};
  std::array<double, 2> norms{};
  // The points are prepared in parallel; the datum is called from this thread alone.
  std::vector<BoundaryPoint> points;
  for_each_run(run_serially, panels.size(), 8192, [&](Range part) {
    points.resize(part.size() * q);
    for_each_run(executor, part.size() * q, 1024, [&](Range run) {
      for (Index k = run.begin; k < run.end; ++k) {
        const Panel& panel = panels[part.begin + k / q];
        points[k] = maps[panel.curve][panel.segment].boundary_point(
            panel.parameter(panels.rule().nodes[k % q]),
            solution.boundary.curves[panel.curve].side);
      }
    });
    for (Index p = part.begin; p < part.end; ++p) {
      const bool one_sided = !solution.boundary.curves[panels[p].curve].two_sided();
      for (Index a = 0; a < q; ++a) {
        const BoundaryPoint& point = points[(p - part.begin) * q + a];
        const double speed = length(panels.velocities(p)[a]);
        double density = charges(p * q + a, 0) / speed;
        if (one_sided)
          density += dot(point.normal, jump_gradient(solution.jumps, panels.node(p, a)));
        const double wanted = finite_value(exact, point);
        const std::array weights{speed, panels[p].width() / 2};
        for (std::size_t k = 0; k < 2; ++k) {
          errors[k] +=
              panels.rule().weights[a] * weights[k] * (density - wanted) * (density - wanted);
          norms[k] += panels.rule().weights[a] * weights[k] * wanted * wanted;
        }
      }
    }
  });
  const auto relative = [&](int k) { return std::sqrt(errors[k] / (norms[k] > 0 ? norms[k] : 1)); };
  return {relative(0), relative(1)};
}

}  // namespace qibem
