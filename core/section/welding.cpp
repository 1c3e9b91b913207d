#include "core/section/welding.hpp"

#include <fmt/format.h>

#include "core/geometry/stops.hpp"
#include "core/section/mending.hpp"

namespace qibem {
namespace {

/// Moves one end of a path, spread over enough pieces that none of them is turned round.
void move_end(Path& path, bool at_start, Point target) {
  const auto piece = [&](std::size_t k) -> Piece& {
    return path[at_start ? k : path.size() - 1 - k];
  };
  const Point shift = target - (at_start ? piece(0).points.front() : piece(0).points.back());
  std::vector<double> reach{size_of(piece(0))};
  while (reach.size() < path.size() && reach.back() < 8 * length(shift)) {
    reach.push_back(reach.back() + size_of(piece(reach.size())));
  }
  for (std::size_t k = 0; k < reach.size(); ++k) {
    const Point inner = (at_start ? piece(k).points.back() : piece(k).points.front()) +
                        (1 - reach[k] / reach.back()) * shift;
    move_ends(piece(k), at_start ? target : inner, at_start ? inner : target);
    target = inner;
  }
}

void add_joints_at_stops(Curve& curve) {
  std::vector<Segment> parts;
  parts.reserve(curve.segments.size());
  for (Segment& segment : curve.segments) {
    for (Piece& piece : split_at_stops(std::move(segment.piece))) {
      parts.push_back({std::move(piece), segment.outline});
    }
  }
  curve.segments = std::move(parts);
}

void note_join(const OutlineSet& model, Index a, Index b, Point where, double gap,
               Findings& findings) {
  findings.widest_join = std::max(findings.widest_join, gap);
  if (gap <= 2 * model.resolution) return;
  findings.remark(Remark::Kind::joined, where, a, b, [&] {
    return fmt::format(
        "a gap of {:.2g} is closed at {}, at the end of {}; if it is meant, lower "
        "problem.join_tolerance",
        gap, model.describe(where), model.describe(a, b));
  });
}

}  // namespace

Curve weld(const OutlineSet& model, const Chain& chain, Findings& findings) {
  std::vector<Path> paths;
  for (const Link link : chain.links) {
    const Path& path = model.outlines[link.outline].path;
    paths.push_back(link.reversed ? reversed(path) : path);
  }
  for (const bool at_start : {true, false}) {
    const std::optional<Point>& hub = chain.hubs[at_start ? 0 : 1];
    Path& path = at_start ? paths.front() : paths.back();
    const Point end = at_start ? path.front().points.front() : path.back().points.back();
    if (!hub || *hub == end) continue;
    const Index outline = (at_start ? chain.links.front() : chain.links.back()).outline;
    note_join(model, outline, outline, *hub, length(*hub - end), findings);
    move_end(path, at_start, *hub);
  }
  for (std::size_t k = chain.closed ? 0 : 1; k < paths.size(); ++k) {
    const std::size_t previous = (k + paths.size() - 1) % paths.size();
    Path& before = paths[previous];
    const double gap = length(paths[k].front().points.front() - before.back().points.back());
    if (gap == 0) continue;
    const Point joint = meeting_point(before.back(), paths[k].front());
    note_join(model, chain.links[previous].outline, chain.links[k].outline, joint, gap, findings);
    move_end(before, false, joint);
    move_end(paths[k], true, joint);
  }
  Curve curve;
  curve.closed = chain.closed;
  for (std::size_t k = 0; k < paths.size(); ++k) {
    for (Piece& piece : paths[k])
      curve.segments.push_back({std::move(piece), chain.links[k].outline});
  }
  add_joints_at_stops(curve);
  mend(model, curve, findings);
  return curve;
}

}  // namespace qibem
