#include "core/section/welding.hpp"

#include "core/geometry/joint.hpp"
#include "core/geometry/stops.hpp"

namespace qibem {
namespace {

double size_of(const Piece& piece) { return control_box(piece).diameter(); }
double width_of(const Piece& piece) { return std::abs(piece.s1 - piece.s0); }

/// Moves the ends of a piece, and the points between in proportion, which disturbs the tangents
/// least. Points that repeat an end go with it, so a zero speed stays zero.
void move_ends(Piece& piece, Point start, Point end) {
  const Point old_start = piece.points.front();
  const Point old_end = piece.points.back();
  if (start == old_start && end == old_end) return;
  const int n = piece.degree();
  const double noise = 1e-12 * size_of(piece);
  int first = 0;
  int last = n;
  while (first + 1 < last && length(piece.points[first + 1] - old_start) <= noise) ++first;
  while (first + 1 < last && length(piece.points[last - 1] - old_end) <= noise) --last;
  for (int k = 0; k <= n; ++k) {
    const double share = static_cast<double>(k - first) / (last - first);
    const Point moved =
        piece.points[k] + (1 - share) * (start - old_start) + share * (end - old_end);
    piece.points[k] = k <= first ? start : k >= last ? end : moved;
  }
}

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

/// Where two pieces are made to meet: the longer one gives way more.
Point meeting_point(const Piece& before, const Piece& after) {
  const Point gap = after.points.front() - before.points.back();
  if (gap == Point()) return before.points.back();
  return before.points.back() + size_of(before) / (size_of(before) + size_of(after)) * gap;
}

/// Whether a piece is a leftover of rounding: too short to see, or a step back between two long
/// neighbours that overshoot each other within the tolerance.
bool is_leftover(const OutlineSet& model, const Piece& before, const Piece& piece,
                 const Piece& after) {
  const double size = size_of(piece);
  if (size >= model.tolerance || 1e3 * size > std::min(size_of(before), size_of(after)))
    return false;
  if (size < model.resolution) return true;
  const Point in = end_tangent(before);
  const Point out = start_tangent(after);
  const Point step = (piece.points.back() - piece.points.front()) / size;
  return dot(in, out) > -0.999 && std::min(dot(step, in), dot(step, out)) < -0.01;
}

void remove_leftovers(const OutlineSet& model, Curve& curve, double& widest_join) {
  std::vector<Segment>& segments = curve.segments;
  std::erase_if(segments, [](const Segment& segment) { return size_of(segment.piece) == 0; });
  const std::size_t n = segments.size();
  for (std::size_t k = 0; k < n && n > 1; ++k) {
    const bool at_tip = !curve.closed && (k == 0 || k + 1 == n);
    Piece& before = segments[(k + n - 1) % n].piece;
    Piece& piece = segments[k].piece;
    Piece& after = segments[(k + 1) % n].piece;
    if (at_tip) {
      const double neighbour = size_of(k == 0 ? after : before);
      if (size_of(piece) < std::min(model.resolution, 1e-3 * neighbour)) piece.points.clear();
    } else if (is_leftover(model, before, piece, after)) {
      widest_join = std::max(widest_join, size_of(piece));
      const Point joint = meeting_point(before, after);
      move_ends(before, before.points.front(), joint);
      move_ends(after, joint, after.points.back());
      piece.points.clear();
    }
  }
  std::erase_if(segments, [](const Segment& segment) { return segment.piece.points.empty(); });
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

void describe_joints(Curve& curve) {
  const Segment* before = curve.closed ? &curve.segments.back() : nullptr;
  for (Segment& segment : curve.segments) {
    if (before != nullptr) {
      segment.turn = turning_angle(before->piece, segment.piece);
      if (before->outline == segment.outline && !segment.starts_at_corner()) {
        segment.continuity = continuity(before->piece, segment.piece);
      }
    }
    before = &segment;
  }
}

/// The narrowest segment, as a fraction of the largest |t| on its curve.
constexpr double least_width = 1e-9;

bool keeps_its_parameter(std::span<const Segment> segments) {
  double s = segments.front().piece.s0;
  const double largest = std::max(std::abs(s), std::abs(segments.back().piece.s1));
  if (!(largest > 1e-70 && largest < 1e70)) return false;
  for (const Segment& segment : segments) {
    if (segment.outline != segments.front().outline || segment.piece.s0 != s ||
        segment.piece.s1 - s < least_width * largest) {
      return false;
    }
    s = segment.piece.s1;
  }
  return true;
}

/// Sets t to s if it can, and else gives each outline a share of t like its share of the length.
void parametrise(std::span<Segment> segments) {
  if (keeps_its_parameter(segments)) {
    for (Segment& segment : segments) {
      segment.t0 = segment.piece.s0;
      segment.t1 = segment.piece.s1;
    }
    return;
  }
  double total = 0;
  for (const Segment& segment : segments) total += size_of(segment.piece);
  double t = 0;
  for (std::size_t k = 0; k < segments.size();) {
    double size = 0;
    double width = 0;
    std::size_t end = k;
    for (; end < segments.size() && segments[end].outline == segments[k].outline; ++end) {
      size += size_of(segments[end].piece);
      width += width_of(segments[end].piece);
    }
    for (; k < end; ++k) {
      double step = width_of(segments[k].piece) / width * size;
      if (!(step >= least_width * total)) {
        step = std::max(least_width * total, size_of(segments[k].piece));
        segments[k].continuity = segments[(k + 1) % segments.size()].continuity = 0;
      }
      segments[k].t0 = t;
      segments[k].t1 = t += step;
    }
  }
}

}  // namespace

Curve weld(const OutlineSet& model, const Chain& chain, double& widest_join) {
  std::vector<Path> paths;
  for (const Link link : chain.links) {
    const Path& path = model.outlines[link.outline].path;
    paths.push_back(link.reversed ? reversed(path) : path);
  }
  for (std::size_t k = chain.closed ? 0 : 1; k < paths.size(); ++k) {
    Path& before = paths[(k + paths.size() - 1) % paths.size()];
    const double gap = length(paths[k].front().points.front() - before.back().points.back());
    if (gap == 0) continue;
    widest_join = std::max(widest_join, gap);
    const Point joint = meeting_point(before.back(), paths[k].front());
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
  remove_leftovers(model, curve, widest_join);
  describe_joints(curve);
  parametrise(curve.segments);
  return curve;
}

}  // namespace qibem
