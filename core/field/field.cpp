#include "core/field/field.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/field/double_layer.hpp"
#include "core/field/jumps.hpp"
#include "core/field/layer.hpp"
#include "core/mesh/panel_basis.hpp"
#include "core/mesh/segment_map.hpp"

namespace qibem {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

/// The Cauchy densities of the one-sided curves, each times side / 2 pi: u dF/dx for the double
/// layer; du/dx for its derivative, by parts; and dF/dx for the winding number. Each is complex.
enum Density : Index { dipole, derivative, winding, density_count };

Complex complex_entry(const Matrix& pairs, Index row, Index column) {
  return {pairs(row, 2 * column), pairs(row, 2 * column + 1)};
}

Matrix data_densities(const Solution& solution, const Panels& panels) {
  const Index q = panels.nodes();
  Matrix densities(panels.size() * q, 2 * density_count);
  for (Index p = 0; p < panels.size(); ++p) {
    const Panel& panel = panels[p];
    const CurveFunction& data = solution.data[panel.curve];
    const double scale = solution.boundary.curves[panel.curve].side / (2 * pi);
    for (Index a = 0; a < q; ++a) {
      const Extended t = panel.parameter(panels.rule().nodes[a]);
      const auto set = [&](Density which, Complex value) {
        densities(p * q + a, 2 * which) = value.real();
        densities(p * q + a, 2 * which + 1) = value.imag();
      };
      const Point step = scale * panels.velocities(p)[a];
      set(dipole, data.value(panel.cell, t) * step);
      set(derivative, scale * data.derivative(panel.cell, t) * panel.width() / 2);
      set(winding, step);
    }
  }
  return densities;
}

/// Integration by parts leaves a term residue / (at - z) of the double layer's derivative at each
/// junction where the data of the one-sided curves jump.
struct EndTerm {
  Point at;
  double residue = 0;
};

std::vector<EndTerm> end_terms(const Solution& solution) {
  const Boundary& boundary = solution.boundary;
  std::vector<EndTerm> terms;
  std::vector<bool> done(boundary.junctions.size());
  for (const Jump& jump : solution.jumps) {
    const Index junction = jump.junction(boundary);
    if (junction < 0 || done[junction]) continue;
    done[junction] = true;
    EndTerm& term = terms.emplace_back(EndTerm{jump.at});
    for (const Ray& ray : boundary.junctions[junction].rays) {
      const Curve& curve = boundary.curves[ray.curve];
      if (curve.two_sided()) continue;
      const double value = solution.data[ray.curve]({ray.last ? curve.t1() : curve.t0()});
      term.residue += (ray.last ? -1 : 1) * curve.side * value / (2 * pi);
    }
  }
  return terms;
}

bool at_break(const Curve& curve, Index segment, Point z, double contact) {
  const Piece& piece = curve.segments[segment].piece;
  if (curve.has_ends() && ((segment == 0 && length(z - piece.points.front()) <= 2 * contact) ||
                           (segment + 1 == std::ssize(curve.segments) &&
                            length(z - piece.points.back()) <= 2 * contact))) {
    return true;
  }
  const Index next = (segment + 1) % std::ssize(curve.segments);
  return std::ranges::any_of(std::array{segment, next}, [&](Index k) {
    return curve.segments[k].starts_at_corner() &&
           length(z - curve.segments[k].piece.points.front()) <= 2 * contact;
  });
}

FieldValue boundary_value(const Solution& solution, const Panel& panel, double x, double contact) {
  const Curve& curve = solution.boundary.curves[panel.curve];
  const CurveFunction& data = solution.data[panel.curve];
  const SegmentMap map(curve.segments[panel.segment]);
  const Extended t = panel.parameter(x);
  Place z = map.place(t);
  bool singular = curve.two_sided() || at_break(curve, panel.segment, z.rounded(), contact);
  for (const Jump& jump : solution.jumps) {
    if (length(z.from(jump.at)) > 2 * contact) continue;
    z = {jump.at, 0};
    singular = true;
  }
  FieldValue value{true, data(t) + jump_potential(solution.jumps, z), {undefined, undefined}};
  const Point velocity = map.velocity(t);
  if (singular || velocity == Point()) return value;
  const double speed = length(velocity);
  value.gradient = velocity / speed *
                       Complex(data.derivative(data.interval_at(t), t) / speed,
                               -curve.side * spline_density(solution, panel.curve, panel.cell, t)) +
                   jump_gradient(solution.jumps, z);
  return value;
}

std::vector<Target> targets_at(std::span<const Point> points) {
  std::vector<Target> targets;
  targets.reserve(points.size());
  for (const Point z : points) {
    if (!(std::abs(z.real()) < max_coordinate && std::abs(z.imag()) < max_coordinate)) {
      throw InputError(
          fmt::format("the point ({}, {}) is not finite or is beyond {}; give a nearer one",
                      z.real(), z.imag(), max_coordinate));
    }
    targets.push_back({{z, 0}});
  }
  return targets;
}

}  // namespace

