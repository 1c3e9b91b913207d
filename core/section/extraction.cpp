#include "core/section/extraction.hpp"

#include "core/base/disjoint_sets.hpp"
#include "core/section/parametrisation.hpp"

namespace qibem {
namespace {

class Extractor {
 public:
  Extractor(std::span<const Outline> outlines, const PlaneGraph& graph,
            const std::function<Index(Index)>& conductor_of, const Selection& selection)
      : outlines_(outlines),
        graph_(graph),
        conductor_of_(conductor_of),
        selection_(selection),
        fans_(graph.vertices(), graph.darts(),
              [&](Index dart) { return owner(dart) < 0 ? -1 : graph.origin(dart); }),
        ray_of_(graph.darts()) {
    std::vector<bool> used(graph.edges());
    for (Index p = 0; p < std::ssize(graph.passes()); ++p) {
      const Index dart = graph.passes()[p].dart;
      if (owner(dart) != p || used[edge_of(dart)]) continue;
      const std::vector<Index> walk = walk_through(dart);
      for (const Index step : walk) used[edge_of(step)] = true;
      add_curve(walk, dart);
    }
    add_junctions();
    for (Curve& curve : boundary_.curves) parametrise(curve);
  }

  /// Faces that no chosen edge parts are one area. Areas and components alternate in a tree, whose
  /// root is the unbounded area.
  void find_regions(const Faces& faces) {
    DisjointSets joined(faces.size());
    for (Index dart = 0; dart < graph_.darts(); dart += 2) {
      if (owner(dart) < 0) joined.unite(faces.left_of(dart), faces.left_of(twin(dart)));
    }
    const std::vector<Index> area_of = joined.labels();
    std::vector<Index> regions;
    for (Index face = 0; face < faces.size(); ++face) {
      if (area_of[face] < std::ssize(regions)) continue;
      regions.push_back(selection_.in_domain[face] ? boundary_.regions++ : no_region);
      if (selection_.in_domain[face] && !selection_.media.empty())
        boundary_.region_media.push_back(selection_.media[face]);
    }
    std::vector<Curve>& curves = boundary_.curves;
    DisjointSets linked(std::ssize(curves));
    for (const Junction& junction : boundary_.junctions) {
      for (const Ray& ray : junction.rays) linked.unite(ray.curve, junction.rays.front().curve);
    }
    const std::vector<Index> components = linked.labels();
    // Bank 2 c is the left of curve c, and 2 c + 1 its right.
    const Index banks = 2 * std::ssize(curves);
    const auto area_at = [&](Index bank) {
      return area_of[faces.left_of(first_darts_[bank / 2] ^ bank % 2)];
    };
    for (Index c = 0; c < std::ssize(curves); ++c) {
      curves[c].component = components[c];
      curves[c].left = regions[area_at(2 * c)];
      curves[c].right = regions[area_at(2 * c + 1)];
      if (!curves[c].two_sided()) curves[c].side = curves[c].left == no_region ? -1 : 1;
    }

    boundary_.components.resize(label_count(components));
    const Buckets of_area(std::ssize(regions), banks, area_at);
    const Buckets of_component(label_count(components), banks,
                               [&](Index bank) { return components[bank / 2]; });
    std::vector<bool> placed(boundary_.components.size());
    std::vector<bool> reached(regions.size());
    std::vector<std::pair<Index, Index>> open{{0, -1}};  // an area, and the component around it
    for (reached[0] = true; !open.empty();) {
      const auto [area, parent] = open.back();
      open.pop_back();
      for (const Index bank : of_area[area]) {
        const Index component = components[bank / 2];
        if (placed[component]) continue;
        placed[component] = true;
        boundary_.components[component] = {parent, regions[area] != no_region};
        for (const Index inner : of_component[component]) {
          if (!reached[area_at(inner)]) open.emplace_back(area_at(inner), component);
          reached[area_at(inner)] = true;
        }
      }
    }
  }

  Boundary finish() && { return std::move(boundary_); }

 private:
  [[nodiscard]] Index owner(Index dart) const { return selection_.owners[edge_of(dart)]; }

  [[nodiscard]] Condition condition(Index dart) const {
    return outlines_[graph_.outline(owner(dart))].condition;
  }
  [[nodiscard]] bool is_junction(Index vertex) const {
    const std::span<const Index> fan = fans_[vertex];
    return fan.size() > 2 || (fan.size() == 2 && condition(fan[0]) != condition(fan[1]));
  }

