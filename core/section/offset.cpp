#include "core/section/offset.hpp"

#include "core/geometry/joint.hpp"
#include "core/geometry/proximity.hpp"
#include "core/geometry/shapes.hpp"
#include "core/section/plane_graph.hpp"

namespace qibem {
namespace {

/// A smaller turn is no corner. Closing its gap moves the offset along itself.
constexpr double least_turn = 1e-6;

/// An edge of the rim may seem this much nearer than the width. Those that are kept in error end
/// nowhere, and are dropped for that.
constexpr double slack = 1e-6;

/// The piece moved to its right; nothing if that is a point, as for an arc of that radius.
Path offset_of(const Piece& piece, double width) {
  const Point across(0, -width);
  if (piece.degree() == 1) {
    const Point step = across * chord_direction(piece);
    return {{{piece.points[0] + step, piece.points[1] + step}, {}, 0, length(chord_of(piece))}};
  }
  const Hodograph velocity(piece);
  const double span = arc_length(piece);
  const auto place = [&](double s) {
    const double u = std::clamp(s / span, 0.0, 1.0);
    const Point ahead = u == 0 ? start_tangent(piece) : u == 1 ? end_tangent(piece) : velocity(u);
    return point_at(piece, u) + across * ahead / length(ahead);
  };
  Box box;
  for (int k = 0; k <= 8; ++k) box.add(place(span * k / 8));
  return box.diameter() < slack * std::min(span, width) ? Path() : fitted_path(place, 0, span);
}

/// Appends the offsets of a closed path to its right, as chains that end at its concave corners.
void add_offsets(const Path& ring, double width, std::vector<Path>& chains) {
  const std::size_t first = chains.size();
  chains.emplace_back();
  const auto append = [&](Path more) {
    if (more.empty()) return;
    Path& chain = chains.back();
    if (!chain.empty()) move_ends(more[0], chain.back().points.back(), more[0].points.back());
    std::ranges::move(more, std::back_inserter(chain));
  };
  bool broken = false;
  for (std::size_t k = 0; k < ring.size(); ++k) {
    const Piece& next = ring[(k + 1) % ring.size()];
    append(offset_of(ring[k], width));
    double turn = turning_angle(ring[k], next);
    if (turn < least_turn - pi) turn += 2 * pi;  // a tip
    if (turn > least_turn) {
      const Point corner = next.points.front();
      Path arc = arc_path(corner + Point(0, -width) * end_tangent(ring[k]),
                          corner + Point(0, -width) * start_tangent(next), turn);
      for (Piece& piece : arc) {
        piece.s0 *= width;
        piece.s1 *= width;
      }
      append(std::move(arc));
    } else if (turn < -least_turn) {
      chains.emplace_back();
      broken = true;
    }
  }
  if (broken) {
    append(std::exchange(chains[first], {}));
  } else if (Path& whole = chains.back(); !whole.empty()) {
    move_ends(whole.back(), whole.back().points.front(), whole.front().points.front());
  }
  std::erase_if(chains, [](const Path& chain) { return chain.empty(); });
}

/// The paths that may be part of the rim. The first `bare` are rings themselves.
struct Candidates {
  std::vector<Path> paths;
  Index bare = 0;

