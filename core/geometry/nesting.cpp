#include "core/geometry/nesting.hpp"

#include <numeric>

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

void find_nesting(Boundary& boundary) {
  std::vector<Curve>& curves = boundary.curves;
  const Index count = std::ssize(curves);
  std::vector<double> areas;
  for (const Curve& curve : curves) {
    areas.push_back(curve.closed ? swept_area(curve, curve.segments[0].piece.points[0]) : 0);
  }
  // A curve's parent is the first after it, in order of area, that surrounds one of its points.
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index c) { return std::abs(areas[c]); });
  std::vector<Box> boxes;
  for (const Index c : order) boxes.push_back(control_box(curves[c]));
  const BoxTree tree(boxes);
  std::vector<Index> last_rank;  // in each node
  for (const BoxTree::Node& node : tree.nodes()) {
    last_rank.push_back(std::ranges::max(tree.items().subspan(node.run.begin, node.run.size())));
  }
  std::vector<BoxTree> segment_trees(count);
  for (Index rank = count - 1; rank >= 0; --rank) {
    Curve& curve = curves[order[rank]];
    const Point p = point_at(curve.segments[curve.segments.size() / 2].piece, 0.5);
    Index best = count;
    const auto consider = [&](Index other) {
      const Curve& outer = curves[order[other]];
      if (other <= rank || other >= best || !outer.closed) return;
      if (segment_trees[other].nodes().empty()) segment_trees[other] = segment_tree(outer);
      if (surrounds(outer, segment_trees[other], p)) best = other;
    };
    if (rank + 1 < count && distance(boxes[rank + 1], p) == 0) consider(rank + 1);
    tree.search(
        [&](const BoxTree::Node& node) {
          return best > rank + 1 && last_rank[&node - tree.nodes().data()] > rank &&
                 distance(node.box, p) == 0;
        },
        consider);
    curve.parent = best < count ? order[best] : -1;
    curve.encloses_domain = curve.closed && !is_domain_within(boundary, curve.parent);
    curve.side = !curve.closed || (areas[order[rank]] > 0) == curve.encloses_domain ? 1 : -1;
  }
}

}  // namespace qibem
