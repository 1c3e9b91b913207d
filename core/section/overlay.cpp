#include "core/section/overlay.hpp"

#include <fmt/format.h>

#include <set>

#include "core/base/errors.hpp"
#include "core/section/extraction.hpp"

namespace qibem {
namespace {

/// Clean curves that may cross each other: those of the boundary, then the rims of the fillings.
struct Drawn {
  std::vector<Outline> outlines;
  std::vector<Curve> curves;
  std::vector<Index> media;  ///< for each curve, the medium that it bounds; 0 for the boundary's
};

/// A filling holds the interior of its closed curves, found as for one conductor.
void add_rim(const Filling& filling, Index medium, double join_tolerance, Drawn& drawn,
             Findings& findings) {
  const Index first = std::ssize(drawn.outlines);
  for (Outline outline : filling.outlines) {
    outline.name = filling.medium.name;
    outline.condition = Condition::interface;
    drawn.outlines.push_back(std::move(outline));
  }
  Survey own = survey_drawing(std::span(drawn.outlines).subspan(first), join_tolerance);
  for (const Remark& remark : own.remarks) {
    findings.remark(remark.kind == Remark::Kind::lost ? Remark::Kind::hidden : remark.kind,
                    remark.where, first, first, [&] { return remark.message; });
  }
  const double size = own.boundary.box.diameter();
  const bool closed = own.boundary.regions > 0;
  for (Curve& curve : own.boundary.curves) {
    if (!own.defects.empty()) break;
    for (Segment& segment : curve.segments) {
      segment.outline += first;
      segment.conductor = -1;
    }
    if (!curve.two_sided()) {
      drawn.curves.push_back(std::move(curve));
      drawn.media.push_back(medium);
      continue;
    }
    const Point start = curve.segments.front().piece.points.front();
    const std::string fault =
        fmt::format("{}: the region \"{}\" has an open curve from {} to {}, which holds nothing",
                    filling.place, filling.medium.name, describe_point(start, size),
                    describe_point(curve.segments.back().piece.points.back(), size));
    if (closed) {
      findings.remark(Remark::Kind::open, start, first, first,
                      [&] { return fault + " and is left out; close it if it is meant to count"; });
    } else {
      own.defects.push_back(
          {Defect::Kind::loose_end, start, fault + "; give a closed shape with an area"});
    }
  }
  for (Defect& defect : own.defects) {
    if (findings.defects.size() < max_findings) findings.defects.push_back(std::move(defect));
  }
}

/// Sets the domain and the medium of each face, and says which media lie in the domain at all,
/// covered or not.
std::vector<bool> fill_faces(const Drawn& drawn, const PlaneGraph& graph, const Faces& faces,
                             const Boundary& boundary, Selection& selection) {
  selection.in_domain.resize(faces.size());
  selection.media.resize(faces.size());
  std::vector<bool> wetted(boundary.media.size());
  std::set<Index> around;
  std::set<Index> dry;  // those of them that have not been seen in the domain
  bool in_domain = boundary.domain != Domain::interior;
  const auto cross = [&](Index dart) {
    for (const Index p : graph.passes_over(edge_of(dart))) {
      const Index c = graph.passes()[p].curve;
      const Index medium = drawn.media[c];
      if (medium == 0) {
        in_domain = in_domain == drawn.curves[c].two_sided();
      } else if (around.insert(medium).second) {
        dry.insert(medium);
      } else {
        around.erase(medium);
        dry.erase(medium);
      }
    }
  };
  faces.walk(cross, [&](Index face) {
    selection.in_domain[face] = in_domain;
    selection.media[face] = around.empty() ? 0 : *around.rbegin();
    if (!in_domain) return;
    for (const Index medium : dry) wetted[medium] = true;
    dry.clear();
  });
  return wetted;
}

/// An edge stays if the boundary draws it, or if it parts two media in the domain.
void choose_edges(const Drawn& drawn, const PlaneGraph& graph, const Faces& faces,
                  Selection& selection) {
  selection.owners.assign(graph.edges(), -1);
  selection.inside_right.resize(graph.edges());
  for (Index e = 0; e < graph.edges(); ++e) {
    const Index left = faces.left_of(2 * e);
    const Index right = faces.left_of(2 * e + 1);
    const bool parts = selection.in_domain[left] && selection.media[left] != selection.media[right];
    for (const Index p : graph.passes_over(e)) {
      const Index c = graph.passes()[p].curve;
      if (drawn.media[c] != 0 &&
          !(parts && drawn.media[c] == std::max(selection.media[left], selection.media[right]))) {
        continue;
      }
      selection.owners[e] = p;
      selection.inside_right[e] = drawn.curves[c].side < 0;
      break;
    }
  }
}

void warn_of_absent(std::span<const Filling> fillings, const std::vector<bool>& wetted,
                    Survey& survey) {
  const std::vector<bool> present = media_present(survey.boundary);
  for (Index k = 0; k < std::ssize(fillings); ++k) {
    const Filling& filling = fillings[k];
    if (present[k + 1] || filling.outlines.empty()) continue;
    survey.remark(
        Remark::Kind::covered, filling.outlines.front().path.front().points.front(), k, k, [&] {
          return fmt::format("{}: the region \"{}\" {}", filling.place, filling.medium.name,
                             wetted[k + 1]
                                 ? "is wholly covered by later regions, and has no effect; "
                                   "put it after those that it is to cover"
                                 : "lies outside the domain, and has no effect; move it, or "
                                   "check problem.domain");
        });
  }
}

}  // namespace

void overlay(std::span<const Outline> outlines, std::span<const Filling> fillings,
             double join_tolerance, Survey& survey) {
  if (fillings.empty()) return;
  Boundary& before = survey.boundary;
  Drawn drawn{
      {outlines.begin(), outlines.end()}, before.curves, std::vector<Index>(before.curves.size())};
  for (const Filling& filling : fillings) {
    if (!filling.outlines.empty())
      add_rim(filling, std::ssize(before.media), join_tolerance, drawn, survey);
    before.media.push_back(filling.medium);
  }
  if (outlines.empty()) refuse_defects(survey.defects, survey);
  if (!survey.defects.empty()) return;

  OutlineSet model(drawn.outlines, join_tolerance);
  const PlaneGraph graph = consistent_graph(model, drawn.curves, find_touches(model, drawn.curves));
  const Faces faces(graph);
  Selection selection;
  const std::vector<bool> wetted = fill_faces(drawn, graph, faces, before, selection);
  choose_edges(drawn, graph, faces, selection);
  selection.doublings = before.doublings;
  Boundary after = extract_boundary(
      model, graph, faces, [&](Index p) { return graph.segment(graph.passes()[p]).conductor; },
      selection);
  std::vector<bool> drawn_on(before.conductors.size());
  for (const Edge& edge : edges_of(after)) {
    if (edge.conductor >= 0) drawn_on[edge.conductor] = true;
  }
  if (const auto lost = std::find(drawn_on.begin(), drawn_on.end(), false);
      lost != drawn_on.end()) {
    throw InputError(fmt::format(
        "\"{}\" is lost to rounding beside regions that are {:.3g} across; make them smaller",
        before.conductors[lost - drawn_on.begin()], model.size));
  }
  after.domain = before.domain;
  after.conductors = std::move(before.conductors);
  after.media = std::move(before.media);
  after.box = bounding_box(after.curves);
  before = std::move(after);
  warn_of_absent(fillings, wetted, survey);
}

}  // namespace qibem