  /// The dart that goes on from another, or -1 at a tip or a junction.
  [[nodiscard]] Index onward(Index dart) const {
    const Index vertex = graph_.origin(twin(dart));
    const std::span<const Index> fan = fans_[vertex];
    return fan.size() < 2 || is_junction(vertex) ? -1 : fan[0] == twin(dart) ? fan[1] : fan[0];
  }

  /// The darts of the curve through one. If it has no ends, it starts there.
  [[nodiscard]] std::vector<Index> walk_through(Index dart) const {
    Index first = dart;
    for (Index back = onward(twin(first)); back >= 0; back = onward(twin(first))) {
      first = twin(back);
      if (first == dart) break;
    }
    std::vector<Index> walk{first};
    for (Index next = onward(first); next >= 0 && next != first; next = onward(next)) {
      walk.push_back(next);
    }
    return walk;
  }

  /// Darts whose owners follow each other on one segment make one segment again.
  void add_curve(std::span<const Index> walk, Index leading) {
    const std::span<const Pass> passes = graph_.passes();
    const Index index = std::ssize(boundary_.curves);
    Curve& curve = boundary_.curves.emplace_back();
    curve.closed = graph_.origin(walk.front()) == graph_.origin(twin(walk.back()));
    curve.side = selection_.inside_right[edge_of(leading)] ? -1 : 1;
    curve.condition = condition(leading);
    first_darts_.push_back(walk.front());
    ray_of_[walk.front()] = {index, false};
    ray_of_[twin(walk.back())] = {index, true};
    for (auto first = walk.begin(); first != walk.end();) {
      const Pass& start = passes[owner(*first)];
      const bool along = start.dart == *first;
      const auto continues = [&](Index before, Index dart) {
        const Pass& pass = passes[owner(dart)];
        return owner(dart) == owner(before) + (along ? 1 : -1) && (pass.dart == dart) == along &&
               pass.curve == start.curve && pass.segment == start.segment;
      };
      auto last = first;
      while (last + 1 != walk.end() && continues(*last, last[1])) ++last;
      const Pass& end = passes[owner(*last)];
      const Segment& source = graph_.segment(start);
      Piece piece = along ? part(source.piece, start.u0, end.u1)
                          : reversed(part(source.piece, end.u0, start.u1));
      move_ends(piece, graph_.point(graph_.origin(*first)),
                graph_.point(graph_.origin(twin(*last))));
      curve.segments.push_back({std::move(piece), source.outline, conductor_of_(owner(*first))});
      first = last + 1;
    }
  }

  void add_junctions() {
    for (Index v = 0; v < graph_.vertices(); ++v) {
      if (!is_junction(v)) continue;
      const std::span<Index> fan = fans_[v];
      std::ranges::sort(fan, {}, [&](Index dart) { return graph_.rank(dart); });
      Junction junction{graph_.point(v), {}};
      for (std::size_t k = 0; k < fan.size(); ++k) {
        const double next =
            k + 1 < fan.size() ? graph_.bearing(fan[k + 1]) : graph_.bearing(fan[0]) + 2 * pi;
        Ray& ray = junction.rays.emplace_back(ray_of_[fan[k]]);
        ray.wedge = std::clamp(next - graph_.bearing(fan[k]), 0.0, 2 * pi);
        boundary_.curves[ray.curve].junctions[ray.last ? 1 : 0] = std::ssize(boundary_.junctions);
      }
      boundary_.junctions.push_back(std::move(junction));
    }
  }

  std::span<const Outline> outlines_;
  const PlaneGraph& graph_;
  const std::function<Index(Index)>& conductor_of_;
  const Selection& selection_;
  Buckets fans_;                    ///< the chosen darts at each vertex
  std::vector<Ray> ray_of_;         ///< for the darts at the ends of curves
  std::vector<Index> first_darts_;  ///< of each curve
  Boundary boundary_;
};

}  // namespace

Boundary extract_boundary(const OutlineSet& model, const PlaneGraph& graph, const Faces& faces,
                          const std::function<Index(Index)>& conductor_of,
                          const Selection& selection) {
  Extractor extractor(model.outlines, graph, conductor_of, selection);
  extractor.find_regions(faces);
  Boundary boundary = std::move(extractor).finish();
  for (const Outline& outline : model.outlines) boundary.places.push_back(outline.place);
  boundary.doublings = selection.doublings;
  return boundary;
}

Path left_out(const PlaneGraph& graph, const Selection& selection) {
  Path pieces;
  for (Index e = 0; e < graph.edges(); ++e) {
    if (selection.owners[e] >= 0) continue;
    const Pass& pass = graph.passes()[graph.passes_over(e).front()];
    pieces.push_back(part(graph.segment(pass).piece, pass.u0, pass.u1));
  }
  return pieces;
}

}  // namespace qibem
