#include "core/section/boundary.hpp"

#include <fmt/format.h>

namespace qibem {

std::vector<Edge> edges_of(const Boundary& boundary) {
  std::vector<Edge> edges;
  for (Index c = 0; c < std::ssize(boundary.curves); ++c) {
    const std::vector<Segment>& segments = boundary.curves[c].segments;
    for (Index k = 0; k < std::ssize(segments); ++k) {
      if (k == 0 || segments[k].conductor != edges.back().conductor) {
        edges.push_back({c, {k, k}, segments[k].conductor});
      }
      ++edges.back().segments.end;
    }
  }
  return edges;
}

std::vector<std::array<double, 2>> widest_end_wedges(const Boundary& boundary) {
  std::vector<std::array<double, 2>> widest;
  for (const Curve& curve : boundary.curves) {
    const auto at = [&](int end) { return !curve.closed && curve.junctions[end] < 0 ? 2 * pi : 0; };
    widest.push_back({at(0), at(1)});
  }
  for (const Junction& junction : boundary.junctions) {
    const Ray* before = &junction.rays.back();
    for (const Ray& ray : junction.rays) {
      for (const Ray* flank : {before, &ray}) {
        double& angle = widest[flank->curve][flank->last ? 1 : 0];
        if (boundary.region_after(*before) != no_region) angle = std::max(angle, before->wedge);
      }
      before = &ray;
    }
  }
  return widest;
}

std::vector<std::vector<std::pair<Index, bool>>> domain_loops(const Boundary& boundary) {
  // With the domain on its left, a loop leaves a junction along the far side of the next wedge.
  const Index count = std::ssize(boundary.curves);
  std::vector<Index> next(count, -1);
  for (const Junction& junction : boundary.junctions) {
    const Ray* before = &junction.rays.back();
    for (const Ray& ray : junction.rays) {
      if (boundary.region_after(*before) == no_region) next[before->curve] = ray.curve;
      before = &ray;
    }
  }
  std::vector<std::vector<std::pair<Index, bool>>> loops;
  std::vector<bool> used(count);
  for (Index first = 0; first < count; ++first) {
    if (used[first] || boundary.curves[first].two_sided()) continue;
    loops.emplace_back();
    for (Index c = first; c >= 0 && !used[c]; c = next[c]) {
      used[c] = true;
      loops.back().emplace_back(c, boundary.curves[c].left == no_region);
    }
  }
  return loops;
}

std::vector<Index> surrounding_curves(const Boundary& boundary) {
  std::vector<Index> first(boundary.components.size(), -1);
  for (Index c = std::ssize(boundary.curves) - 1; c >= 0; --c) {
    first[boundary.curves[c].component] = c;
  }
  std::vector<Index> around;
  for (const Curve& curve : boundary.curves) {
    const Index parent = boundary.components[curve.component].parent;
    around.push_back(parent < 0 ? -1 : first[parent]);
  }
  return around;
}

double arc_length(const Curve& curve) {
  double sum = 0;
  for (const Segment& segment : curve.segments) sum += arc_length(segment.piece);
  return sum;
}

Box bounding_box(std::span<const Curve> curves) {
  std::vector<const Piece*> pieces;
  for (const Curve& curve : curves) {
    for (const Segment& segment : curve.segments) pieces.push_back(&segment.piece);
  }
  return bounding_box(pieces);
}

double swept_area(const Curve& curve, Point origin) {
  double area = 0;
  for (const Segment& segment : curve.segments) {
    const Piece& piece = segment.piece;
    area += 0.5 * cross(piece.points.front() - origin, chord_of(piece)) + bulge_area(piece);
  }
  return area;
}

std::string describe_point(Point p, double size) {
  const double step = std::pow(10.0, std::floor(std::log10(size)) - 7);
  const auto tidy = [&](double x) { return std::round(x / step) * step + 0.0; };
  return fmt::format("({:.14g}, {:.14g})", tidy(p.real()), tidy(p.imag()));
}

}  // namespace qibem
