#include "core/section/boundary.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/base/errors.hpp"
#include "core/section/crossings.hpp"
#include "core/section/nesting.hpp"
#include "core/section/welding.hpp"

namespace qibem {
namespace {

void name_conductors(std::span<const Outline> outlines, Boundary& boundary) {
  std::set<std::string> given;
  for (const Outline& outline : outlines) given.insert(outline.name);
  std::vector<std::string> names(outlines.size());  // empty for outlines that were left out
  for (std::size_t c = 0; c < boundary.curves.size(); ++c) {
    std::string fallback = fmt::format("curve {}", c + 1);
    while (given.contains(fallback)) fallback += "'";
    for (const Segment& segment : boundary.curves[c].segments) {
      const std::string& name = outlines[segment.outline].name;
      names[segment.outline] = name.empty() ? fallback : name;
    }
  }
  std::map<std::string, Index> numbers;
  for (const std::string& name : names) {
    if (!name.empty() && numbers.emplace(name, std::ssize(numbers)).second) {
      boundary.conductors.push_back(name);
    }
  }
  for (Curve& curve : boundary.curves) {
    for (Segment& segment : curve.segments) segment.conductor = numbers[names[segment.outline]];
  }
}

void find_stray_arcs(const OutlineSet& model, const Boundary& boundary,
                     std::vector<Defect>& defects) {
  const bool none_closed = std::ranges::none_of(boundary.curves, &Curve::closed);
  for (const Curve& curve : boundary.curves) {
    if (curve.closed || is_domain_within(boundary, curve.parent)) continue;
    const Point start = curve.segments.front().piece.points.front();
    const std::string arc = fmt::format(
        "{} is an open arc from {} to {}", model.describe(curve.segments.front().outline),
        model.describe(start), model.describe(curve.segments.back().piece.points.back()));
    if (none_closed) {
      defects.push_back({Defect::Kind::outside_domain, start,
                         fmt::format("an interior problem needs a closed curve, but {}. Close it, "
                                     "or set problem.domain = \"exterior\" or \"both\"",
                                     arc)});
      return;
    }
    const std::string where =
        curve.parent < 0
            ? "no closed curve surrounds it"
            : "it is inside " + model.describe(boundary.curves[curve.parent].segments[0].outline);
    defects.push_back({Defect::Kind::outside_domain, start,
                       fmt::format("{} and lies outside the domain: {}. Close it, move it into "
                                   "the domain or remove it, or check problem.domain",
                                   arc, where)});
    if (defects.size() == max_defects) return;
  }
}

}  // namespace

Survey survey(std::span<const Outline> outlines, Domain domain, double join_tolerance) {
  const OutlineSet model(outlines, join_tolerance);
  Survey result;
  Boundary& boundary = result.boundary;
  boundary.domain = domain;
  for (const Outline& outline : outlines) boundary.places.push_back(outline.place);
  for (const Chain& chain : join_outlines(model, result.defects)) {
    boundary.curves.push_back(weld(model, chain, result.widest_join));
  }
  const bool welded = result.widest_join > model.resolution;
  if (welded) {
    for (const Curve& curve : boundary.curves) {
      for (const Segment& segment : curve.segments) boundary.box.add(bounding_box(segment.piece));
    }
  } else {
    boundary.box = model.box;
  }
  name_conductors(outlines, boundary);
  find_loose_ends(model, boundary.curves, result.defects);
  find_crossings(model, boundary.curves, welded, result.defects);
  find_nesting(boundary,
               std::ranges::count(result.defects, Defect::Kind::crossing, &Defect::kind) > 0);
  // Any other defect makes it uncertain where the domain is.
  if (result.defects.empty()) find_stray_arcs(model, boundary, result.defects);
  return result;
}

Boundary sound_boundary(Survey survey) {
  if (survey.defects.empty()) return std::move(survey.boundary);
  constexpr std::size_t listed = 5;
  const std::size_t count = survey.defects.size();
  std::string message = survey.defects.front().message;
  for (std::size_t k = 1; k < std::min(count, listed); ++k) {
    message += "\n" + survey.defects[k].message;
  }
  if (count > listed) {
    message += fmt::format("\nand {}{} more; `qibem plot` marks them",
                           count >= max_defects ? "at least " : "", count - listed);
  }
  throw InputError(message);
}

Boundary make_boundary(std::span<const Outline> outlines, Domain domain, double join_tolerance) {
  return sound_boundary(survey(outlines, domain, join_tolerance));
}

double arc_length(const Curve& curve) {
  double sum = 0;
  for (const Segment& segment : curve.segments) sum += arc_length(segment.piece);
  return sum;
}

}  // namespace qibem
