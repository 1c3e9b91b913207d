#include "core/section/nesting.hpp"

#include "core/geometry/box_tree.hpp"
#include "core/quadrature/gauss.hpp"

namespace qibem {
namespace {

/// The signed area between a piece and its chord. The rule is exact for polynomials, and a
/// rational piece is halved until its weights are nearly equal.
double bulge_area(Piece piece, int depth = 0) {
  if (piece.degree() == 1) return 0;
  const Point start = piece.points.front();
  for (Point& p : piece.points) p -= start;
  if (!piece.weights.empty() && depth < 200 &&
      std::ranges::max(piece.weights) > 1.25 * std::ranges::min(piece.weights)) {
    auto [left, right] = split(piece, 0.5);
    const double triangle = 0.5 * cross(left.points.back(), right.points.back());
    return triangle + bulge_area(std::move(left), depth + 1) +
           bulge_area(std::move(right), depth + 1);
  }
  const Hodograph velocity(piece);
  const GaussRule& rule = gauss_rule(piece.degree() + (piece.weights.empty() ? 0 : 10));
  double sum = 0;
  for (int k = 0; k < rule.size(); ++k) {
    const double u = 0.5 * (1 + rule.nodes[k]);
    sum += rule.weights[k] * cross(point_at(piece, u), velocity(u));
  }
  return sum / 4;
}

/// Whether the line from a to b crosses the ray from p to the right. A path from a to b whose box
/// does not hold p crosses the ray as often, up to an even number.
bool crosses_ray(Point a, Point b, Point p) {
  if ((a.imag() > p.imag()) == (b.imag() > p.imag())) return false;
  return (cross(b - a, p - a) > 0) == (b.imag() > a.imag());
}

bool crosses_ray(const Piece& piece, Point p, int depth = 0) {
  const Box box = control_box(piece);
  if (piece.degree() == 1 || depth == 200 || distance(box, p) > 0 ||
      box.diameter() < 1e-15 * length(p)) {
    return crosses_ray(piece.points.front(), piece.points.back(), p);
  }
  const auto [left, right] = split(piece, 0.5);
  return crosses_ray(left, p, depth + 1) != crosses_ray(right, p, depth + 1);
}

BoxTree segment_tree(const Curve& curve) {
  std::vector<Box> boxes;
  for (const Segment& segment : curve.segments) boxes.push_back(control_box(segment.piece));
  return BoxTree(boxes, BoxTree::Order::as_given);
}

bool surrounds(const Curve& curve, const BoxTree& tree, Point p) {
  bool inside = false;
  tree.search(
      [&](const BoxTree::Node& node) {
        if (distance(node.box, p) == 0) return true;
        inside ^= crosses_ray(curve.segments[node.run.begin].piece.points.front(),
                              curve.segments[node.run.end - 1].piece.points.back(), p);
        return false;
      },
      [&](Index k) { inside ^= crosses_ray(curve.segments[k].piece, p); });
  return inside;
}

struct Loop {
  const Curve* curve = nullptr;
  Index index = 0;
  double area = 0;
  BoxTree segments;
};

/// Searches loops that are ranked by falling area.
class LoopFinder {
 public:
  LoopFinder(std::span<const Loop> loops, Index most_tests)
      : loops_(loops), most_tests_(most_tests) {
    std::vector<Box> boxes;
    for (const Loop& loop : loops) boxes.push_back(loop.segments.nodes()[0].box);
    tree_ = BoxTree(boxes);
    for (const BoxTree::Node& node : tree_.nodes()) {
      const auto [first, last] =
          std::ranges::minmax(tree_.items().subspan(node.run.begin, node.run.size()));
      ranks_.push_back({first, last + 1});
    }
  }

  /// The index of the last of the first `count` loops that surrounds the curve, or -1.
  [[nodiscard]] Index innermost_around(const Curve& curve, Index count) const {
    const Point p = point_at(curve.segments[curve.segments.size() / 2].piece, 0.5);
    Range open{0, count};  // the ranks that would improve on the best so far
    Index tests = 0;
    const auto test = [&](Index rank) {
      ++tests;
      if (surrounds(*loops_[rank].curve, loops_[rank].segments, p)) open.begin = rank + 1;
    };
    if (count > 0) test(count - 1);
    tree_.search(
        [&](const BoxTree::Node& node) {
          return !overlap(open, ranks_[&node - tree_.nodes().data()]).empty() &&
                 distance(node.box, p) == 0 && tests <= most_tests_;
        },
        test);
    return open.begin > 0 ? loops_[open.begin - 1].index : -1;
  }

 private:
  std::span<const Loop> loops_;
  Index most_tests_;
  BoxTree tree_;
  std::vector<Range> ranks_;  ///< of the loops under each node
};

}  // namespace

Box control_box(const Curve& curve) {
  Box box;
  for (const Segment& segment : curve.segments) box.add(control_box(segment.piece));
  return box;
}

double swept_area(const Curve& curve, Point origin) {
  double area = 0;
  for (const Segment& segment : curve.segments) {
    const std::vector<Point>& p = segment.piece.points;
    area += 0.5 * cross(p.front() - origin, p.back() - p.front()) + bulge_area(segment.piece);
  }
  return area;
}

void find_nesting(Boundary& boundary, bool curves_cross) {
  std::vector<Curve>& curves = boundary.curves;
  std::vector<Loop> loops;
  for (Index c = 0; c < std::ssize(curves); ++c) {
    if (!curves[c].closed) continue;
    const double area = swept_area(curves[c], curves[c].segments[0].piece.points[0]);
    loops.push_back({&curves[c], c, area, segment_tree(curves[c])});
  }
  std::ranges::stable_sort(loops, std::greater(), [](const Loop& l) { return std::abs(l.area); });
  const LoopFinder finder(loops, curves_cross ? 3 : std::ssize(loops));
  for (Index rank = 0; rank < std::ssize(loops); ++rank) {
    Curve& curve = curves[loops[rank].index];
    curve.parent = finder.innermost_around(curve, rank);
    curve.shell = boundary.domain == Domain::both;
    curve.encloses_domain = curve.shell || !is_domain_within(boundary, curve.parent);
    curve.side = (loops[rank].area > 0) == curve.encloses_domain ? 1 : -1;
  }
  for (Curve& curve : curves) {
    if (!curve.closed) curve.parent = finder.innermost_around(curve, std::ssize(loops));
  }
}

}  // namespace qibem
