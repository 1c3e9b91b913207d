#pragma once

#include "core/section/boundary.hpp"

namespace qibem {

/// The box of all control points, which contains the curve.
Box control_box(const Curve& curve);

/// The signed area swept by the line from `origin` to a point that runs along the curve: for a
/// closed curve its area, positive if it runs anticlockwise.
double swept_area(const Curve& curve, Point origin);

/// Sets each curve's parent, encloses_domain, shell and side. If curves cross there is no right
/// answer, and the search for one is cut short.
void find_nesting(Boundary& boundary, bool curves_cross);

/// Whether the domain lies just inside the closed curve `parent`, or outside all curves if that
/// is -1.
inline bool is_domain_within(const Boundary& boundary, Index parent) {
  return parent < 0 ? boundary.domain != Domain::interior : boundary.curves[parent].encloses_domain;
}

}  // namespace qibem
