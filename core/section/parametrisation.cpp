#include "core/section/parametrisation.hpp"

#include "core/geometry/joint.hpp"

namespace qibem {
namespace {

double width_of(const Piece& piece) { return std::abs(piece.s1 - piece.s0); }

void describe_joints(Curve& curve) {
  const Segment* before = curve.has_ends() ? nullptr : &curve.segments.back();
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
void set_parameters(std::span<Segment> segments) {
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

void parametrise(Curve& curve) {
  describe_joints(curve);
  set_parameters(curve.segments);
}

}  // namespace qibem
