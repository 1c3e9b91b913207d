#include "core/section/plane_graph.hpp"

#include <fmt/format.h>

#include <map>

#include "core/base/disjoint_sets.hpp"
#include "core/base/errors.hpp"
#include "core/geometry/contact.hpp"
#include "core/section/cutting.hpp"

namespace qibem {
namespace {

constexpr std::size_t most_copies = 1000;

/// For two strands with the same ends.
bool coincide(const Piece& a, const Piece& b, double gap) {
  return std::ranges::all_of(std::array{0.5, 0.2, 0.8}, [&](double u) {
    return foot_of(point_at(a, u), b, 4 * gap).has_value();
  });
}

/// The direction in which a strand leaves one of its ends, past what is noise.
double leaving_angle(const Piece& strand, bool forward, double gap) {
  const int n = strand.degree();
  const auto point = [&](int k) { return strand.points[forward ? k : n - k]; };
  int k = 1;
  while (k < n && length(point(k) - point(0)) < 10 * gap) ++k;
  return std::arg(point(k) - point(0));
}

/// The way from one end of a strand to its point at this distance.
Point offset_at(const Piece& strand, bool forward, double radius) {
  const Tracer tracer(strand, forward ? strand.points.front() : strand.points.back());
  double near = forward ? 0 : 1;
  double far = 1 - near;
  // Newton's method, within a bracket.
  Tracer::Jet jet = tracer(std::lerp(near, far, std::min(1.0, radius / length(chord_of(strand)))));
  for (int step = 0; step < 60 && std::abs(length(jet.at) - radius) > 1e-14 * radius; ++step) {
    const double miss = length(jet.at) - radius;
    (miss < 0 ? near : far) = jet.u;
    const double u = jet.u - miss * length(jet.at) / dot(jet.at, jet.velocity);
    jet = tracer((u - near) * (u - far) < 0 ? u : (near + far) / 2);
  }
  return jet.at;
}

}  // namespace

PlaneGraph::PlaneGraph(const OutlineSet& model, std::span<const Curve> curves, Touches touches)
    : curves_(curves),
      centre_(model.box.centre()),
      resolution_(model.resolution),
      meets_(touches.meets) {
  add_edges(touches);
  const Index count = std::ssize(passes_);
  along_ = {std::ssize(curves), count, [&](Index p) { return passes_[p].curve; }};
  over_ = {edges(), count, [&](Index p) { return edge_of(passes_[p].dart); }};
  for (Index e = 0; e < edges(); ++e) {
    if (over_[e].size() <= most_copies) continue;
    throw InputError(fmt::format("the stretch of {} at {} is drawn {} times; remove the copies",
                                 model.describe(outline(over_[e].front())),
                                 model.describe(middle(e)), over_[e].size()));
  }
  for (const Piece& shape : shapes_) bulges_.push_back(bulge_area(shape));
  order_fans(model);
  find_cycles();
}

void PlaneGraph::add_edges(Touches& touches) {
  Cuts cuts = cut_strands(curves_, touches, centre_, resolution_);
  points_ = std::move(cuts.vertices);
  std::multimap<std::pair<Index, Index>, Index> between;  // the edges of curves that meet any
  const auto dart_along = [&](Piece shape, Index from, Index to, bool may_repeat) {
    const std::pair<Index, Index> ends = std::minmax(from, to);
    if (may_repeat) {
      for (auto [known, last] = between.equal_range(ends); known != last; ++known) {
        const Index e = known->second;
        if (coincide(shape, shapes_[e], resolution_))
          return 2 * e + (origin(2 * e) == from ? 0 : 1);
      }
      between.emplace(ends, edges());
    }
    shapes_.push_back(std::move(shape));
    origins_.insert(origins_.end(), {from, to});
    return darts() - 2;
  };
  for (std::size_t k = 0; k < touches.strands.size(); ++k) {
    Strand& strand = touches.strands[k];
    const std::vector<Cut>& own = cuts.on_strand[k];
    for (auto to = own.begin() + 1; to != own.end(); ++to) {
      const Cut& from = to[-1];
      Piece shape = own.size() == 2 ? std::move(strand.piece) : part(strand.piece, from.u, to->u);
      move_ends(shape, points_[from.vertex] - centre_, points_[to->vertex] - centre_);
      const Index dart =
          dart_along(std::move(shape), from.vertex, to->vertex, meets_[strand.curve]);
      passes_.push_back(
          {strand.curve, strand.segment, strand.whole(from.u), strand.whole(to->u), dart});
    }
  }
}

void PlaneGraph::order_fans(const OutlineSet& model) {
  // Edges do not cross, so two that leave together keep their order wherever they have parted.
  const auto is_left_of = [&](Index a, Index b) {
    const Piece& one = shapes_[edge_of(a)];
    const Piece& other = shapes_[edge_of(b)];
    const double reach = std::min(length(chord_of(one)), length(chord_of(other)));
    double widest = 0;
    for (const double radius : {reach, reach / 2, reach / 5}) {
      const double apart =
          cross(offset_at(other, is_forward(b), radius), offset_at(one, is_forward(a), radius)) /
          radius;
      if (std::abs(apart) > std::abs(widest)) widest = apart;
    }
    return widest > 0;
  };
  const auto condition = [&](Index dart) {
    return model.outlines[outline(over_[edge_of(dart)].front())].condition;
  };
  fans_ = {vertices(), darts(), [&](Index dart) { return origin(dart); }};
  ranks_.resize(darts());
  bearings_.resize(darts());
  for (Index v = 0; v < vertices(); ++v) {
    const std::span<Index> fan = fans_[v];
    const Index count = std::ssize(fan);
    if (count > 2 || (count == 2 && condition(fan[0]) != condition(fan[1]))) {
      for (const Index dart : fan) {
        bearings_[dart] = leaving_angle(shapes_[edge_of(dart)], is_forward(dart), resolution_);
      }
      std::ranges::sort(fan, {}, [&](Index dart) { return std::pair(bearings_[dart], dart); });
      // The fan starts after its widest wedge.
      const auto wedge_before = [&](Index k) {
        return bearings_[fan[k]] - bearings_[fan[floor_mod(k - 1, count)]] + (k == 0 ? 2 * pi : 0);
      };
      Index first = 0;
      for (Index k = 1; k < count; ++k) first = wedge_before(k) > wedge_before(first) ? k : first;
      for (Index k = 0; k < first; ++k) bearings_[fan[k]] += 2 * pi;
      std::rotate(fan.begin(), fan.begin() + first, fan.end());
      for (Index k = 1; k < count; ++k) {
        for (Index j = k; j > 0 && wedge_before(j) < 0.1 && is_left_of(fan[j - 1], fan[j]); --j) {
          std::swap(fan[j - 1], fan[j]);
        }
      }
    }
    for (Index k = 0; k < count; ++k) ranks_[fan[k]] = k;
  }
}

void PlaneGraph::find_cycles() {
  DisjointSets linked(vertices());
  DisjointSets walks(darts());
  for (Index dart = 0; dart < darts(); ++dart) {
    linked.unite(origin(dart), origin(twin(dart)));
    walks.unite(dart, next(dart));
  }
  components_ = linked.labels();
  cycle_of_ = walks.labels();
  cycles_ = {label_count(cycle_of_), darts(), [&](Index dart) { return cycle_of_[dart]; }};
}

double PlaneGraph::area(std::span<const Index> walk) const {
  double sum = 0;
  for (const Index dart : walk) {
    const Piece& edge = shapes_[edge_of(dart)];
    const Point start = edge.points.front() - shapes_[edge_of(walk.front())].points.front();
    sum +=
        (is_forward(dart) ? 1 : -1) * (cross(start, chord_of(edge)) / 2 + bulges_[edge_of(dart)]);
  }
  return sum;
}

std::vector<std::array<bool, 2>> PlaneGraph::free_tips() const {
  std::vector<std::array<bool, 2>> tips(curves_.size());
  for (Index c = 0; c < std::ssize(tips); ++c) {
    if (along_[c].empty()) continue;
    tips[c] = {fan(origin(passes_[along_[c].front()].dart)).size() == 1,
               fan(origin(twin(passes_[along_[c].back()].dart))).size() == 1};
  }
  return tips;
}

std::optional<Point> PlaneGraph::contradiction() const {
  std::vector<Index> euler(label_count(components_));
  for (Index v = 0; v < vertices(); ++v) ++euler[components_[v]];
  for (Index e = 0; e < edges(); ++e) --euler[components_[origin(2 * e)]];
  for (Index k = 0; k < cycles_.size(); ++k) ++euler[components_[origin(cycles_[k].front())]];
  // The likeliest culprit is the shortest edge at a junction.
  std::optional<Point> place;
  double shortest = infinity;
  for (Index dart = 0; dart < darts(); ++dart) {
    const Index v = origin(dart);
    if (euler[components_[v]] == 2 || fan(v).size() < 3) continue;
    if (const double size = length(chord_of(shapes_[edge_of(dart)])); size < shortest) {
      shortest = size;
      place = points_[v];
    }
  }
  return place;
}

PlaneGraph consistent_graph(OutlineSet& model, std::span<const Curve> curves, Touches touches) {
  constexpr int resolutions_to_try = 4;
  PlaneGraph graph(model, curves, std::move(touches));
  for (int attempt = 1; const std::optional<Point> where = graph.contradiction(); ++attempt) {
    if (attempt == resolutions_to_try) {
      throw InputError(fmt::format(
          "near {}, curves run too close to tell how they meet; make them coincide, or part them",
          model.describe(*where)));
    }
    model.resolution *= 6;
    graph = PlaneGraph(model, curves, find_touches(model, curves));
  }
  return graph;
}

}  // namespace qibem
