#include "core/mesh/probes.hpp"

#include <optional>

#include "core/mesh/segment_map.hpp"
#include "core/section/clearance.hpp"

namespace qibem {
namespace {

constexpr double probes_across_a_gap = 8;
constexpr double most_added_probes = 0x1p18;
constexpr double probes_in_a_stretch = 16;

/// A part of a segment, which has one local size.
struct ProbedStretch {
  CurvePoint start;
  double width = 0;
  double even = 0;   ///< its share of the evenly spaced probes
  double added = 0;  ///< what the local size asks for beyond those
};

/// Whether a segment of a curve is that of the point, or next to it.
bool adjoins(const Boundary& boundary, const CurvePoint& point, Index curve, Index segment) {
  const Index apart = std::abs(segment - point.segment);
  const Curve& own = boundary.curves[point.curve];
  return curve == point.curve &&
         (apart <= 1 || (own.closed && apart + 1 == std::ssize(own.segments)));
}

}  // namespace

std::vector<CurvePoint> probe_points(const Boundary& boundary, const SegmentFilter& wanted) {
  const double on_a_curve = std::min(4096.0, 65536.0 / static_cast<double>(boundary.curves.size()));
  std::optional<Clearance> clearance;
  std::vector<ProbedStretch> stretches;
  double added = 0;
  for (int c = 0; c < std::ssize(boundary.curves); ++c) {
    const Curve& curve = boundary.curves[c];
    for (int k = 0; k < std::ssize(curve.segments); ++k) {
      const Segment& segment = curve.segments[k];
      if (!wanted(curve, segment)) continue;
      if (!clearance) clearance.emplace(boundary);
      const SegmentMap map(segment);
      const double even = on_a_curve * (segment.t1 - segment.t0) / (curve.t1() - curve.t0());
      const double parts = std::ceil(even / probes_in_a_stretch);
      const double width = (segment.t1 - segment.t0) / parts;
      for (int part = 0; part < parts; ++part) {
        const CurvePoint start{c, k, advance({segment.t0}, part, width)};
        const Extended middle = start.t + width / 2;
        const double span = probes_across_a_gap * width * length(map.velocity(middle));
        const double own = std::ceil(even / parts);
        const double gap = clearance->distance(
            map.place(middle).rounded(), span / own,
            [&](Index other, Index its) { return !adjoins(boundary, start, other, its); });
        const double more = span > gap * own ? std::min(span / gap - own, most_added_probes) : 0;
        stretches.push_back({start, width, own, more});
        added += more;
      }
    }
  }
  const double granted = added > most_added_probes ? most_added_probes / added : 1;
  std::vector<CurvePoint> points;
  for (const auto& [start, width, even, more] : stretches) {
    const double count = std::floor(even + granted * more);
    for (int k = 0; k < count; ++k) {
      points.push_back(
          {start.curve, start.segment, start.t + (k + 1 / std::numbers::e) * width / count});
    }
  }
  return points;
}

}  // namespace qibem