  Candidates(std::span<const Surface> surfaces, double width) {
    for (const Surface& surface : surfaces) {
      if (surface.ring && surface.left != surface.right)
        paths.push_back(surface.left ? surface.path : reversed(surface.path));
    }
    bare = std::ssize(paths);
    for (const Surface& surface : surfaces) {
      Path back = reversed(surface.path);
      if (!surface.ring) back.insert(back.end(), surface.path.begin(), surface.path.end());
      if (surface.left || !surface.ring) add_offsets(back, width, paths);
      if (surface.right && surface.ring) add_offsets(surface.path, width, paths);
    }
  }
};

/// For each dart of the rim, the pass that draws it; -1 for the others.
std::vector<Index> rim_darts(const PlaneGraph& graph, Index bare, std::span<const Surface> surfaces,
                             double width) {
  std::vector<const Piece*> pieces;
  std::vector<Box> boxes;
  for (const Surface& surface : surfaces) {
    for (const Piece& piece : surface.path) {
      pieces.push_back(&piece);
      boxes.push_back(control_box(piece));
    }
  }
  const BoxTree tree(boxes);
  const double least = width * (1 - slack) - 2 * graph.resolution();
  const auto is_clear = [&](Point p) {
    return tree.nearest(p, least, [&](Index k, double best) {
      return distance(*pieces[k], p, best, slack / 10);
    }) == least;
  };
  std::vector<Index> drawn(graph.darts(), -1);
  for (Index e = 0; e < graph.edges(); ++e) {
    const std::span<const Index> over = graph.passes_over(e);
    const Pass& pass = graph.passes()[over.front()];
    const auto opposes = [&](Index p) { return graph.passes()[p].dart != pass.dart; };
    if (std::ranges::none_of(over, opposes) && (pass.curve < bare || is_clear(graph.middle(e))))
      drawn[pass.dart] = over.front();
  }
  return drawn;
}

void drop_dead_ends(const PlaneGraph& graph, std::vector<Index>& drawn) {
  for (bool dropped = true; std::exchange(dropped, false);) {
    for (Index dart = 0; dart < graph.darts(); ++dart) {
      const auto leaves = [&](Index other) { return drawn[other] >= 0; };
      const auto arrives = [&](Index other) { return drawn[twin(other)] >= 0; };
      if (drawn[dart] < 0 || (std::ranges::any_of(graph.fan(graph.origin(dart)), arrives) &&
                              std::ranges::any_of(graph.fan(graph.origin(twin(dart))), leaves)))
        continue;
      drawn[dart] = -1;
      dropped = true;
    }
  }
}

/// Takes the loop through a dart out of `drawn`. It is empty if the way ends elsewhere.
Path take_loop(const PlaneGraph& graph, Index first, std::vector<Index>& drawn) {
  Path loop;
  for (Index dart = first;;) {
    const Pass& pass = graph.passes()[std::exchange(drawn[dart], -1)];
    const Index end = graph.origin(twin(dart));
    loop.push_back(part(graph.segment(pass).piece, pass.u0, pass.u1));
    move_ends(loop.back(), graph.point(graph.origin(dart)), graph.point(end));
    if (end == graph.origin(first)) return loop;
    const Index back = twin(dart);
    for (dart = graph.next(dart); dart != back && drawn[dart] < 0;)
      dart = graph.clockwise_from(dart);
    if (dart == back) return {};
  }
}

}  // namespace

std::optional<std::vector<Path>> rims_of_band(std::span<const Surface> surfaces, double width) {
  const Candidates candidates(surfaces, width);
  std::vector<Outline> outlines;
  std::vector<Curve> curves;
  for (const Path& path : candidates.paths) {
    Curve& curve = curves.emplace_back();
    curve.closed = path.front().points.front() == path.back().points.back();
    for (const Piece& piece : path) curve.segments.push_back({piece, std::ssize(outlines)});
    outlines.push_back({path, "", ""});
  }
  OutlineSet model(outlines, 0);
  const PlaneGraph graph = consistent_graph(model, curves, find_touches(model, curves));
  std::vector<Index> drawn = rim_darts(graph, candidates.bare, surfaces, width);
  const auto drawn_length = [&] {
    double sum = 0;
    for (Index dart = 0; dart < graph.darts(); ++dart)
      sum += drawn[dart] < 0 ? 0 : length(chord_of(graph.shape(edge_of(dart))));
    return sum;
  };
  const double before = drawn_length();
  drop_dead_ends(graph, drawn);
  if (drawn_length() < 0.9 * before) return std::nullopt;
  std::vector<Path> rims;
  for (Index dart = 0; dart < graph.darts(); ++dart) {
    if (drawn[dart] >= 0 && rims.emplace_back(take_loop(graph, dart, drawn)).empty())
      return std::nullopt;
  }
  return rims;
}

}  // namespace qibem
