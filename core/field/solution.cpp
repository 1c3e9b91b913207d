#include "core/field/solution.hpp"

#include "core/field/jumps.hpp"
#include "core/mesh/segment_map.hpp"
#include "core/quadrature/gauss.hpp"

namespace qibem {
namespace {

/// The length of a curve between two parameters, to the accuracy that a plot needs and more.
double length_between(const Curve& curve, std::span<const SegmentMap> maps, Extended from,
                      Extended to) {
  const GaussRule& rule = gauss_rule(to - from < 1e-4 * (curve.t1() - curve.t0()) ? 2 : 6);
  double sum = 0;
  for (Index k = segment_at(curve, from); from < to; ++k) {
    const Extended end = std::min(to, Extended{curve.segments[k].t1});
    for (int a = 0; a < rule.size(); ++a) {
      sum += rule.weights[a] * length(maps[k].velocity(from, (end - from) / 2, rule.nodes[a]));
    }
    from = end;
  }
  return sum;
}

}  // namespace

double spline_density(const Solution& solution, Index curve, Index element, Extended t) {
  const CurveSpace& space = solution.space.on(curve);
  const Extended from = space.mesh().breaks[element];
  const Extended to = space.mesh().breaks[element + 1];
  return space.evaluate(
      std::span(solution.coefficients).subspan(solution.space.unknowns(curve).begin), element,
      ((t - from) - (to - t)) / (to - from));
}

std::vector<BoundarySample> boundary_samples(const Solution& solution, Index wanted) {
  Index elements = 0;
  for (Index c = 0; c < solution.space.curves(); ++c) elements += solution.space.on(c).elements();
  const Index each = std::max<Index>(1, wanted / std::max<Index>(1, elements));
  const auto maps = segment_maps(solution.boundary);
  std::vector<BoundarySample> samples;
  samples.reserve(each * elements);
  for (Index c = 0; c < solution.space.curves(); ++c) {
    const Curve& curve = solution.boundary.curves[c];
    const Mesh& mesh = solution.space.on(c).mesh();
    Extended before = mesh.breaks.front();
    double along = 0;
    for (Index k = 0; k < each * mesh.elements(); ++k) {
      const Index e = k / each;
      const double share = (static_cast<double>(k % each) + 0.5) / static_cast<double>(each);
      const Extended t = mesh.breaks[e] + share * mesh.element_length(e);
      along += length_between(curve, maps[c], before, t);
      before = t;
      const SegmentMap& map = maps[c][segment_at(curve, t)];
      const BoundaryPoint point = map.boundary_point(t, curve.side);
      BoundarySample sample{c, e, point.s, along, point.position, point.normal, solution.data[c](t),
                            0};
      if (!solution.coefficients.empty()) sample.density = spline_density(solution, c, e, t);
      if (!solution.jumps.empty()) {
        sample.potential += jump_potential(solution.jumps, map.place(t));
        sample.density += dot(point.normal, jump_gradient(solution.jumps, map.place(t)));
      }
      samples.push_back(sample);
    }
  }
  return samples;
}

Point point_at(const Curve& curve, Extended t) {
  const Segment& segment = curve.segments[segment_at(curve, t)];
  return point_at(segment.piece, (t - Extended{segment.t0}) / (segment.t1 - segment.t0));
}

}  // namespace qibem
