#include "core/mesh/surroundings.hpp"

#include "core/mesh/segment_map.hpp"
#include "core/section/exponents.hpp"

namespace qibem {

std::vector<Surroundings> element_surroundings(const Boundary& boundary, const Space& space) {
  const std::vector<std::vector<double>> exponents = joint_exponents(boundary);
  std::vector<Surroundings> all;
  all.reserve(space.size());
  for (Index c = 0; c < space.curves(); ++c) {
    const Curve& curve = boundary.curves[c];
    const Mesh& mesh = space.on(c).mesh();
    for (Index e = 0; e < mesh.elements(); ++e) {
      const Extended from = mesh.breaks[e];
      const Extended to = mesh.breaks[e + 1];
      const Index first = segment_at(curve, from);
      const Index last = segment_at(curve, to + -1e-3 * (to - from));
      const Extended start{curve.segments[first].t0};
      const Extended end{curve.segments[last].t1};
      all.push_back({c,
                     e,
                     {first, last + 1},
                     {exponents[c][first], exponents[c][last + 1]},
                     {(to - start) / (to - from), (end - from) / (to - from)},
                     {from == start, to == end}});
    }
  }
  return all;
}

Point joint_point(const Curve& curve, Index joint) {
  return joint < std::ssize(curve.segments) ? curve.segments[joint].piece.points.front()
                                            : curve.segments.back().piece.points.back();
}

}  // namespace qibem
