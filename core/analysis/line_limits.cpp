#include "core/analysis/line_limits.hpp"

#include <fmt/format.h>

#include <map>

#include "core/base/physical_constants.hpp"
#include "core/base/si_prefix.hpp"
#include "core/geometry/box_tree.hpp"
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

/// One for each component. Where walls join in, the metal goes on in their mirror: each conductor's
/// curve is then a further body, if its chord closes it around metal.
std::vector<Body> bodies_of(const Boundary& boundary, std::span<const Outline> outlines) {
  std::vector<Body> bodies(boundary.components.size());
  std::vector<bool> walled(bodies.size());
  for (const Curve& curve : boundary.curves) {
    if (is_wall(curve.condition)) walled[curve.component] = true;
  }
  for (const Curve& curve : boundary.curves) {
    const bool alone = walled[curve.component];
    const Point start = curve.segments.front().piece.points.front();
    const double chord = length(curve.segments.back().piece.points.back() - start);
    Body& body = alone ? bodies.emplace_back() : bodies[curve.component];
    body.area += curve.side * swept_area(curve, alone ? start : boundary.box.centre());
    body.perimeter += arc_length(curve);
    if (alone && (body.area >= 0 || chord > 0.999 * body.perimeter)) body.area = infinity;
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

/// A signal's box, and its longer side plus its distance from the reference.
struct Reach {
  Box box;
  double span = 0;
};

std::vector<Reach> reaches_of(const Boundary& boundary, const TransmissionLine& line) {
  const Clearance clearance(boundary);
  const auto is_reference = [&](Index c, Index k) {
    const Index conductor = boundary.curves[c].segments[k].conductor;
    return conductor >= 0 && boundary.conductors[conductor] == line.reference;
  };
  std::vector<Reach> reaches(boundary.conductors.size(), {{}, infinity});
  for (Index c = 0; c < std::ssize(boundary.curves); ++c) {
    const Curve& curve = boundary.curves[c];
    for (Index k = 0; k < std::ssize(curve.segments) && curve.condition == Condition::dirichlet;
         ++k) {
      const Segment& segment = curve.segments[k];
      if (boundary.is_far(segment) || is_reference(c, k)) continue;
      Reach& own = reaches[segment.conductor];
      own.box.add(bounding_box(segment.piece));
      own.span = clearance.distance(segment.piece.points.front(), own.span, is_reference);
    }
  }
  std::erase_if(reaches, [](const Reach& one) { return one.box.empty(); });
  for (auto& [box, span] : reaches) {
    const Point sides = box.high - box.low;
    span += std::max(sides.real(), sides.imag());
  }
  return reaches;
}

/// The greatest wavelength in a vacuum at which an infinite layer guides a transverse electric
/// wave: on a plane 4 h sqrt(k - 1), and between two planes 2 h sqrt(k).
double layer_cutoff(const Boundary& boundary, double permittivity) {
  std::map<double, Index> above;  // the region over each height
  for (const Curve& curve : boundary.curves) {
    for (const Segment& segment : curve.segments) {
      const Point start = segment.piece.points.front();
      const Point end = segment.piece.points.back();
      if (boundary.on_cut(start) == boundary.on_cut(end)) continue;
      above[(boundary.on_cut(end) ? start : end).imag()] =
          end.real() > start.real() ? curve.left : curve.right;
    }
  }
  double longest = 0;
  for (auto layer = above.begin(); layer != above.end() && std::next(layer) != above.end();
       ++layer) {
    if (layer->second == no_region) continue;
    const double k = permittivity * boundary.media[boundary.medium_of(layer->second)].coefficient;
    longest = std::max(longest, (std::next(layer)->first - layer->first) *
                                    std::sqrt(std::max(4 * k, 16 * (k - 1))));
  }
  return longest;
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
    const Index parent = k < boundary.components.size() ? boundary.components[k].parent : -1;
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

double quasi_static_limit(const Boundary& boundary, const TransmissionLine& line, double unit,
                          double permittivity) {
  double span = 0;
  for (const Reach& reach : reaches_of(boundary, line)) span = std::max(span, reach.span);
  const std::vector<bool> present = media_present(boundary);
  const double share = std::ranges::count(present, true) > 1 ? 0.1 : 0.25;
  return 1 / (unit * std::max(modes_of(line).front().delay * span / share,
                              layer_cutoff(boundary, permittivity) / speed_of_light));
}

std::vector<Box> conductor_boxes(const Boundary& boundary) {
  std::vector<Box> boxes(boundary.conductors.size());
  for (const Curve& curve : boundary.curves) {
    for (const Segment& segment : curve.segments) {
      if (segment.conductor >= 0) boxes[segment.conductor].add(bounding_box(segment.piece));
    }
  }
  return boxes;
}

Box active_box(const Boundary& boundary, const TransmissionLine& line) {
  Box box;
  for (const Reach& reach : reaches_of(boundary, line)) box.add(widened(reach.box, reach.span));
  return box;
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
