#include "core/section/clearance.hpp"

#include "core/geometry/proximity.hpp"

namespace qibem {

Clearance::Clearance(const Boundary& boundary) {
  std::vector<Box> boxes;
  for (Index c = 0; c < std::ssize(boundary.curves); ++c) {
    const std::vector<Segment>& segments = boundary.curves[c].segments;
    for (Index k = 0; k < std::ssize(segments); ++k) {
      items_.push_back({&segments[k].piece, c, k});
      boxes.push_back(control_box(segments[k].piece));
    }
  }
  tree_ = BoxTree(boxes);
}

double Clearance::distance(Point p, double limit, const Filter& counts) const {
  return tree_.nearest(p, limit, [&](Index k, double best) {
    const Item& item = items_[k];
    if (counts && !counts(item.curve, item.segment)) return best;
    return qibem::distance(*item.piece, p, best, 0.01);
  });
}

}  // namespace qibem