std::vector<FieldValue> evaluate_field(const Solution& solution, std::span<const Point> points,
                                       const Executor& executor) {
  if (std::ssize(solution.coefficients) != solution.space.size()) {
    throw InputError("the system has been assembled but not solved; solve the problem first");
  }
  const Boundary& boundary = solution.boundary;
  const Smoothness smoothness(boundary, executor);
  const PanelledSpace on(boundary, smoothness, solution.space, executor);
  const Panels& panels = on.panels;
  const Index unknowns = solution.space.size();
  const Matrix real_charges =
      charges_at_nodes(on, {solution.coefficients.data(), unknowns, 1, unknowns}, executor);
  Matrix charges(real_charges.rows(), 2);
  copy(real_charges, charges);
  const Layer single_layer(panels, 1, executor);

  std::vector<bool> one_sided;
  for (const Curve& curve : boundary.curves) one_sided.push_back(!curve.two_sided());
  const Panels dipole_panels =
      data_panels(boundary, smoothness, solution.data, one_sided, executor);
  const Matrix dipoles = data_densities(solution, dipole_panels);
  const std::vector<EndTerm> ends = end_terms(solution);
  std::optional<Layer> double_layer;
  if (dipole_panels.size() > 0) double_layer.emplace(dipole_panels, 1, executor);

  const double contact = 2e-15 * (length(boundary.box.centre()) + boundary.box.diameter());
  std::vector<FieldValue> values(points.size());
  // Batches bound the memory, and each has enough points to outweigh its pass over the panels.
  const Index batch = std::clamp<Index>(16 * panels.size(), 1 << 15, 1 << 20);
  for_each_run(executor, std::ssize(points), batch, [&](Range part) {
    const std::vector<Target> targets = targets_at(points.subspan(part.begin, part.size()));
    const LayerSums single = single_layer.sum({real_charges, charges}, targets, executor);
    const Matrix data = double_layer ? double_layer->sum({{}, dipoles}, targets, executor).cauchy
                                     : Matrix(part.size(), dipoles.cols());
    for_each_run(executor, part.size(), 4096, [&](Range run) {
      for (Index k = run.begin; k < run.end; ++k) {
        FieldValue& value = values[part.begin + k];
        if (const Nearest& nearest = single.nearest[k]; nearest.distance <= contact) {
          value = boundary_value(solution, panels[nearest.panel], nearest.x, contact);
        } else if (complex_entry(data, k, winding).imag() <
                   (boundary.domain == Domain::interior ? 0.5 : -0.5)) {
          value = {false, undefined, {undefined, undefined}};
        } else {
          Complex slope = complex_entry(data, k, derivative);
          for (const auto& [at, residue] : ends) slope -= residue / targets[k].place.from(at);
          value = {true,
                   solution.constant - single.logarithmic(k, 0) / (2 * pi) +
                       complex_entry(data, k, dipole).imag() +
                       jump_potential(solution.jumps, targets[k].place),
                   std::conj(complex_entry(single.cauchy, k, 0)) / (2 * pi) +
                       Point(0, 1) * std::conj(slope) +
                       jump_gradient(solution.jumps, targets[k].place)};
        }
      }
    });
  });
  return values;
}

}  // namespace qibem
