#include "core/analysis/line_limits.hpp"

#include <fmt/format.h>

#include "core/base/physical_constants.hpp"
#include "core/base/si_prefix.hpp"
#include "core/line/modes.hpp"
#include "core/section/clearance.hpp"

namespace qibem {
namespace {

/// Curves that hang together.
struct Body {
  double area = 0;  ///< within its outer rim
  double perimeter = 0;
  double resistivity = 0;  ///< the greatest
  Index conductor = -1;
  double slab = infinity;  ///< the least thickness of those among them
};

std::vector<Body> bodies_of(const Boundary& boundary, std::span<const Outline> outlines) {
  std::vector<Body> bodies(boundary.components.size());
  for (const Curve& curve : boundary.curves) {
    Body& body = bodies[curve.component];
    body.area += curve.side * swept_area(curve, boundary.box.centre());
    body.perimeter += arc_length(curve);
    for (const Segment& segment : curve.segments) {
      const Outline& outline = outlines[segment.outline];
      if (outline.slab) body.slab = std::min(body.slab, outline.slab->high - outline.slab->low);
      if (outline.resistivity <= body.resistivity) continue;
      body.resistivity = outline.resistivity;
      body.conductor = segment.conductor;
    }
  }
  return bodies;
}

}  // namespace

void find_skin_limit(const Boundary& boundary, std::span<const Outline> outlines, double unit,
                     SkinEffect& skin) {
  const std::vector<Body> bodies = bodies_of(boundary, outlines);
  for (std::size_t k = 0; k < bodies.size(); ++k) {
    const Body& body = bodies[k];
    if (body.conductor < 0) continue;
    // Twice the area over the perimeter is a plate's or a tube's thickness, and a wire's radius.
    double thickness = std::min(body.slab, 2 * std::abs(body.area) / body.perimeter);
    const Index parent = boundary.components[k].parent;
    if (parent >= 0 && bodies[parent].conductor == body.conductor) {
      const Body& outer = bodies[parent];
      thickness = std::min(thickness, 2 * (std::abs(outer.area) - std::abs(body.area)) /
                                          (outer.perimeter + body.perimeter));
    }
    const double lowest =
        body.resistivity / (pi * vacuum_permeability * std::pow(thickness * unit / 4, 2));
    if (!(lowest > skin.lowest_frequency && lowest < infinity)) continue;
    skin.lowest_frequency = lowest;
    skin.thinnest = boundary.conductors[body.conductor];
  }
}

double quasi_static_limit(const Boundary& boundary, const TransmissionLine& line, double unit) {
  const Clearance clearance(boundary);
  const auto is_reference = [&](Index c, Index k) {
    const Index conductor = boundary.curves[c].segments[k].conductor;
    return conductor >= 0 && boundary.conductors[conductor] == line.reference;
  };
  std::vector<Box> boxes(boundary.conductors.size());
  std::vector<double> gaps(boxes.size(), infinity);
  for (Index c = 0; c < std::ssize(boundary.curves); ++c) {
    const Curve& curve = boundary.curves[c];
    for (Index k = 0; k < std::ssize(curve.segments) && curve.condition == Condition::dirichlet;
         ++k) {
      const Segment& segment = curve.segments[k];
      if (boundary.is_far(segment) || is_reference(c, k)) continue;
      boxes[segment.conductor].add(bounding_box(segment.piece));
      double& gap = gaps[segment.conductor];
      gap = clearance.distance(segment.piece.points.front(), gap, is_reference);
    }
  }
  double span = 0;
  for (std::size_t k = 0; k < boxes.size(); ++k) {
    const Point sides = boxes[k].high - boxes[k].low;
    if (!boxes[k].empty()) span = std::max(span, std::max(sides.real(), sides.imag()) + gaps[k]);
  }
  const std::vector<bool> present = media_present(boundary);
  const double share = std::ranges::count(present, true) > 1 ? 0.1 : 0.25;
  return share / (modes_of(line).front().delay * span * unit);
}

void warn_of_limits(const TransmissionLine& line, const Listener& listener) {
  if (line.frequencies.empty()) return;
  if (line.skin && line.frequencies.front() < line.skin->lowest_frequency) {
    listener.warn(fmt::format(
        "below {} \"{}\" is under four skin depths thick, so at {} the skin-effect assumption "
        "fails, and the true resistance is greater",
        with_prefix(line.skin->lowest_frequency, "Hz", 2), line.skin->thinnest,
        with_prefix(line.frequencies.front(), "Hz", 6)));
  }
  if (!line.highest_frequency) {
    listener.note(
        "without problem.unit, it is not checked that the section is small beside the wavelength");
  } else if (line.frequencies.back() > *line.highest_frequency) {
    listener.warn(fmt::format(
        "above {} the section is not small beside the wavelength, so at {} the quasi-static "
        "assumption fails: the line may be dispersive, radiate or carry other modes",
        with_prefix(*line.highest_frequency, "Hz", 2),
        with_prefix(line.frequencies.back(), "Hz", 6)));
  }
}

}  // namespace qibem
