#pragma once

#include <functional>
#include <vector>

#include "core/base/extended.hpp"
#include "core/section/boundary.hpp"

namespace qibem {

struct CurvePoint {
  int curve = 0;
  int segment = 0;
  Extended t;
};

using SegmentFilter = std::function<bool(const Curve&, const Segment&)>;

/// Points at which to look for narrow features of a function, in order, on the wanted segments.
/// Each curve has up to 4096 evenly spaced ones, and more where another part of the boundary is
/// near: an eighth of that distance apart, as far as 2^18 in all allow. They avoid round
/// parameters.
std::vector<CurvePoint> probe_points(const Boundary& boundary, const SegmentFilter& wanted);

}  // namespace qibem
