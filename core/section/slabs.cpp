#include "core/section/slabs.hpp"

#include <map>

#include "core/geometry/box_tree.hpp"
#include "core/geometry/shapes.hpp"

namespace qibem {
namespace {

// In sizes of the model, from its centre.
constexpr double rays_start = 1.5;
constexpr double frame_distance = 2.5;
constexpr double vouched_distance = 10;

/// Calls visit(outline, the thickness of a coat that may lie on it) for curves and regions alike.
template <class Visit>
void for_each_outline(std::span<const Outline> outlines, std::span<const Filling> fillings,
                      const Visit& visit) {
  double coat = 0;
  for (const Filling& filling : fillings) {
    if (filling.coat) coat = std::max(coat, filling.coat->thickness);
    for (const Outline& outline : filling.outlines) visit(outline, 0);
  }
  for (const Outline& outline : outlines) visit(outline, coat);
}

}  // namespace

std::string slab_fault(Slab slab, bool of_region) {
  for (const double y : {slab.low, slab.high}) {
    if (!(std::abs(y) < 1e50) && !std::isinf(y))
      return "give two heights below 1e50, or -inf or inf";
  }
  if (slab.low > slab.high) return "give the lower height first, then the upper one";
  if (slab.low == slab.high && (!of_region || std::isinf(slab.low)))
    return "the slab has no thickness; for a plane at y = 0 with the field above it, give [-inf, "
           "0]";
  if (!of_region && std::isinf(slab.low) && std::isinf(slab.high))
    return "the slab fills the plane, and leaves no domain; give one finite height, as in [-inf, "
           "0]";
  return "";
}

SlabFrame::SlabFrame(std::span<const Outline> outlines, std::span<const Filling> fillings) {
  if (!has_slab(outlines, fillings)) return;
  for_each_outline(outlines, fillings, [&](const Outline& outline, double coat) {
    for (const Piece& piece : outline.path) shown_.add(widened(bounding_box(piece), coat));
  });
  const Box parts = shown_;
  Box all = parts;
  const double x = parts.empty() ? 0 : parts.centre().real();
  for_each_outline(outlines, fillings, [&](const Outline& outline, double coat) {
    if (!outline.slab) return;
    const double reach = outline.solid ? 1000 : 5;
    for (const double y : {outline.slab->low - coat, outline.slab->high + coat}) {
      if (std::isinf(y)) continue;
      all.add(Point(x, y));
      // The far side of a thick substrate is no part of the picture.
      if (parts.empty() || std::abs(y - parts.centre().imag()) < reach * parts.diameter())
        shown_.add(Point(x, y));
    }
  });
  if (all.empty()) all.add(Point());
  centre_ = all.centre();
  size_ = all.diameter() > 0 ? all.diameter() : std::max(1.0, length(centre_));
  if (!parts.empty()) return;
  shown_.add(centre_ - size_ / 2);
  shown_.add(centre_ + size_ / 2);
}

void SlabFrame::lay(std::span<Outline> outlines) const {
  const Box frame = widened({centre_, centre_}, frame_distance * size_);
  const std::array across{frame.low.real(), centre_.real() - rays_start * size_,
                          centre_.real() + rays_start * size_, frame.high.real()};
  for (Outline& outline : outlines) {
    if (!outline.slab) continue;
    std::vector<Point> corners;
    for (const bool upper : {false, true}) {
      const double y = upper ? outline.slab->high : outline.slab->low;
      for (int k = 0; k < 4; k += std::isinf(y) ? 3 : 1) {
        corners.emplace_back(across[upper ? 3 - k : k],
                             std::clamp(y, frame.low.imag(), frame.high.imag()));
      }
    }
    corners.push_back(corners.front());
    outline.path = polyline_path(corners);
  }
}

void SlabFrame::stretch(Boundary& boundary, double distance,
                        const std::function<double(double)>& flare) const {
  const double edge = (rays_start + frame_distance) / 2 * size_;
  const auto on_frame = [&](Point p) { return std::abs((p - centre_).real()) > edge; };
  const auto is_finite = [&](Point p) { return std::abs((p - centre_).imag()) < edge; };
  bool reached = false;
  std::map<double, double> rises;  // by the height of a ray
  for (const Curve& curve : boundary.curves) {
    for (const Segment& segment : curve.segments) {
      for (const Point p : {segment.piece.points.front(), segment.piece.points.back()}) {
        reached |= on_frame(p);
        if (on_frame(p) && is_finite(p)) rises[p.imag()] = 0;
      }
    }
  }
  if (!reached) return;
  for (auto above = rises.begin(); above != rises.end(); ++above) {
    const auto below = above == rises.begin() ? above : std::prev(above);
    const double thickness = above->first - below->first;
    const double most = distance / 4 / static_cast<double>(rises.size());
    above->second =
        below->second + (thickness > 1e-12 * size_ ? std::min(most, flare(thickness)) : 0);
  }
  boundary.box = shown_;
  boundary.cut = widened({centre_, centre_}, distance);
  const auto moved = [&](Point p) -> Point {
    if (!on_frame(p)) return p;
    const auto [low, high] = boundary.cut;
    return {p.real() < centre_.real() ? low.real() : high.real(),
            is_finite(p)                ? p.imag() + rises.at(p.imag())
            : p.imag() < centre_.imag() ? low.imag()
                                        : high.imag()};
  };
  for (Junction& junction : boundary.junctions) junction.at = moved(junction.at);
  for (Curve& curve : boundary.curves) {
    // The segments keep their parameters, whose digits are needed within the model.
    for (std::size_t k = 0; k < curve.segments.size(); ++k) {
      std::vector<Point>& points = curve.segments[k].piece.points;
      if (!on_frame(points.front()) && !on_frame(points.back())) continue;
      const bool ray = on_frame(points.front()) != on_frame(points.back());
      const double height = (on_frame(points.front()) ? points.back() : points.front()).imag();
      points = {moved(points.front()), moved(points.back())};
      if (ray && points[0].imag() != points[1].imag())
        points.insert(points.begin() + 1, Point((points[0] + points[1]).real() / 2, height));
      curve.segments[k].continuity = curve.segments[(k + 1) % curve.segments.size()].continuity = 0;
    }
  }
}

Box with_margin(const Boundary& boundary, double margin) {
  const auto [low, high] = boundary.box;
  Box box = widened(boundary.box, margin);
  const double narrow = std::min(margin, boundary.box.diameter() / 10);
  for (const Curve& curve : boundary.curves) {
    for (const Segment& segment : curve.segments) {
      if (curve.two_sided() || !boundary.is_far(segment)) continue;
      // The normal points into the solid.
      const bool below = curve.side * chord_of(segment.piece).real() > 0;
      const double y = segment.piece.points.front().imag();
      if (below && y == low.imag()) box.low.imag(y - narrow);
      if (!below && y == high.imag()) box.high.imag(y + narrow);
    }
  }
  return box;
}

Box vouched_box(const Boundary& boundary) {
  const Point centre = boundary.cut.centre();
  double start = boundary.box.diameter();
  for (const Curve& curve : boundary.curves) {
    for (const Segment& segment : curve.segments) {
      const Point p = segment.piece.points.front();
      if (boundary.is_far(segment) && !boundary.on_cut(p))
        start = std::max(start, std::abs((p - centre).real()));
    }
  }
  return widened({centre, centre}, vouched_distance / rays_start * start);
}

std::vector<Point> short_of_cut(const Boundary& boundary, std::span<const Point> points) {
  const Box near = vouched_box(boundary);
  const Point low = (near.low + boundary.cut.low) / 2.0;
  const Point high = (near.high + boundary.cut.high) / 2.0;
  std::vector<Point> moved(points.begin(), points.end());
  for (Point& p : moved) {
    p = {std::clamp(p.real(), low.real(), high.real()),
         std::clamp(p.imag(), low.imag(), high.imag())};
  }
  return moved;
}

}  // namespace qibem
